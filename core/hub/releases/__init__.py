"""Released versions of the software, for update checks."""
