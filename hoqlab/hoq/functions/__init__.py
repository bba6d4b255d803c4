"""What a first-order function does, found by running it on enough inputs.

`signature` reads a function's type, and `behaviour` is all that can be seen of one run. The
exercises compare programs by those two. `channel` runs a function on chosen states, and `summary`
decides, with little work, what a cell says about it.
"""
