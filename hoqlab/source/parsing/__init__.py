"""Parsing with lark, for every calculus.

Start at `items`, which splits a cell into definitions and terms and parses each. `syntax_errors`
words its failures, `numbers` computes number expressions, and `python_values` reads a `$name`,
with the help of `libraries` if it holds a value of Qiskit, Cirq, QuTiP or SciPy.
"""
