"""Values, their fixed order, and the values of a type.

A value is `()`, a bool, a pair, an `Inj`, a `Bag` or a `Table`. F comes before T, and sets count in
binary, as the paper's matrices have them:

>>> [write(value) for value in enumerated(Type("S", types.BOOL))]
['{}', '{F}', '{T}', '{F,T}']
"""

from collections.abc import Iterable, Iterator
from itertools import product
from math import prod
from typing import Any, NamedTuple, TypeAlias, assert_never

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten
from hoqlab.rpi import types
from hoqlab.rpi.types import Type

MOST_VALUES = 1 << 16

Value: TypeAlias = Any


class Inj(NamedTuple):
    is_right: bool
    value: Value


class Bag(dict[Value, int]):
    """A set, with how many ways each element arose. It is not changed once it is built."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Bag) and self.keys() == other.keys()

    def __ne__(self, other: object) -> bool:
        return not self == other


class Table(NamedTuple):
    """A relation by its pairs, which is how it is compared as a value."""

    pairs: Bag


def size(type_: Type) -> int:
    """How many values a type with no variables has, or just past the limit."""
    sizes = list(map(size, types.parts(type_)))
    match former := types.former(type_):
        case "0" | "1" | "bool":
            count = ("0", "1", "bool").index(former)
        case "+":
            count = sum(sizes)
        case "*":
            count = prod(sizes)
        case "S" | "R":
            count = 1 << min(prod(sizes), MOST_VALUES)
        case "" | "outcome" | "<->" | "[":
            raise AssertionError(f"{type_} is no known type of values")
        case _:
            assert_never(former)
    return min(count, MOST_VALUES + 1)


def require_enumerable(type_: Type) -> None:
    if types.variables(type_):
        raise HoqError(
            "type",
            f"this needs all the values of `{shorten(str(type_))}`, which is not fully known",
            reason="η pairs each value of a type with itself, and the derived relations use η.",
            hint="say which type is meant, as in `(r : bool R bool)`.",
        )
    if size(type_) > MOST_VALUES:
        raise HoqError(
            "limit",
            f"the type `{shorten(str(type_), 60)}` has more than {MOST_VALUES:,} values",
            reason="they would all have to be listed. A type with n values has 2ⁿ sets.",
        )


def enumerated(type_: Type) -> list[Value]:
    require_enumerable(type_)
    if not size(type_):
        return []
    parts = map(enumerated, types.parts(type_))
    match former := types.former(type_):
        case "1":
            return [()]
        case "bool":
            return [False, True]
        case "+":
            return [Inj(bool(side), value) for side, part in enumerate(parts) for value in part]
        case "*":
            return list(product(*parts))
        case "S":
            return list(_subsets(*parts))
        case "R":
            return list(map(Table, _subsets(enumerated(Type("*", *types.parts(type_))))))
        case "" | "0" | "outcome" | "<->" | "[":
            raise AssertionError(f"{type_} has no values to list")
        case _:
            assert_never(former)


def _subsets(elements: list[Value]) -> Iterator[Bag]:
    for mask in range(1 << len(elements)):
        yield Bag({value: 1 for place, value in enumerate(elements) if mask >> place & 1})


def in_order(values: Iterable[Value]) -> list[Value]:
    return sorted(values, key=_place)


def _place(value: Value) -> Any:
    if isinstance(value, Bag):
        return tuple(sorted(map(_place, value), reverse=True))
    return tuple(map(_place, value)) if isinstance(value, tuple) else value


def write(value: Value) -> str:
    match value:
        case bool():
            return "T" if value else "F"
        case Inj(is_right, inner):
            text = f"({write(inner)})" if isinstance(inner, Inj | Table) else write(inner)
            return f"{'right' if is_right else 'left'} {text}"
        case Table(pairs):
            return f"s2r {write(pairs)}"
        case Bag():
            return f"{{{','.join(map(write, in_order(value)))}}}"
        case tuple():
            return f"({','.join(map(write, value))})"
    return str(value)
