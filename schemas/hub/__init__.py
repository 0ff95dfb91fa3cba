"""The hub's shapes."""
