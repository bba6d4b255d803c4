"""Parsing with lark, for every calculus. Start at `items`, which splits a cell into its items."""
