"""A trip as a folded diagram shows it: the moves inside one box count as one."""

from collections.abc import Callable
from typing import NamedTuple

from hoqlab.goi import net
from hoqlab.goi.folding.boxes import Box, Folding
from hoqlab.goi.machine.token_machine import Spot
from hoqlab.goi.semantics.trips import Landing, Move, Trip, landing
from hoqlab.source.diagnostics import HoqError

_MOST_STOPS = 8_000


class Leg(NamedTuple):
    wire: int
    """Its place among the folding's wires."""
    is_downwards: bool


class Stop(NamedTuple):
    box: Box
    moves: int
    """How many the token has made."""
    move: Move
    came_from: Spot | None = None
    legs: tuple[Leg, ...] = ()
    """Empty for a jump, and where the token stays in its box."""


class Journey(NamedTuple):
    stops: list[Stop]
    landing: Landing | None
    """None if it is cut short."""
    trouble: HoqError | None = None


def journey(trip: Trip, folding: Folding) -> Journey:
    """A quantum operation is always a stop, since the matrix changes."""
    stops: list[Stop] = []
    last: Move | None = None
    box_at = folding.locator()
    try:
        for count, move in enumerate(trip):
            box, spot = box_at(move._spot), move._spot
            if last is None or box is not stops[-1].box:
                before = last._spot if last else None
                legs = (
                    _legs(folding, box_at, stops[-1].box, box, before, spot)
                    if before and not spot.has_jumped
                    else ()
                )
                stops.append(Stop(box, count, move, before, legs))
            elif move.operation and stops[-1].move.operation:
                stops.append(Stop(box, count, move))
            elif move.operation:
                stops[-1] = stops[-1]._replace(move=move)
            if len(stops) >= _MOST_STOPS:
                return Journey(stops, None)
            last = move
    except HoqError as error:
        return Journey(stops, None, error)
    assert last is not None
    return Journey([*stops, Stop(stops[-1].box, count, last)], landing(last._spot, last._carried))


def _legs(
    folding: Folding, box_at: Callable[[Spot], Box], start: Box, end: Box, before: Spot, after: Spot
) -> tuple[Leg, ...]:
    """The plain token goes between a variable and its binder, or else along the tree."""
    variable = None
    if isinstance(before.node, net.Var) and before.is_going_in:
        variable = before.node.binder
    elif isinstance(after.node, net.Var) and not after.is_going_in:
        variable = after.node.binder
    if isinstance(variable, net.Rec):  # It goes through the `rec` to the body, or from the body.
        body = after if before.is_going_in else before
        knot = box_at(body._replace(node=variable))
        ways = (variable, None) if before.is_going_in else (None, variable)
        return _along(folding, start, knot, ways[0]) + _along(folding, knot, end, ways[1])
    return _along(folding, start, end, variable)


def _along(folding: Folding, start: Box, end: Box, variable: net.Binder | None) -> tuple[Leg, ...]:
    if start is end:
        return ()
    steps = {}
    for index, wire in enumerate(folding.wires):
        if wire.variable is variable:
            steps[wire.upper.name, wire.lower.name] = Leg(index, True)
            steps[wire.lower.name, wire.upper.name] = Leg(index, False)
    if direct := steps.get((start.name, end.name)):
        return (direct,)
    # By way of a fan, or of the application that two boxes hang from.
    middle = next(to for at, to in steps if at == start.name and (to, end.name) in steps)
    return steps[start.name, middle], steps[middle, end.name]
