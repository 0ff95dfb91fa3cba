"""Metrics and readiness, read from what all processes share."""
