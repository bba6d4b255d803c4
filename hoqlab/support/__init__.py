"""Plain tools that know no language. Each stands alone.

`trampoline` recurses past Python's stack, and is the one to read first, since every phase uses it.
`interning` is hash-consing, `pickling` pickles at any depth, `precise` has numbers of many digits,
`pretty` breaks text over lines, `progress` reports on long work, and `display` lets an object show
itself without importing the code that draws it.
"""
