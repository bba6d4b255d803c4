"""A program as one piping: the quantum operations that its tokens meet, shared where they agree.

The tokens of a coin go the same way as far as the measurement:

>>> import hoqlab
>>> trunk = piping_of(routes(hoqlab.denote("meas (H (new |0>))")._model))
>>> [[str(each) for each in stretch.steps] for stretch in (trunk, *trunk.branches)]
[['new |0⟩ on q1', 'H on q1'], ['⟨0| on q1'], ['⟨1| on q1']]
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, count, pairwise, takewhile
from math import isclose
from typing import NamedTuple, assert_never

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten
from hoqlab.goi.net import Op
from hoqlab.goi.semantics.model import Model
from hoqlab.goi.semantics.outline import Edge, heaviest_first
from hoqlab.goi.state_operations import Prepare, Project, StateOperation, Transform
from hoqlab.quantum.gates import STANDARD

_MOST_MOVES, _MOVES_IF_ENDLESS = 200_000, 5_000
_PLACEMENT = re.compile(r"(\[\d+\])?@(\d+|\([\d, ]+\))$")


class Step(NamedTuple):
    """An operation that a token meets, with the numbers of the qubits that it acts on."""

    operation: StateOperation
    name: str
    qubits: tuple[int, ...]

    def __str__(self) -> str:
        names = [f"q{each}" for each in self.qubits]
        is_a_range = all(second == first + 1 for first, second in pairwise(self.qubits))
        listed = f"{names[0]}–{names[-1]}" if is_a_range and len(names) > 3 else ", ".join(names)
        return f"{self.name} on {shorten(listed, 24)}" if names else self.name


class Route(NamedTuple):
    """What the token for one edge meets, in order."""

    edge: Edge
    steps: list[Step]
    is_cut: bool


class Stretch(NamedTuple):
    """Steps that several routes share. Then it forks, or else one route ends."""

    steps: list[Step]
    branches: list["Stretch"]
    route: Route | None = None


def _met(model: Model, edge: Edge) -> tuple[list[StateOperation], bool]:
    """The operations on the way to an edge, and whether the trip was cut short.

    The number 1, with which an observer starts a label, is left out.
    """
    met: list[StateOperation] = []
    try:
        most_moves = _MOVES_IF_ENDLESS if edge.is_unknown else _MOST_MOVES
        for move in model.trip(edge.path, "jumping", most_moves):
            if isinstance(node := move._position.node, Op) and move.operation not in (None, "1"):
                met.append(node.operation)
    except HoqError:
        return met, True
    return met, False


def _steps(operations: list[StateOperation], wanted: Iterable[int]) -> Iterator[Step]:
    """Follow each qubit. New ones take the `wanted` numbers in turn, and then unused ones."""
    carried: list[int] = []
    wanted = list(wanted)
    numbers = chain(wanted, count(max(wanted, default=0) + 1))
    for operation in operations:
        name, qubits = operation.name, []
        match operation:
            case Prepare(state):
                for _ in range(state.qubits):
                    qubits.append(next(numbers))
                    while qubits[-1] in carried or qubits[-1] in qubits[:-1]:
                        qubits[-1] += 1  # A loop has moved an older qubit off that wire.
                name, carried = f"new {name}", qubits + carried
            case Transform(gate):
                qubits = carried[: gate.qubits]
                if len(gate.parts) == 1 and _PLACEMENT.search(name):
                    name = _PLACEMENT.sub("", name)
                    qubits = [carried[each] for each in gate.parts[0].targets]
            case Project(outcome, qubit):
                name, qubits = f"⟨{outcome}|", [carried.pop(qubit - 1)]
            case _:
                assert_never(operation)
        yield Step(operation, shorten(name, 20), tuple(qubits))


def routes(model: Model, numbers: Callable[[Edge], Iterable[int]] = lambda _: ()) -> list[Route]:
    """A route to each label of the outline but 0, and to each branch whose end was not found.

    `numbers` gives those of the qubits that an edge's token picks up, in its order.
    """
    found = []
    for edge in model.outline:
        if edge.weight or edge.is_unknown:
            operations, is_cut = _met(model, edge)
            found.append(Route(edge, [*_steps(operations, numbers(edge))], is_cut))
    return found


def likeliest_path(model: Model, value: str | None = None) -> str:
    """The path to the largest label. Of equals, the one on which the most gates do something.

    With a printed `value`, only the paths that end in it count.
    """
    heaviest = [edge for edge in heaviest_first(model.outline) if value in (None, edge.value)]
    if not heaviest:
        return next((edge for edge in model.outline if edge.is_unknown), model.outline[0]).path

    def gates(edge: Edge) -> int:
        met, _ = _met(model, edge)
        return sum(isinstance(each, Transform) and each.gate is not STANDARD["I"] for each in met)

    equals = (edge for edge in heaviest if isclose(edge.weight, heaviest[0].weight))
    return max(equals, key=gates).path


def piping_of(found: list[Route], start: int = 0) -> Stretch:
    """The routes, from the step numbered `start` on, with each common beginning once."""
    if len(found) == 1:
        return Stretch(found[0].steps[start:], [], found[0])
    columns = zip(*(route.steps[start:] for route in found), strict=False)
    shared = [column[0] for column in takewhile(lambda column: len(set(column)) == 1, columns)]
    fork = start + len(shared)
    ways: dict[object, list[Route]] = {}
    for route in found:
        way = route.steps[fork] if fork < len(route.steps) else route.edge.path
        ways.setdefault(way, []).append(route)
    return Stretch(shared, [piping_of(each, fork) for each in ways.values()])
