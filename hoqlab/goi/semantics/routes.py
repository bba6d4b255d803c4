"""A program as one piping: the quantum operations that its tokens meet, shared where they agree.

The tokens of a coin go the same way as far as the measurement:

>>> import hoqlab
>>> trunk = piping_of(routes(hoqlab.denote("meas (H (new |0>))")._model))
>>> [[each.name for each in stretch.operations] for stretch in (trunk, *trunk.branches)]
[['|0⟩', 'H'], ['⟨0|'], ['⟨1|']]
"""

from itertools import takewhile
from math import isclose
from typing import NamedTuple

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.goi.net import Op
from hoqlab.goi.semantics.model import Model
from hoqlab.goi.semantics.outline import Edge, heaviest_first
from hoqlab.goi.state_operations import Prepare, StateOperation, Transform
from hoqlab.quantum.gates import STANDARD

_MOST_MOVES, _MOVES_IF_ENDLESS = 200_000, 5_000


class Route(NamedTuple):
    """What the token for one edge meets, in order."""

    edge: Edge
    operations: list[StateOperation]
    is_cut: bool = False


class Stretch(NamedTuple):
    """Operations that several routes share. Then it forks, or else one route ends."""

    operations: list[StateOperation]
    branches: list["Stretch"]
    route: Route | None = None


def route_of(model: Model, edge: Edge) -> Route:
    """The route to an edge, without the number 1 with which an observer starts a label."""
    met: list[StateOperation] = []
    try:
        most_moves = _MOVES_IF_ENDLESS if edge.is_unknown else _MOST_MOVES
        for move in model.trip(edge.path, "jumping", most_moves):
            if isinstance(node := move._position.node, Op) and move.operation:
                is_a_number = isinstance(node.operation, Prepare) and move.operation == "1"
                met += [] if is_a_number else [node.operation]
    except HoqError:
        return Route(edge, met, is_cut=True)
    return Route(edge, met)


def routes(model: Model) -> list[Route]:
    """A route to each label of the outline but 0, and to each branch whose end was not found."""
    return [route_of(model, edge) for edge in model.outline if edge.weight or edge.is_unknown]


def likeliest_path(model: Model, value: str | None = None) -> str:
    """The path to the largest label. Of equals, the one on which the most gates do something.

    With a printed `value`, only the paths that end in it count.
    """
    heaviest = [edge for edge in heaviest_first(model.outline) if value in (None, edge.value)]
    if not heaviest:
        return next((edge for edge in model.outline if edge.is_unknown), model.outline[0]).path

    def gates(edge: Edge) -> int:
        met = route_of(model, edge).operations
        return sum(isinstance(each, Transform) and each.gate is not STANDARD["I"] for each in met)

    return max(
        (edge for edge in heaviest if isclose(edge.weight, heaviest[0].weight)), key=gates
    ).path


def piping_of(found: list[Route], start: int = 0) -> Stretch:
    """The routes, from the operation numbered `start` on, with each common beginning once."""
    if len(found) == 1:
        return Stretch(found[0].operations[start:], [], found[0])
    columns = zip(*(route.operations[start:] for route in found), strict=False)
    shared = [column[0] for column in takewhile(lambda column: len(set(column)) == 1, columns)]
    fork = start + len(shared)
    ways: dict[object, list[Route]] = {}
    for route in found:
        way = route.operations[fork] if fork < len(route.operations) else route.edge.path
        ways.setdefault(way, []).append(route)
    return Stretch(shared, [piping_of(each, fork) for each in ways.values()])
