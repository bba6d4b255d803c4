"""The approximations M ⇓ⁿ (p, q) of Def. 3.8, for n = 0, 1, 2, …

p and q are the weights of the branches that reach `tt` and `ff` within n steps.

>>> import hoqlab
>>> bounds = Bounds(hoqlab.run("meas (X (new |0>))")._machine())
>>> bounds.extend()
>>> bounds.rises
[Bound(steps=0, values=(0.0, 0.0)), Bound(steps=2, values=(0.0, 1.0))]
"""

from typing import NamedTuple

from hoqlab.frontend.stepping import effort
from hoqlab.hoq.stepper.machine import HoqMachine
from hoqlab.hoq.terms import Inj, unfold
from hoqlab.hoq.types import BIT, is_subtype
from hoqlab.support.progress import Work


class Bound(NamedTuple):
    steps: int
    values: tuple[float, ...]


class Bounds:
    """The approximations so far: the paper's (p, q), or else the chance to have ended."""

    def __init__(self, machine: HoqMachine) -> None:
        self._machine = machine
        self._running = [machine.start]
        self.is_bit = is_subtype(machine.program.type, BIT) and not machine.program.beyond_paper
        self.steps = 0
        """The last n that is known."""
        self.rises = [Bound(0, (0.0, 0.0) if self.is_bit else (0.0,))]
        """The bounds at n = 0, and wherever they change."""
        self._count_values()

    def extend(self, most_work: int = 4_000, most_rises: int = 8) -> None:
        """Go on, until the bounds have risen so many times more or the work is spent."""
        enough = len(self.rises) + most_rises
        last_step, work = self.steps + 300, Work(most_work)
        while self._running and work.left > 0 and len(self.rises) < enough:
            work.count(sum(effort(self._machine, snapshot) for snapshot in self._running))
            after = (
                move.after for snapshot in self._running for move in self._machine.moves(snapshot)
            )
            self._running = [
                snapshot
                for snapshot in after
                if (snapshot.path.weight if self.is_bit else snapshot.path.probability)
            ]
            self.steps += 1
            self._count_values()
            if self.steps >= last_step:
                break

    def _count_values(self) -> None:
        values = list(self.rises[-1].values)
        for path in (snapshot.path for snapshot in self._running):
            if path.position.focus.is_value:
                bit = unfold(path.position.focus)
                if self.is_bit and isinstance(bit, Inj):
                    values[bit.side] += path.weight
                else:
                    values[0] += path.probability
        if tuple(values) != self.rises[-1].values:
            self.rises.append(Bound(self.steps, tuple(values)))
        self._running = [each for each in self._running if not each.path.position.focus.is_value]
