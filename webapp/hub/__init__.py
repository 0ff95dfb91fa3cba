"""The hub's APIs."""
