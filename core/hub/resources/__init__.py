"""Pools of things that are allocated to licenses, each to one at most."""
