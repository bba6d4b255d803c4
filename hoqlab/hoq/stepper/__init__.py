"""One reduction at a time, for the tabs Steps and Branches.

Start at `machine`, which takes a step. `highlight` marks the redex in a term, `reduction_tree`
unfolds the branches on demand, and `bounds` gives the paper's approximations of the result.
"""
