"""Telling when a recursive call repeats an enclosing one, but for its wires and conditions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeGuard

from hoqlab.hoq.circuit.conditions import Bit, Condition
from hoqlab.hoq.circuit.operations import Call, Wire
from hoqlab.hoq.circuit.symbols import NEVER, UNIT, Either, Named, Qubits, Sum, Symbol, head
from hoqlab.hoq.circuit.wiring import Wiring
from hoqlab.support.trampoline import Trampolined, gathered, unwind


class Unrolling(NamedTuple):
    most_nested: int = 3
    """The most calls of one recursive function to unroll, each under a further condition."""
    follows_bits: bool = True
    """Whether calls differ if their known bits do. If not, those bits become a loop's variables."""


@dataclass
class Outline:
    """A value, taken apart into its wires, its open conditions, and all the rest."""

    shape: tuple[object, ...] = ()
    wires: list[tuple[Wire, Condition]] = field(default_factory=list)
    """The value's wires, each with the condition under which the value holds it."""
    tags: list[Condition] = field(default_factory=list)


@dataclass
class Activation:
    """A call within a `letrec` that has not returned yet."""

    call: Call
    outline: Outline
    depth: int
    variables: dict[int, Bit]
    """The bits that stand for those of its tags which change from round to round."""


class TagsChange(Exception):
    """A loop was unfolded for its first round's conditions, and a later round has others."""

    def __init__(self, shape: tuple[object, ...], places: set[int]) -> None:
        self.shape, self.places = shape, places


def outline(value: Symbol, where: Condition, wiring: Wiring) -> Outline:
    found, pending = Outline(), [(value, where)]
    shape: list[object] = []
    numbers: dict[Wire, int] = {}
    while pending:
        wiring.steps.spend()
        part, where = pending.pop()
        if not isinstance(part, Named):  # A name changes only the picture.
            shape += [head(part), len(part.parts)]
        if isinstance(part, Qubits):
            wires = [wiring.current(wire) for wire in part.wires]
            shape += [numbers.setdefault(wire, len(numbers)) for wire in wires]
            found.wires += [(wire, where) for wire in wires]
        elif _is_open(part):
            found.tags.append(part.tag)
        pending += reversed(wiring.guarded_parts(part, where))
    found.shape = tuple(shape)
    return found


def with_tags(value: Symbol, tags: Mapping[int, Condition]) -> Symbol:
    """The value with other conditions at some places of its outline's `tags`."""
    place = -1

    def changed(part: Symbol) -> Trampolined[Symbol]:
        nonlocal place
        if _is_open(part):
            place += 1
            part = replace(part, tag=tags.get(place, part.tag))
        parts = yield from gathered(map(changed, part.parts))
        return replace(part, parts=tuple(parts)) if parts else part

    return unwind(changed(value))


def with_open_bits(value: Symbol, wiring: Wiring) -> Trampolined[Symbol]:
    """The value with the outline of an outcome for each `tt` and `ff`. Each keeps its constant
    tag, so the side that is added is never read, whatever its type."""
    wiring.steps.spend()
    if isinstance(value, Sum) and {*value.parts} == {UNIT, NEVER}:
        return replace(value, parts=(UNIT, UNIT))
    parts = yield from gathered(with_open_bits(inner, wiring) for inner in value.parts)
    return replace(value, parts=tuple(parts)) if parts else value


def _is_open(part: Symbol) -> TypeGuard[Either]:
    return isinstance(part, Either) and NEVER not in part.parts
