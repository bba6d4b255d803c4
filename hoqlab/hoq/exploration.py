"""Walking the reduction tree to its leaves, under a budget.

A program without recursion is walked depth first, which holds few states at once. One with
recursion is walked likeliest branch first, and no branch runs for long before the others' turn.
"""

import heapq
import weakref
from collections.abc import Iterator
from enum import Enum
from itertools import count
from typing import NamedTuple

from hoqlab.hoq.derivation import Program
from hoqlab.hoq.reduction import Position, Reduction, Rule, decompose, reductions
from hoqlab.hoq.repetition import RepetitionWatch
from hoqlab.hoq.terms import Unitary, unfold
from hoqlab.source.limits import Budget

_TURN = 2_000
_ENTRIES_PER_STEP = 1_024


class Path(NamedTuple):
    """A node of the reduction tree, and the way to it."""

    position: Position
    outcomes: str = ""
    probability: float = 1.0
    weight: float = 1.0

    def after(self, reduction: Reduction, outcome: str = "") -> "Path":
        return Path(
            decompose(reduction.contractum, self.position.context),
            self.outcomes + outcome,
            self.probability * reduction.probability,
            self.weight * reduction.label,
        )


class Fate(Enum):
    VALUE = "value"
    DIVERGES = "diverges"
    NEGLIGIBLE = "negligible"
    OUT_OF_STEPS = "steps"
    OUT_OF_MEMORY = "memory"


class Ending(NamedTuple):
    fate: Fate
    path: Path


class Follow(Enum):
    POSSIBLE = "the branches with a probability above 0"
    WEIGHTY = "the branches with a weight above 0"
    ALL = "every branch"

    def admits(self, path: Path) -> bool:
        return (
            self is Follow.ALL or (path.weight if self is Follow.WEIGHTY else path.probability) > 0
        )


class _Meter:
    """What a walk has spent: steps, and the memory of the states that it still holds."""

    def __init__(self, budget: Budget, charges_for_size: bool) -> None:
        self._budget = budget
        self._charges_for_size = charges_for_size
        self._bytes = 0
        self.steps = 0

    def exhausted(self) -> Fate | None:
        if self._bytes > self._budget.max_memory << 20:
            return Fate.OUT_OF_MEMORY
        return Fate.OUT_OF_STEPS if self.steps >= self._budget.max_steps else None

    def charge(self, position: Position, reduction: Reduction) -> None:
        if (made := reduction.made) is None:
            return
        if made.bytes > 256:
            self._bytes += made.bytes
            weakref.finalize(made, self._release, made.bytes)
        if self._charges_for_size:
            # Otherwise a loop on a large state would take hours to use its budget up.
            function = unfold(position.focus.children()[0])
            passes = function.gate.length if isinstance(function, Unitary) else 1
            self.steps += passes * max(1, made.entries // _ENTRIES_PER_STEP) - 1

    def _release(self, size: int) -> None:
        self._bytes -= size


def explore(
    program: Program, budget: Budget, follow: Follow, negligible: float = 0.0
) -> Iterator[Ending]:
    """Every branch ends in one way or another. A loop is left once it is `negligible`."""
    meter = _Meter(budget, charges_for_size=program.is_recursive)
    arrivals = count()
    frontier: list[tuple[float, int, int, Path]] = []

    def wait(path: Path, turns: int = 0) -> None:
        urgency = path.probability / (1 + turns) if program.is_recursive else len(path.outcomes)
        heapq.heappush(frontier, (-urgency, next(arrivals), turns, path))

    wait(Path(decompose(program.term)))
    while frontier:
        _, _, turns, path = heapq.heappop(frontier)
        if program.is_recursive and 0 < path.probability < negligible:
            yield Ending(Fate.NEGLIGIBLE, path)
            continue
        watch, turn_ends = RepetitionWatch(), meter.steps + _TURN * (1 + turns)
        while True:
            if fate := Fate.VALUE if path.position.focus.is_value else meter.exhausted():
                yield Ending(fate, path)
                break
            if program.is_recursive and meter.steps > turn_ends:
                wait(path, turns + 1)
                break
            choices = reductions(path.position.focus, budget)
            meter.steps += 1
            for reduction in choices:
                meter.charge(path.position, reduction)
            if len(choices) == 2:
                for child in map(path.after, choices, "01"):
                    if follow.admits(child):
                        wait(child)
                break
            if choices[0].rule is Rule.REC and watch.repeats(path.position):
                yield Ending(Fate.DIVERGES, path)
                break
            path = path.after(choices[0])
