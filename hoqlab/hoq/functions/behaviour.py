"""All that can be seen of a run: its outcomes, and with each the joint state of its registers."""

from dataclasses import dataclass, field

import numpy as np

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.paths import Follow, Status
from hoqlab.hoq.evaluation.runner import Runner
from hoqlab.hoq.evaluation.totals import shares
from hoqlab.hoq.evaluation.values import observe, value_order
from hoqlab.quantum.register import NO_QUBITS
from hoqlab.quantum.tensors import Array, trace_of

MOST_QUBITS = 10


@dataclass
class Behaviour:
    states: dict[str, Array] = field(default_factory=dict)
    """The joint state of each printed value's registers, with its probability as the trace."""
    diverges: float = 0.0
    unresolved: float = 0.0
    measurements: int = 0
    """How many measurements were followed, in all the branches together."""
    ket: Array | None = None
    """The pure state that a run with no measurement ends in, with the phase that its gates gave."""

    @property
    def lost(self) -> float:
        """The probability that is missing from 1 because a literal had a trace below 1."""
        missing = 1 - sum(map(trace_of, self.states.values())) - self.diverges - self.unresolved
        return missing if missing > 1e-9 else 0.0

    def masses(self) -> dict[str, float]:
        """The distribution, with whatever is not an outcome under its own name."""
        masses = {
            text: trace_of(self.states[text]) for text in sorted(self.states, key=value_order)
        }
        rest = {"(diverges)": self.diverges, "(unresolved)": self.unresolved, "(lost)": self.lost}
        return {name: mass for name, mass in (masses | rest).items() if mass > 0}

    def distance(self, other: "Behaviour") -> float:
        gaps = (
            np.abs(self.states.get(value, 0) - other.states.get(value, 0)).max()
            for value in self.states.keys() | other.states.keys()
        )
        return float(max([abs(self.diverges - other.diverges), *gaps]))


def behaviour(program: Program, budget: limits.Budget = limits.DEFAULT) -> Behaviour:
    seen, runner = Behaviour(), Runner(program, budget, Follow.NONZERO_PROBABILITY)
    last = NO_QUBITS
    for status, position, mass in shares(runner):
        if status is Status.VALUE and position:
            value = (end := observe(position.focus, position.store)).text
            if sum(end.sizes) > MOST_QUBITS:
                raise too_many_qubits()
            last = end.state_of(range(len(end.parts))) if end.parts else NO_QUBITS
            joint = mass * last.uncounted * last.density()
            seen.states[value] = seen.states.get(value, 0) + joint
        elif status is Status.DIVERGES:
            seen.diverges += mass
        else:
            seen.unresolved += mass
    seen.measurements = runner.measurements
    if seen.states and last.is_pure and not seen.measurements:
        seen.ket = last.data
    return seen


def too_many_qubits() -> HoqError:
    return HoqError("limit", f"states are compared on at most {MOST_QUBITS} qubits")
