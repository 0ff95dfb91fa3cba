"""The fault drill: a pbx of many processes takes mixed jobs while its parts fail in turn."""
