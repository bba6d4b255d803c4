"""The limit of a recursive program (the supremum of Def. 3.8), by linear algebra.

Start at `solver`. `graph` finds the program's configurations and the transitions between them,
`flow` sums over all paths through that graph, and `elimination` does so in high precision.
"""
