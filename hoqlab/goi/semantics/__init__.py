"""The meaning of a program, as in §5. Start at `interpretation`, and then `model`."""
