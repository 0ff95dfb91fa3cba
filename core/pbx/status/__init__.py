"""What the switch is doing right now."""
