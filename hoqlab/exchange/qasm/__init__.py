"""Reading OpenQASM 2 and 3.

`parser` gives a syntax tree. `statements` runs all of it that is known before the circuit runs, and
lists the rest as instructions. It builds on `variables`, `gates` and `expressions`, in that order.
`values` has the rules of the classical types.
"""
