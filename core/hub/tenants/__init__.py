"""The operators who share the back office, their users, and what keeps their rows apart."""
