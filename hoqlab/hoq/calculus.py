"""Hoq and qλℓ, as the workspace, the magics and the exercises use them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from hoqlab.frontend import limits
from hoqlab.frontend.calculus import Calculus
from hoqlab.frontend.cells import Cell
from hoqlab.frontend.definitions import Definitions
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import Source
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.hoq.result import Result
from hoqlab.hoq.syntax.parser import CellReader
from hoqlab.hoq.typecheck.cell import check_cell, no_definitions
from hoqlab.hoq.typecheck.checker import Checker
from hoqlab.hoq.typecheck.dialects import Dialect, blame_measurement, dialect_named, withdraw_split
from hoqlab.hoq.typecheck.inference.elaboration import NewChecker
from hoqlab.quantum.gates import Gate


def _gate_of(program: Program) -> Gate:
    from hoqlab.hoq.circuit.as_gate import gate_of  # Few programs need it, and it is slow to load.

    return gate_of(program)


@dataclass(frozen=True)
class Hoq(Calculus[Program, Result]):
    dialect: str = "hoq"
    budget: limits.Budget = field(default_factory=lambda: limits.DEFAULT)
    names: Mapping[str, object] = field(default_factory=dict)
    """The Python values that `$x` reads."""
    may_import: bool = True

    example = "meas (H (new |0>))"

    @property
    def magic(self) -> str:
        return "%%hoq --dialect ql" if self.setting is Dialect.QL else "%%hoq"

    @property
    def setting(self) -> Dialect:
        return dialect_named(self.dialect)

    def no_definitions(self) -> Definitions[Program]:
        return no_definitions()

    def check_cell(
        self, source: Source, draft: Definitions[Program], checker: NewChecker = Checker
    ) -> Cell[Program]:
        reader = CellReader(self.names, self.budget, self.may_import)
        return check_cell(source, reader, draft, _gate_of, checker)

    def result(self, program: Program) -> Result:
        return Result(Evaluation(program, self.budget))

    @contextmanager
    def checking(
        self, source: Source, definitions: Definitions[Program]
    ) -> Iterator[Cell[Program]]:
        """If qλℓ refuses a cell that Hoq accepts, the error says how the two differ."""
        with definitions.drafting(self.setting) as draft:
            try:
                cell = self.check_cell(source, draft)
            except HoqError as error:
                if draft.setting is Dialect.QL and not error._blames_setting:
                    withdraw_split(error)
                    with suppress(HoqError):
                        self.check_cell(source, definitions.draft(Dialect.HOQ))
                        blame_measurement(error)
                raise
            yield cell
