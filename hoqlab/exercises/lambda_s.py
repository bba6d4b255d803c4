"""Comparing terms of Lambda-S*, by their amplitudes on each basis state."""

from itertools import product

from hoqlab.exercises.inputs import MOST_INPUTS
from hoqlab.exercises.languages import Language
from hoqlab.lambda_s import Result, types
from hoqlab.lambda_s.evaluation import Evaluation, basis_states, signature
from hoqlab.lambda_s.scalars import ring_named
from hoqlab.lambda_s.terms import Program
from hoqlab.lambda_s.typecheck import checker
from hoqlab.source.cells import Cell
from hoqlab.source.definitions import Definitions
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.text import Source


class LambdaS(Language):
    def __init__(self, ring: str) -> None:
        self._ring = ring_named(ring)
        self.magic = "%%lambda_s" + f" --ring {self._ring.name}" * (self._ring.name != "C")

    def draft(self) -> Definitions[Program]:
        return checker.no_definitions().draft(self._ring)

    def check_cell(self, source: Source, draft: Definitions[Program]) -> Cell[Program]:
        return checker.check_cell(source, draft)

    def has_type(self, program: Program, written: str) -> bool:
        return types.is_below(program.term.type, self.program(f"zero[{written}]").term.of)

    def trials(self, actual: Program, expected: Program) -> list[str] | None:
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

    def result(self, program: Program) -> Result:
        return Result(Evaluation(program))

    def differences(self, actual: Program, expected: Program) -> tuple[object, object] | None:
        ours, theirs = Evaluation(actual), Evaluation(expected)
        return None if self._ring.same(ours.vector or {}, theirs.vector or {}) else (ours, theirs)
