"""The circuit of a Hoq program: what is left when every λ has met its argument.

Start at `operations`, which says what a circuit is, and then `unfolding`, which finds one by
running the typed term on `symbols`. `cursor` runs a circuit on states. Nothing here calls the
evaluator, so their agreement is a real test.
"""
