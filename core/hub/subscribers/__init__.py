"""Network subscribers: their addresses, their rows in RADIUS, and the traffic that it counts."""
