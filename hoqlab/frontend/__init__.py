"""What Hoq, Lambda-S* and RΠ share: source text, errors, cells, definitions and stepping.

Start at `text` (a source and places in it) and `diagnostics` (the error type and its printer).
`reading` makes a source from a string or a file, `parsing/` splits it into items, and `cells`
checks those against the `definitions` made so far. `stepping` walks a run forwards and back.
"""
