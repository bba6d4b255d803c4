"""Reading OpenQASM 2 and 3.

`parser` gives a syntax tree. `statements` runs all of it that is known before the circuit runs, and
lists the rest as instructions. It leans on `expressions`, `gates` and `control_flow`.
"""
