"""CSV and JSON files of any query, made by a job and kept in the store."""
