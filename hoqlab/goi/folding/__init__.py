"""A program's net, folded into boxes by its source, since a whole net is too large to read.

Start at `boxes`, which does the folding. `open_boxes` chooses which boxes are open, and
`folded_trip` follows a token from box to box. `events` finds the moves that the program's text
explains.
"""
