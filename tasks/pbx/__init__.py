"""The pbx's actors."""
