"""The pages of the hub's staff."""
