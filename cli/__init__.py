"""The sipwrapper command."""
