"""The pbx's shapes."""
