"""The API against its own OpenAPI documents, and those against the ones kept in docs/."""
