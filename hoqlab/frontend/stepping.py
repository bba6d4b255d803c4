"""A walk through the steps of any calculus, forwards and back.

A walk follows one run. At a fork (a measurement) an outcome is drawn at random, and the learner may
pick another. All picks are stored, but only some configurations, as checkpoints: the others are
computed again from the nearest checkpoint when they are needed.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Generic, NamedTuple, Protocol, TypeVar

from hoqlab.frontend.diagnostics import HoqError

Config = TypeVar("Config")
Step = TypeVar("Step")

_MAX_CHECKPOINTS, _MAX_CHECKPOINT_BYTES = 2_048, 32 << 20
_LOOK_AHEAD, _SEEK = 200, 20_000
"""The most `effort` spent on looking ahead, and on seeking the next stop, in one call."""

BOTH = 2
"""A third way past a fork, which takes both outcomes at once. Chance never picks it."""


class Move(NamedTuple, Generic[Config]):
    after: Config
    probability: float = 1.0
    is_notable: bool = False
    """Whether a walk that skips routine steps stops after this one. In Hoq, a quantum step."""
    caption: str = ""
    """The name of this way past a fork, if it is not a measurement's outcome."""


class Machine(Protocol[Config]):
    start: Config

    def moves(self, config: Config) -> Sequence[Move[Config]]:
        """The possible next steps: none at the end, several at a fork. Must be deterministic."""

    def size(self, config: Config) -> int:
        """Roughly the bytes that a step from here reads and writes."""


class Pick(NamedTuple):
    outcome: int
    probability: float
    caption: str = ""


def effort(machine: Machine[Config], config: Config) -> int:
    """The cost of a step from here, where a step on a small state costs 1."""
    return 1 + (machine.size(config) >> 14)


class Walk(Generic[Config]):
    def __init__(self, machine: Machine[Config], seed: int | None = None) -> None:
        self.machine = machine
        self._chance = random.Random(seed)
        self.restart()

    def restart(self) -> None:
        self.index, self.current = 0, self.machine.start
        self.length = 0
        """How many steps of the run are known."""
        self.is_whole = False
        """Whether the run ends after the steps that are known."""
        self._picks: dict[int, Pick] = {}
        self._notable: set[int] = set()
        self._checkpoints = {0: self.current}
        self._stride, self._capacity = 16, _MAX_CHECKPOINTS
        self._look_ahead()

    @property
    def at_fork(self) -> bool:
        return self.index in self._picks

    @property
    def at_end(self) -> bool:
        return self.is_whole and self.index == self.length

    @property
    def has_fork_ahead(self) -> bool:
        return any(fork >= self.index for fork in self._picks)

    def trail(self) -> dict[int, Pick]:
        """The picks that led here, by the index of their fork."""
        return {index: pick for index, pick in self._picks.items() if index < self.index}

    def go_to(self, index: int) -> None:
        self.index, self.current = self._visit(max(0, index))
        self._look_ahead()

    def step(self, notable_only: bool = False) -> None:
        self._seek(self._is_a_stop if notable_only else lambda index: True)

    def back(self, notable_only: bool = False) -> None:
        index = self.index - 1
        while notable_only and index > 0 and not self._is_a_stop(index):
            index -= 1
        self.go_to(index)

    def to_next_fork(self) -> None:
        self._seek(self._picks.__contains__)

    def pick(self, outcome: int | None = None) -> None:
        """Go past the fork that the walk stands at. With no outcome given, one is drawn."""
        if self.at_fork:
            self._repick(self.index, self.current, outcome)
            self.go_to(self.index + 1)

    def follow(self, picks: dict[int, int], index: int) -> None:
        """Go to a step of the run that takes these outcomes at these forks."""
        for fork, outcome in sorted(picks.items()):
            _, config = self._visit(fork)
            self._repick(fork, config, outcome)
        self.go_to(index)

    def _is_a_stop(self, index: int) -> bool:
        return index in self._notable or index in self._picks

    def _repick(self, fork: int, config: Config, outcome: int | None) -> None:
        pick = self._choose(self.machine.moves(config), outcome)
        if pick != self._picks.get(fork):
            self._picks = {at: each for at, each in self._picks.items() if at < fork} | {fork: pick}
            self._notable = {at for at in self._notable if at <= fork}
            self._checkpoints = {
                at: each for at, each in self._checkpoints.items() if at < fork
            } | {fork: config}
            self.length, self.is_whole = fork, False

    def _choose(self, moves: Sequence[Move[Config]], outcome: int | None = None) -> Pick:
        shares = [move.probability for move in moves]
        if outcome is None:
            (outcome,) = self._chance.choices(range(len(moves)), shares if any(shares) else None)
        return Pick(outcome, shares[outcome], moves[outcome].caption)

    def _seek(self, is_wanted: Callable[[int], bool]) -> None:
        index, spent = self.index + 1, 0
        while spent < _SEEK:
            # Only the step after a configuration shows whether it is a fork.
            reached, config = self._visit(index + 1)
            if reached <= index or is_wanted(index):
                break
            index, spent = index + 1, spent + effort(self.machine, config)
        self.go_to(index)

    def _look_ahead(self) -> None:
        spent = 0 if self.index + 1 >= self.length else _LOOK_AHEAD
        while spent < _LOOK_AHEAD and not self.is_whole:
            spent += effort(self.machine, self._visit(self.length + 1)[1])

    def _visit(self, index: int) -> tuple[int, Config]:
        """The index and configuration of that step, or of the last if the run ends sooner."""
        at = min(index, self.length)
        while at not in self._checkpoints:
            at -= 1
        config = self._checkpoints[at]
        while at < index:
            moves = self.machine.moves(config)
            if not moves:
                self.is_whole = True
                break
            if len(moves) > 1 and at not in self._picks:
                self._picks[at] = self._choose(moves)
            move = moves[self._picks[at].outcome if len(moves) > 1 else 0]
            at, config = at + 1, move.after
            self.length = max(self.length, at)
            if move.is_notable:
                self._notable.add(at)
            self._checkpoint(at, config)
        return at, config

    def _checkpoint(self, index: int, config: Config) -> None:
        self._checkpoints[index] = config
        fitting = _MAX_CHECKPOINT_BYTES // (1 + self.machine.size(config))
        self._capacity = max(6, min(self._capacity, fitting))
        if len(self._checkpoints) > self._capacity:
            while 2 * self.length > self._stride * self._capacity:
                self._stride *= 2
            self._checkpoints = {
                at: each
                for at, each in self._checkpoints.items()
                if at % self._stride == 0 or 0 <= index - at <= self._capacity // 4
            }


class Line(Generic[Step]):
    """The machine of a run that never forks. A configuration is the number of steps taken."""

    start = 0

    def __init__(self, steps: Callable[[], Iterator[Step]]) -> None:
        self._steps, self._rest = steps, steps()
        self._taken: list[Step] = []
        self.trouble: HoqError | None = None
        """The error that stopped the run before its end, if there was one."""

    def step(self, index: int) -> Step | None:
        try:
            self._taken += islice(self._rest, max(0, index + 1 - len(self._taken)))
        except HoqError as error:
            self.trouble = error
        except KeyboardInterrupt:  # That ends a generator, and would look like the run's own end.
            self._rest = islice(self._steps(), len(self._taken), None)
            raise
        return self._taken[index] if 0 <= index < len(self._taken) else None

    def moves(self, config: int) -> Sequence[Move[int]]:
        return () if self.step(config) is None else (Move(config + 1),)

    def size(self, config: int) -> int:
        return 0
