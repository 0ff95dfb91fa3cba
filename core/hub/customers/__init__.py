"""The people and companies who hold licenses and services."""
