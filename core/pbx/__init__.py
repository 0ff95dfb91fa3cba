"""What only the pbx does."""
