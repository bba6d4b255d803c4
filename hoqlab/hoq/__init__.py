"""Hoq: §3 of Hasuo and Hoshino, "Semantics of Higher-Order Quantum Computation via GoI".

Start at `types` and `terms`. Text becomes a tree in `syntax/`, `expand/` settles its parameters and
loops, and `typecheck/` turns it into a term with its `derivation`. `evaluation/` runs all its
branches to a `result`, and `stepper/` runs one step at a time. `printer` turns a term back into
text, and `words` lists the language's words.
"""
