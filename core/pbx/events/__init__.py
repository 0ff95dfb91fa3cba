"""What the switch reports: taking each event in once, and the event log."""
