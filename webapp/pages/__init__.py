"""The frame of the pages under /admin, and the pages that both services have."""
