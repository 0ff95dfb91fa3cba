"""Export of the whole configuration to a file, and import from one."""
