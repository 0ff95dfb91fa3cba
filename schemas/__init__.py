"""The shapes of requests, responses and import files."""
