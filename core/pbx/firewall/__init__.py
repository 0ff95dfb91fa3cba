"""The security log, and the bans that follow from it."""
