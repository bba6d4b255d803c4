"""What a run has used of its budget: its steps, and the bytes of its live states."""

import weakref

from hoqlab.frontend.limits import Budget
from hoqlab.hoq.evaluation.paths import Status
from hoqlab.quantum.precise import PreciseRegister
from hoqlab.quantum.register import Register
from hoqlab.support import progress

ENTRIES_PER_STEP, _PRECISE_ENTRIES_PER_STEP = 1_024, 16
_LEAST_COUNTED_BYTES = 256


class Meter:
    def __init__(self, budget: Budget) -> None:
        self.steps = progress.Work(budget.max_steps)
        self.bytes = 0
        self.most_bytes = budget.max_memory << 20

    def exhausted(self) -> Status | None:
        if self.bytes > self.most_bytes:
            return Status.OUT_OF_MEMORY
        return Status.OUT_OF_STEPS if self.steps.done >= self.steps.most else None

    def count(self, steps: int) -> None:
        self.steps.count(steps)
        progress.report("Steps", self.steps.done, self.steps.most, cost=steps)

    def hold(self, owner: object, size: int) -> None:
        """Count these bytes for as long as their owner lives."""
        if size > _LEAST_COUNTED_BYTES:
            self.bytes += size
            weakref.finalize(owner, self._release, size)

    def _release(self, size: int) -> None:
        self.bytes -= size


def steps_for(state: Register, passes: int) -> int:
    """What so many passes over a state count as, in a recursive program.

    If each counted as one step, a loop on a large state would take hours to use its budget up.
    """
    is_precise = isinstance(state, PreciseRegister)
    return passes * max(
        1, state.entries // (_PRECISE_ENTRIES_PER_STEP if is_precise else ENTRIES_PER_STEP)
    )
