"""Comparing terms of RΠ, by their results on each value."""

from contextlib import suppress

from hoqlab.exercises.comparers.comparer import Comparer
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.rpi import types
from hoqlab.rpi.evaluation import Evaluation
from hoqlab.rpi.expressions import Program
from hoqlab.rpi.result import Result
from hoqlab.rpi.typecheck import checker
from hoqlab.rpi.values import enumerated, write


class RpiComparer(Comparer):
    constants = frozenset(("eta",))

    def has_type(self, program: Program, written: str) -> bool:
        wanted = str(checker.read_type(written))
        with suppress(HoqError):
            # A type variable must stay a variable: the answer has to work for any type.
            return str(self.calculus.program(f"(it : {wanted})", {"it": program}).type) == wanted
        return False

    def settled(self, program: Program, written: str) -> Program:
        if not types.variables(program.type) or not self.has_type(program, written):
            return program
        typed: Program = self.calculus.program(f"(it : {written})", {"it": program})
        return typed

    def test_inputs(self, actual: Program, expected: Program) -> list[str] | None:
        if not self.has_type(actual, expected.written_type()):
            return None
        form = {"R": "@ {{{}}}", "<->": "@ {}"}.get(types.former(expected.type))
        if form is None:
            return [""]
        return [form.format(write(value)) for value in enumerated(types.parts(expected.type)[0])]

    def differences(
        self, actual: Program, expected: Program, rounding: float
    ) -> tuple[object, object] | None:
        ours, theirs = Evaluation(actual), Evaluation(expected)
        return None if Result(ours).value == Result(theirs).value else (ours, theirs)
