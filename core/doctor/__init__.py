"""Finds out what is wrong with an installation, and changes nothing in it."""
