"""Bringing the switch in line with the stored configuration."""
