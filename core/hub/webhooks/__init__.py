"""Tells other systems what happened on the hub, by signed HTTP requests."""
