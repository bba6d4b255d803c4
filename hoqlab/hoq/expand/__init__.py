"""Expansion: what a program says outside the calculus is settled before its types are checked.

Start at `items`, which turns an item into one with no parameters or loops, or into a `family` of
them. `settling` gives each number its value, unfolds the `loops`, chooses each arm, and finds the
instance that a use such as `ghz(5)` stands for.

`prelude.hoq` holds the definitions that every cell may use. `extents` and `gate_expressions`
measure and build a gate, `short_forms` spells out `meas_all` and its like, and `context` is
what the items of a cell share.

A node that expansion makes has the span of the text that it stands for, so errors point there.
Nothing here imports the checker: an instance is checked by a function that is passed in.
"""
