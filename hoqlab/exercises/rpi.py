"""Comparing terms of RΠ, by their results on each value."""

from contextlib import suppress

from hoqlab.exercises.languages import Language
from hoqlab.rpi import Result, types
from hoqlab.rpi.evaluation import Evaluation
from hoqlab.rpi.expressions import Program
from hoqlab.rpi.typecheck import checker
from hoqlab.rpi.values import enumerated, write
from hoqlab.source.cells import Cell
from hoqlab.source.definitions import Definitions
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.text import Source


class Rpi(Language):
    magic = "%%rpi"

    def draft(self) -> Definitions[Program]:
        return checker.no_definitions().draft()

    def check_cell(self, source: Source, draft: Definitions[Program]) -> Cell[Program]:
        return checker.check_cell(source, draft)

    def has_type(self, program: Program, written: str) -> bool:
        wanted = str(checker.read_type(written))
        with suppress(HoqError):
            # A small letter in the type must stay one: the answer has to work for any type.
            return str(self.program(f"(it : {wanted})", {"it": program}).type) == wanted
        return False

    def trials(self, actual: Program, expected: Program) -> list[str] | None:
        if not self.has_type(actual, expected.written_type()):
            return None
        form = {"R": "@ {{{}}}", "<->": "@ {}"}.get(types.former(expected.type))
        if form is None:
            return [""]
        return [form.format(write(value)) for value in enumerated(types.parts(expected.type)[0])]

    def result(self, program: Program) -> Result:
        return Result(Evaluation(program))

    def differences(self, actual: Program, expected: Program) -> tuple[object, object] | None:
        ours, theirs = Evaluation(actual), Evaluation(expected)
        return None if Result(ours).value == Result(theirs).value else (ours, theirs)
