"""Boolean formulas over a circuit's bits, in which 1 is true. Constants are folded away.

>>> a, b = Bit("a"), Bit("b")
>>> equals([a, 0, b], 0b100) == conjunction([negation(a), b])
True
>>> equals([a, 0, b], 0b010)
0
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias


@dataclass(eq=False)
class Bit:
    name: str


class Connective(NamedTuple):
    name: Literal["not", "and", "or", "xor"]
    operands: tuple["Formula", ...]


Formula: TypeAlias = int | Bit | Connective


def negation(formula: Formula) -> Formula:
    if isinstance(formula, int):
        return 1 - formula
    if isinstance(formula, Connective) and formula.name == "not":
        return formula.operands[0]
    return Connective("not", (formula,))


def conjunction(operands: Iterable[Formula]) -> Formula:
    return _joined("and", 1, operands)


def disjunction(operands: Iterable[Formula]) -> Formula:
    return _joined("or", 0, operands)


def _joined(name: Literal["and", "or"], neutral: int, operands: Iterable[Formula]) -> Formula:
    left = tuple(each for each in operands if each != neutral)
    are_opposite = len(left) > 1 and left[-1] == negation(left[-2])  # as a sign bit may be
    if 1 - neutral in left or are_opposite:
        return 1 - neutral
    return Connective(name, left) if len(left) > 1 else next(iter(left), neutral)


def parity(operands: Iterable[Formula]) -> Formula:
    first, second = operands
    if isinstance(second, int):
        first, second = second, first
    if isinstance(first, int):
        return negation(second) if first else second
    return Connective("xor", (first, second))


def digits(value: int, count: int) -> list[Formula]:
    """A number's digits in two's complement, lowest first, as the bits of a register are."""
    return [value >> index & 1 for index in range(count)]


def equals(bits: Sequence[Formula], value: int) -> Formula:
    return same(bits, digits(value, len(bits))) if 0 <= value < 1 << len(bits) else 0


def same(first: Sequence[Formula], second: Sequence[Formula]) -> Formula:
    return conjunction(negation(parity(pair)) for pair in zip(first, second, strict=True))


def less(first: Sequence[Formula], second: Sequence[Formula]) -> Formula:
    """The order of numbers with no sign: `second` alone has a 1, and above it they agree."""
    return disjunction(
        conjunction([negation(first[n]), second[n], same(first[n + 1 :], second[n + 1 :])])
        for n in range(len(first))
    )


def combined(sign: str, *sides: Sequence[Formula]) -> list[Formula]:
    """Two registers under `&`, `|` or `^`, or the one bit that compares them."""
    width = max(map(len, sides))
    first, second = ([*each, *[0] * (width - len(each))] for each in sides)
    if bitwise := {"&": conjunction, "|": disjunction, "^": parity}.get(sign):
        return [bitwise(pair) for pair in zip(first, second, strict=True)]
    if sign in ("==", "!="):
        holds = same(first, second)
    else:
        holds = less(first, second) if sign in ("<", ">=") else less(second, first)
    return [negation(holds) if sign in ("!=", "<=", ">=") else holds]


def substituted(formula: Formula, value_of: Callable[[Bit], Formula]) -> Formula:
    if not isinstance(formula, Connective):
        return formula if isinstance(formula, int) else value_of(formula)
    operands = [substituted(each, value_of) for each in formula.operands]
    if formula.name == "not":
        return negation(*operands)
    return {"and": conjunction, "or": disjunction, "xor": parity}[formula.name](operands)
