"""A module for each row, with `measure(bench)` that yields its `Figure`s.

`STORES = ("postgresql",)` in a module limits it to that store.
"""
