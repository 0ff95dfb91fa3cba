"""Long-running processes of the pbx alone."""
