"""What the staff watch: statistics, anomalies, and a search across everything."""
