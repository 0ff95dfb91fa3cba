"""Durable jobs. The row is the truth; a broker message only wakes a worker."""
