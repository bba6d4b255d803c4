"""Pictures of a Hoq program. Start at `results`, which is a cell's ordinary output.

`steps` and `run` show reductions, in the words of `narration`. `reduction_tree` and `bounds` are
the tab Branches, and `derivation` the tab Typing.
"""
