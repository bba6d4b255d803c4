"""A trip as a folded diagram shows it: the moves inside one box count as one."""

from collections.abc import Callable
from typing import NamedTuple

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.goi import net
from hoqlab.goi.folding.boxes import Box, Folding
from hoqlab.goi.folding.events import Event, EventFinder
from hoqlab.goi.machine.token_machine import Position
from hoqlab.goi.semantics.trips import Move, Trip, TripEnd, trip_end

_MOST_STOPS = 8_000


class Leg(NamedTuple):
    """One wire that the token runs along."""

    wire: int
    """The wire's index in `Folding.wires`."""
    is_downwards: bool


class Stop(NamedTuple):
    """The token's arrival in a box, or at an event."""

    box: Box
    moves: int
    """How many moves the token has made so far."""
    move: Move
    came_from: Position | None = None
    legs: tuple[Leg, ...] = ()
    """The wires from the stop before. There are none for a jump, or within one box."""
    event: Event | None = None


class FoldedTrip(NamedTuple):
    stops: list[Stop]
    end: TripEnd | None
    """How the trip ends, or None if it is too long to show or meets a limit."""
    follows_control: bool
    """Whether calls, choices and measurements are among its events."""
    error: HoqError | None = None


def fold_trip(trip: Trip, folding: Folding) -> FoldedTrip:
    """The trip's stops: each change of box, each event and each quantum operation."""
    stops: list[Stop] = []
    last: Move | None = None
    jumps = trip._token == "jumping"
    box_at, event_at = folding.locator(), EventFinder(folding.tree, follows_control=jumps)
    try:
        for count, move in enumerate(trip):
            box, position = box_at(move._position), move._position
            event = event_at(position)
            if last is None or box is not stops[-1].box:
                before = last._position if last else None
                legs = (
                    _legs(folding, box_at, stops[-1].box, box, before, position) if before else ()
                )
                stops.append(Stop(box, count, move, before, legs, event))
            elif (event or move.operation) and (stops[-1].event or stops[-1].move.operation):
                stops.append(Stop(box, count, move, event=event))
            elif event or move.operation:
                stops[-1] = stops[-1]._replace(move=move, event=event)
            if len(stops) >= _MOST_STOPS:
                return FoldedTrip(stops, None, jumps)
            last = move
    except HoqError as error:
        return FoldedTrip(stops, None, jumps, error)
    assert last is not None
    stops.append(Stop(stops[-1].box, count, last))
    return FoldedTrip(stops, trip_end(last._position, last._carried), jumps)


def _legs(
    folding: Folding,
    box_at: Callable[[Position], Box],
    start: Box,
    end: Box,
    before: Position,
    after: Position,
) -> tuple[Leg, ...]:
    """The wires of one move: a variable's, if it starts or ends at one, and else the tree's."""
    if after.has_jumped:
        return ()
    variable = None
    if isinstance(before.node, net.Var) and before.is_going_in:
        variable = before.node.binder
    elif isinstance(after.node, net.Var) and not after.is_going_in:
        variable = after.node.binder
    if isinstance(variable, net.Rec):  # A recursive call goes by way of the `rec`'s box.
        body = after if before.is_going_in else before
        rec_box = box_at(body._replace(node=variable))
        variables = (variable, None) if before.is_going_in else (None, variable)
        there = _along(folding, start, rec_box, variables[0])
        return there + _along(folding, rec_box, end, variables[1])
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
