"""The token machines. Start at `token_machine`, which defines how a token moves.

`addresses` has the pipe numbers that it works on. `krivine` is a much faster token for whole
programs. `execution_formula` follows a token through pipes that branch, and `loops` sums a loop.
"""
