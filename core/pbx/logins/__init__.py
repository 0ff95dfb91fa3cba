"""The one console login that may be open at a time."""
