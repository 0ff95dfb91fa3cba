"""API keys, and what happens to those who guess at them."""
