"""The call log: one record per call, and its statistics."""
