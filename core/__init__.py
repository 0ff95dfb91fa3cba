"""Rules and tables, a package per capability."""
