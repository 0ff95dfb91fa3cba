"""Commands of the hub, a module each."""
