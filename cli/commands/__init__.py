"""Commands of either service, a module each."""
