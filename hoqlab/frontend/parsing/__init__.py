"""Parsing with lark, for every calculus.

Start at `items`, which splits a cell's tokens into definitions and terms and parses each.
`syntax_errors` words its failures, and `habits` spots the forms of other languages. `numbers`
computes number expressions. `python_values` reads a `$name`, through `libraries` if that holds a
value of Qiskit, Cirq, QuTiP or SciPy. `truth_tables` reads that of an oracle, and `channels` that
of a `kraus`.
"""
