"""A program's net, folded into boxes by its source. Start at `boxes`."""
