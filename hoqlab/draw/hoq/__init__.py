"""Pictures of a Hoq program. Start at `results`, which is a cell's ordinary output.

`functions` is the part of it that says what a function does.
`steps` and `run` show reductions, in the words of `narration`. `reduction_tree` and `bounds` are
the tab Branches, and `derivation` the tab Typing.
"""
