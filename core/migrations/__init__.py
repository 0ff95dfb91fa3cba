"""Alembic revisions: `shared/` for both services, then `pbx/` or `hub/`."""
