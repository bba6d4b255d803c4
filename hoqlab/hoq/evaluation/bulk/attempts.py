"""Trying the bulk route at a measurement, for as long as failed attempts have cost little."""

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import Budget
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.bulk.deferral import Deferral
from hoqlab.hoq.evaluation.bulk.tabulation import Tabulated, Tabulation
from hoqlab.hoq.evaluation.bulk.unread import NotInBulk
from hoqlab.hoq.evaluation.meter import Meter
from hoqlab.hoq.evaluation.paths import Path
from hoqlab.hoq.evaluation.reduction import Position, measured

_FREE_STEPS, _OUTCOMES_PER_STEP = 2_000, 128
_BULK_MEASUREMENTS, _BULK_ENTRIES = 5, 2**10
"""Fewer measurements than this, of a smaller state, are as quickly taken one by one."""


class Attempts:
    def __init__(self, program: Program, budget: Budget, meter: Meter, as_weights: bool) -> None:
        self._program, self._budget, self._meter = program, budget, meter
        self._as_weights = as_weights
        self._steps_in_vain = 0

    def ends(self, path: Path) -> list[Path] | None:
        """All the ends of a path that stands at a measurement, or None if it must branch."""
        state, steps = measured(path.position), self._meter.steps
        assert state is not None
        # Attempts that fail may take a share of the time, which grows with what they could save.
        if self._steps_in_vain > _FREE_STEPS + steps.done * state.qubits**2 // 32:
            return None
        reductions = _FREE_STEPS * (1 if self._program.is_recursive else 10)
        deferral = Deferral(self._program, self._budget, min(steps.left, reductions))
        tabulations, most = [], self._budget.max_qubits
        try:
            ends = list(deferral.ends(path.position))
            measurements = max(case.measurements for _, case in ends)
            if measurements < _BULK_MEASUREMENTS and state.entries < _BULK_ENTRIES:
                raise NotInBulk
            tabulations = [Tabulation(*end, self._as_weights, most) for end in ends]
            results = [each.result(2**most) for each in tabulations]
        except (NotInBulk, HoqError):  # The error may lie on a branch that cannot happen.
            results = None
        cost = deferral.steps.done + sum(each.entries for each in tabulations) // _OUTCOMES_PER_STEP
        if results is None:
            self._steps_in_vain += cost
            return None
        self._meter.count(cost)
        return [self._ended(path, *result) for result in results if result]

    def _ended(self, path: Path, end: Tabulated, mass: float) -> Path:
        self._meter.hold(end.table, 2 * end.table.masses.nbytes)
        if end.states:
            self._meter.hold(end.states, end.states.bytes)
        return Path(Position(end, None), path.outcomes, path.probability * mass, path.weight * mass)
