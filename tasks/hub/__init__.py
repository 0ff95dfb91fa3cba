"""The hub's actors."""
