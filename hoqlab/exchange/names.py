"""Names from another language, as names that Hoq can read and has no other use for.

>>> names = Names()
>>> [names.fresh(each) for each in ("c[0]", "c[0]", "c1[0]", "let", "H", "λ", "2 <b>")]
['c0', "c0'", 'c1_0', "let'", "H'", 'lambda', 'x2_b']
"""

import re
from collections import Counter

from hoqlab.frontend.parsing.numbers import FUNCTIONS
from hoqlab.frontend.text import normalize_text
from hoqlab.hoq import words
from hoqlab.quantum.gates import ROTATIONS, STANDARD

_TAKEN = (
    *(*words.RESERVED, *words.REPETITION, *words.OPERATIONS, *words.LOGIC, "U"),
    *(*STANDARD, *ROTATIONS, *FUNCTIONS, "i", "j", "pi", "π"),
)
_LONGEST = 40


class Names:
    def __init__(self) -> None:
        self._taken = set(_TAKEN)
        self._uses: Counter[str] = Counter()

    def fresh(self, wanted: str) -> str:
        plain = re.sub(r"(?<!\d)\[", "", normalize_text(wanted[:_LONGEST])).replace("λ", "lambda")
        base = re.sub(r"\W+", "_", plain).strip("_")
        base = name = base if base[:1].isalpha() else f"x{base}"
        while name in self._taken:
            self._uses[base] += 1
            name = base + ("'" * count if (count := self._uses[base]) < 3 else f"'{count}")
        self._taken.add(name)
        return name
