"""The relational store: its connections, its column types, and the unit of work."""
