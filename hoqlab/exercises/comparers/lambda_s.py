"""Comparing terms of Lambda-S*, by their amplitudes on each basis state."""

from itertools import product

from hoqlab.exercises.comparers.comparer import Comparer
from hoqlab.exercises.comparers.inputs import MOST_INPUTS
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.lambda_s import types
from hoqlab.lambda_s.evaluation import Evaluation, basis_states, signature
from hoqlab.lambda_s.terms import Program


class LambdaSComparer(Comparer):
    constants = frozenset(("head", "tail", "up_r", "up_l", "zero"))

    def has_type(self, program: Program, written: str) -> bool:
        return types.is_below(program.term.type, self.calculus.program(f"zero[{written}]").term.of)

    def test_inputs(self, actual: Program, expected: Program) -> list[str] | None:
        shape = signature(expected.term.type)
        if shape is None or 1 << sum(shape.arguments) > MOST_INPUTS:
            title = f"terms of type `{expected.written_type()}` cannot be compared"
            reason = (
                f"they must be sums of basis states, or functions on at most {MOST_INPUTS:,} "
                "of them."
            )
            raise HoqError("type", title, reason=reason)
        if signature(actual.term.type) != shape:
            return None
        rows = product(*map(basis_states, shape.arguments))
        return [" ".join(f"|{bits}>" for bits in row) for row in rows]

    def differences(
        self, actual: Program, expected: Program, rounding: float
    ) -> tuple[object, object] | None:
        ours, theirs = Evaluation(actual), Evaluation(expected)
        first, second = ours.vector or {}, theirs.vector or {}
        gaps = (abs(complex(first.get(ket, 0) - second.get(ket, 0))) for ket in first | second)
        if actual.ring.same(first, second) or (rounding and max(gaps) < rounding):
            return None
        return ours, theirs
