"""One run of a program: its value and, for a relation, its pairs and its matrix."""

from functools import cached_property
from typing import NamedTuple

from hoqlab.frontend.diagnostics import HoqError, located
from hoqlab.frontend.limits import require_count
from hoqlab.frontend.text import shorten
from hoqlab.rpi import bases, types
from hoqlab.rpi.expressions import Program
from hoqlab.rpi.interpreter import Interpreter
from hoqlab.rpi.isomorphisms import Iso
from hoqlab.rpi.relations import Relation, Runner, as_relation
from hoqlab.rpi.values import Bag, Value, enumerated, require_enumerable, size

MOST_STEPS = 10_000_000
LARGEST_TABULATED = 256
"""The pairs of a relation on more values are found only when they are asked for."""


class Matrix(NamedTuple):
    """A column for each input, and a row for each output."""

    inputs: list[Value]
    outputs: list[Value]
    pairs: Bag

    def rank(self) -> int:
        columns = {value: Bag() for value in self.inputs}
        for (source, target), ways in self.pairs.items():
            columns[source][target] = ways
        return bases.rank(bases.as_bits(list(columns.values()), self.outputs))

    def is_invertible(self) -> bool:
        return len(self.inputs) == len(self.outputs) == self.rank()


def interpreter_for(program: Program, union: object, most_steps: int) -> Interpreter:
    require_count("max_steps", most_steps, least=1)
    if union not in ("exclusive", "ordinary"):
        title = f"the union must be 'exclusive' or 'ordinary', not {shorten(repr(union))}"
        raise HoqError("syntax", title)
    return Interpreter(Runner(union == "exclusive", most_steps), program.source)


def lifted(value: Value) -> Relation:
    if isinstance(value, Iso):
        return Relation("arr", (value,), value.caption)
    return as_relation(value)


class Evaluation:
    def __init__(
        self, program: Program, union: str = "exclusive", most_steps: int = MOST_STEPS
    ) -> None:
        self.program = program
        self.interpreter = interpreter_for(program, union, most_steps)
        self.is_exclusive = self.interpreter.runner.is_exclusive
        self.is_map = types.is_map(program.type)
        with located(program.source, program.span):
            self.value = self.interpreter.value(program.expression)
            if self.is_map and not types.variables(domain := types.parts(program.type)[0]):
                require_enumerable(domain)
                if size(domain) <= LARGEST_TABULATED:
                    _ = self.pairs  # Now, so that any error in them is raised by the run.

    @cached_property
    def pairs(self) -> Bag | None:
        """The (input, output) pairs of a relation or an isomorphism whose input type is known."""
        if not self.is_map or types.variables(domain := types.parts(self.program.type)[0]):
            return None
        with located(self.program.source, self.program.span):
            return self.interpreter.runner.pairs(lifted(self.value), enumerated(domain))

    @cached_property
    def matrix(self) -> Matrix | None:
        if self.pairs is None or types.variables(self.program.type):
            return None
        with located(self.program.source, self.program.span):
            inputs, outputs = map(enumerated, types.parts(self.program.type))
        return Matrix(inputs, outputs, self.pairs)
