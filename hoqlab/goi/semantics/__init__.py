"""The meaning of a program, as in §5. Start at `interpretation`, and then read `model`.

`interpretation` turns a typing derivation into a net, from the pieces in `realizers` and
`coercions`. `observers` applies that net to a continuation, which gives the result tree, tree(M).
`trips` sends one token for one label of the tree, `result_tree` walks the tree, and `tree_sums`
adds its labels up. `model` holds all this together for one program. For the pictures, `outline`
finds the paths with the largest labels, and `routes` the operations on them.
"""
