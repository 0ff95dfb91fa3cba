"""Registered installations, and the statistics over them."""
