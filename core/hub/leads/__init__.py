"""Institutions that may become customers, their people, and what was done to win them."""
