"""Actors and schedules."""
