"""The back-office API: routes that act for one tenant."""
