"""A condition as a short formula, in which a bit stands for its outcome, 0 or 1.

>>> from hoqlab.hoq.circuit.conditions import Logic
>>> logic, x, z = Logic(), Bit(1, "x"), Bit(2, "z")
>>> x_is_1, z_is_1 = logic.is_one(x), logic.is_one(z)
>>> formula(logic.choose(x_is_1, logic.negated(z_is_1), z_is_1))
'x ⊕ z'
>>> formula(logic.either(x_is_1, logic.negated(z_is_1)))
'x ∨ ¬z'
>>> in_words(logic.both(x_is_1, logic.negated(z_is_1)))
'x = 1 and z = 0'
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product

from hoqlab.hoq.circuit.conditions import FALSE, TRUE, Bit, Condition

_MOST_BITS = 6
_Literals = list[tuple[Bit, int]]


@lru_cache(maxsize=256)
def formula(condition: Condition, width: int = 200) -> str:
    """The shortest of three normal forms. If none fits the width, it only lists the bits."""
    if condition.is_constant:
        return "1" if condition is TRUE else "0"
    bits = condition.support()
    if len(bits) <= _MOST_BITS:
        forms = (_xor_of_ands(condition, bits), _or_of_ands(condition), _and_of_ors(condition))
        if len(shortest := min(forms, key=len)) <= width:
            return shortest
    names = [bit.name for bit in bits]
    return f"f({', '.join(names if len(names) <= 4 else [names[0], '…', names[-1]])})"


def in_words(condition: Condition) -> str:
    """The condition in the words that follow "if"."""
    if values := condition.as_values():
        return " and ".join(f"{bit.name} = {value}" for bit, value in values.items())
    return f"{formula(condition)} = 1"


def _xor_of_ands(condition: Condition, bits: list[Bit]) -> str:
    rows = list(product((0, 1), repeat=len(bits)))
    table = [condition.holds(dict(zip(bits, row, strict=True))) for row in rows]
    for mask in (1 << place for place in range(len(bits))):  # Möbius's transform
        table = [entry ^ bool(at & mask and table[at ^ mask]) for at, entry in enumerate(table)]
    terms = [
        [(bit, 1) for bit, is_in in zip(bits, row, strict=True) if is_in]
        for row, is_term in zip(rows[:0:-1], table[:0:-1], strict=True)
        if is_term
    ]
    text = _joined(sorted(terms, key=len), " ⊕ ", " ∧ ")
    return f"¬({text})" if table[0] else text


def _or_of_ands(condition: Condition) -> str:
    return _joined(_cover(condition, TRUE, FALSE), " ∨ ", " ∧ ")


def _and_of_ors(condition: Condition) -> str:
    terms = _cover(condition, FALSE, TRUE)
    return _joined([[(bit, 1 - value) for bit, value in term] for term in terms], " ∧ ", " ∨ ")


def _cover(condition: Condition, end: Condition, other_end: Condition) -> list[_Literals]:
    """The paths to one end, without the literals and the paths that are not needed."""
    terms: list[_Literals] = []
    for path in _paths(condition, end):
        for literal in path:
            shorter = [each for each in path if each != literal]
            path = path if other_end in condition.reached(dict(shorter)) else shorter
        terms += [] if path in terms else [path]
    bits = condition.support()
    rows = [set(zip(bits, row, strict=True)) for row in product((0, 1), repeat=len(bits))]
    for term in terms[::-1]:
        others = [each for each in terms if each is not term]
        if all(any(map(row.issuperset, others)) for row in rows if row.issuperset(term)):
            terms = others
    return sorted(terms, key=lambda term: [bit.number for bit, _ in term])


def _paths(node: Condition, end: Condition) -> Iterator[_Literals]:
    if node is end:
        yield []
    elif not node.is_constant:
        for value, side in enumerate((node.low, node.high)):
            yield from ([*path, (node.bit, value)] for path in _paths(side, end))


def _joined(terms: list[_Literals], outer: str, inner: str) -> str:
    def written(term: _Literals) -> str:
        text = inner.join("¬" * (1 - value) + bit.name for bit, value in term)
        return f"({text})" if len(term) > 1 and len(terms) > 1 else text

    return outer.join(map(written, terms))
