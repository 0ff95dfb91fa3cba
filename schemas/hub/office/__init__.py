"""Requests and answers of the back-office API."""
