"""Metered usage, its totals, and its thresholds."""
