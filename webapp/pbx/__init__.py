"""The pbx's API."""
