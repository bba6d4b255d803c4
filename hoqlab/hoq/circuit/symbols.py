"""The values of Hoq, with wires in place of states and conditions in place of outcomes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import TypeAlias, assert_never

from hoqlab.frontend.text import Place, Source
from hoqlab.hoq import terms
from hoqlab.hoq.circuit.conditions import FALSE, TRUE, Condition
from hoqlab.hoq.circuit.operations import Role, Wire
from hoqlab.hoq.derivation import Derivation
from hoqlab.hoq.types import Arrow, Type, unbang


@dataclass(eq=False, repr=False, slots=True)
class _Form:
    parts: tuple[Symbol, ...] = ()
    holds_wires: bool = field(init=False)

    def __post_init__(self) -> None:
        self.holds_wires = any(part.holds_wires for part in self.parts)


class Atom(_Form):
    __slots__ = ()


UNIT = Atom()
NEVER = Atom()
"""The value of a term that does not return, and the side of a sum that cannot occur."""


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Qubits(_Form):
    wires: tuple[Wire, ...]

    def __post_init__(self) -> None:
        self.holds_wires = True


class Pair(_Form):
    __slots__ = ()


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Sum(_Form):
    """A value that is `inl` of its first part where `tag` is 0, and else `inr` of its second."""

    tag: Condition


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Choice(_Form):
    """One of two functions, or of two states that have no wires yet. `tag` says which."""

    tag: Condition
    of_functions: bool


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Constant(_Form):
    """A constant of Hoq, or `meas_all`. A `new` gets wires each time it is used."""

    term: terms.Constant | terms.Ref
    place: Place
    definition: str = ""
    variable: str = ""
    """The first definition and the first variable to name a state."""


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Closure(_Form):
    """A λ, whose parts are the values of its free `names`."""

    names: tuple[str, ...]
    parameter: terms.Binder
    body: Derivation
    source: Source
    recursion: str = ""
    """The name of the `letrec` in whose definition the λ is written."""
    is_recursive: bool = False
    """Whether the λ is the function that this `letrec` defines."""


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Named(_Form):
    """A function, its one part, whose calls are boxes with this name."""

    role: Role
    name: str
    text: Place | None = None
    copies: Iterator[int] | None = None
    """The numbers for the uses of an argument that has a `!`."""


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Unknown(_Form):
    """A function from outside with the arguments that it has got so far, or a state with a `!`."""

    name: str
    type: Type
    number: int


# A closed union: a `match` over it ends in `assert_never`, so mypy lists what a new form needs.
Either: TypeAlias = Sum | Choice
Symbol: TypeAlias = Atom | Qubits | Pair | Either | Constant | Closure | Named | Unknown


def is_function(value: Symbol) -> bool:
    match value:
        case Closure() | Named():
            return True
        case Atom() | Qubits() | Pair() | Sum():
            return False
        case Choice():
            return value.of_functions
        case Constant():
            return not isinstance(value.term, terms.New)
        case Unknown():
            return isinstance(unbang(value.type), Arrow)
        case _:
            assert_never(value)


def head(value: Symbol) -> object:
    """What tells a symbol from another with the same parts, wires and conditions aside."""
    match value:
        case Atom() | Named():
            return value
        case Pair() | Sum() | Choice():
            return type(value)
        case Qubits():
            return len(value.wires)
        case Constant():
            return value.term
        case Closure():
            return value.body
        case Unknown():
            return Unknown, value.number
        case _:
            assert_never(value)


def sum_of(tag: Condition, left: Symbol, right: Symbol) -> Symbol:
    if left is NEVER or tag is TRUE:
        return Sum((NEVER, right), tag=TRUE)
    if right is NEVER or tag is FALSE:
        return Sum((left, NEVER), tag=FALSE)
    return Sum((left, right), tag=tag)


def passed(function: Symbol, name: str, has_bang: bool) -> Symbol:
    """The function as the argument of that name."""
    if isinstance(function, Named) and function.role is Role.ARGUMENT:
        (function,) = function.parts
    if isinstance(function, Unknown):
        return function
    return Named((function,), role=Role.ARGUMENT, name=name, copies=count(1) if has_bang else None)
