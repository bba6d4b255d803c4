"""Following a program's branches.

`tree_search` visits each. `merging` joins those that meet again, and `pace` sees that they do.
"""
