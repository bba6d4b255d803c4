"""Recording a stepper: the tree of its runs, the likeliest first."""

import heapq
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

from hoqlab.frontend.stepping import BOTH, effort
from hoqlab.notebook.explorer.recording.frames import Control, Frame, Frames, Job, work_of_drawing
from hoqlab.notebook.explorer.steps_tab import Stepper
from hoqlab.notebook.explorer.tabs import Tabs

_STRETCH = 100
"""The steps of one run, which may never end, after which the other runs get their turn."""
_WORK_OF_A_STEP = 10
_LEAST_WEIGHT = 2**-8
_WEIGHT_OF_BOTH, _WEIGHT_OF_THE_IMPOSSIBLE = 1 / 4, 1 / 16

Place = tuple[tuple[int, ...], int]
"""The outcomes so far, and the number of steps."""


def place_of(stepper: Stepper[Any]) -> Place:
    return tuple(pick.outcome for pick in stepper.walk.trail().values()), stepper.walk.index


class _Branch(NamedTuple):
    """A frame that is recorded, but not what follows it."""

    weight: float
    frame: Frame
    go_there: Callable[[], None]


class WalkRecorder:
    def __init__(self, frames: Frames, tabs: Tabs, stepper: Stepper[Any]) -> None:
        """Record the runs of `stepper`, which is the open one of the tabs."""
        self._frames, self._tabs, self._stepper = frames, tabs, stepper
        self.places: dict[Place, Frame] = {}
        self._waiting: list[tuple[float, int, _Branch]] = []
        self._arrivals = count()
        self._work = 0
        """What the latest frame cost."""

    def record(self) -> Job:
        self._wait(_Branch(1, self._frame(None), self._stepper.bookmark()))
        yield self._work
        while self._waiting:
            *_, branch = heapq.heappop(self._waiting)
            yield from self._follow(branch)

    def _wait(self, branch: _Branch) -> None:
        if branch.weight >= _LEAST_WEIGHT:
            heapq.heappush(self._waiting, (-branch.weight, next(self._arrivals), branch))

    def _follow(self, branch: _Branch) -> Job:
        """Go on by the likeliest outcomes. The others get one frame each, and wait."""
        stepper = self._stepper
        weight, frame, go_there = branch
        go_there()
        for _ in range(_STRETCH):
            if stepper.walk.at_end:
                return
            moves = stepper.walk.machine.moves(stepper.walk.current)
            if not stepper.walk.at_fork:
                frame = self._press(frame, Control("step"), moves[0].is_notable)
                yield self._work
                continue
            frame.chances = [round(move.probability, 9) for move in moves]
            to_the_fork, branches = stepper.bookmark(), []
            for outcome, chance in enumerate(frame.chances):
                to_the_fork()
                after = self._press(frame, Control("pick", str(outcome)), True)
                share = _WEIGHT_OF_BOTH if outcome == BOTH else chance or _WEIGHT_OF_THE_IMPOSSIBLE
                branches.append(_Branch(weight * share, after, stepper.bookmark()))
                yield self._work
            likeliest = branches.pop(frame.chances.index(max(frame.chances)))
            for other in branches:
                self._wait(other)
            weight, frame, go_there = likeliest
            go_there()
        self._wait(_Branch(weight / 2, frame, stepper.bookmark()))

    def _press(self, before: Frame, control: Control, is_notable: bool) -> Frame:
        self._stepper.act(*control)
        frame = before.links[control] = self._frame(before)
        frame.is_notable = is_notable
        return frame

    def _frame(self, before: Frame | None) -> Frame:
        html, walk = self._tabs.live(), self._stepper.walk
        self._work = work_of_drawing(html) + _WORK_OF_A_STEP * effort(walk.machine, walk.current)
        frame = self._frames.add(self._tabs.current, html)
        frame.step = walk.index
        frame.links[Control("restart")] = before.links[Control("restart")] if before else frame
        if before:
            frame.links[Control("back")] = before
        self.places[place_of(self._stepper)] = frame
        return frame
