"""Parameters and repetition. Numbers stay outside the calculus: they are settled before typing.

`settling` gives each number its value, unfolds each `for`, and finds the instance that a use such
as `ghz(5)` stands for. `family` is a definition with parameters, `items` checks an item of a cell
with both, and `prelude.hoq` holds the definitions that every cell may use.
"""

LOGIC = ("not", "and", "or", "xor")
NOISE = ("bit_flip", "phase_flip", "depolarize", "damp")
