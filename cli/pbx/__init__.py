"""Commands of the pbx, a module each."""
