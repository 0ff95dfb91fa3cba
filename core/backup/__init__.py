"""A service's whole state in one file, which either kind of store can take back."""
