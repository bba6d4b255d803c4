"""The paths of an application, a stage at a time: where each element goes, and which ones cancel.

The stages are the parts of `>>>` and `;`, also inside `first`, `second` and definitions.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple

from hoqlab.frontend.diagnostics import HoqError, located
from hoqlab.rpi import bases, types
from hoqlab.rpi.evaluation import lifted
from hoqlab.rpi.expressions import Program
from hoqlab.rpi.interpreter import Interpreter
from hoqlab.rpi.isomorphisms import Iso
from hoqlab.rpi.relations import Relation
from hoqlab.rpi.typecheck.checker import scheme_of
from hoqlab.rpi.values import Bag, Table, Value, enumerated

MOST_FOLLOWED = 64
"""The most elements of a set whose paths are followed one by one."""
_MOST_STAGES, _DEEPEST = 200, 20


class Column(NamedTuple):
    """A set, with the stage that led to it."""

    stage: str
    elements: Bag
    edges: list[tuple[Value, Value]] | None = None
    arrivals: Counter[Value] | None = None
    """How many paths end at each value."""

    def cancelled(self) -> list[Value]:
        return [value for value in self.arrivals or () if value not in self.elements]


class Paths:
    def __init__(self, program: Program, interpreter: Interpreter) -> None:
        """A relation alone runs on all its inputs: an element is then an input with its output."""
        self.program, self._interpreter = program, interpreter
        self.is_exclusive = interpreter.runner.is_exclusive
        self.is_map = types.is_map(program.type)
        self.stages: list[Relation] = []
        with located(program.source, program.span):
            if types.former(program.type) == "[":
                raise HoqError(
                    "type", "a list has no steps", hint="step through `r @ s`, or a relation."
                )
            self.start = self._from_all_inputs() if self.is_map else self._from_a_set()

    def _from_all_inputs(self) -> Bag:
        stages = self._split(self._interpreter.value(self.program.expression), _DEEPEST)
        self.stages = [Relation("second", (each,), each.caption) for each in stages]
        return Bag({(value, value): 1 for value in enumerated(types.parts(self.program.type)[0])})

    def _from_a_set(self) -> Bag:
        expression, value = self.program.expression, self._interpreter.value
        is_a_set = types.former(expression.type) in ("S", "outcome")
        if expression.form == "measure":
            expression, duals = expression.parts
            (vector,) = types.parts(types.resolved(duals.type))
            bases.require_basis(vectors := value(duals), *types.parts(vector))
            self.stages = [Relation("table", (bases.as_pairs(vectors),), "measure")]
        runs = "run" if expression.form == "run" and not is_a_set else "@"
        while expression.form == runs and len(self.stages) < _MOST_STAGES:
            step, expression = expression.parts
            self.stages[:0] = self._split(value(step), _DEEPEST)
        start = value(expression)
        return start if is_a_set else Bag({self._interpreter.as_data(start, expression): 1})

    def _split(self, whole: Relation | Iso | Table, depth: int) -> list[Relation]:
        """The stages of a relation, `depth` levels down. One with a single stage stays whole."""
        stages: list[Relation] = []
        if not isinstance(whole, Table) and depth:
            if whole.form in (">>>", ";", "def"):
                for part in whole.parts:
                    stages += self._split(part, depth - 1 if len(stages) < 16 else 0)
            elif whole.form == "first" or whole.form == "second":
                inner = self._split(whole.parts[-1], depth - 1)
                stages = [self._on_one_side(whole.form, each) for each in inner]
        return stages if 1 < len(stages) <= _MOST_STAGES else [lifted(whole)]

    def _on_one_side(self, side: Literal["first", "second"], stage: Relation) -> Relation:
        first = scheme_of("first").program
        assert first
        whole = (
            self._interpreter.derived(first, stage) if side == "first" else Relation(side, (stage,))
        )
        caption = f"({stage.caption})" if " " in stage.caption else stage.caption
        return Relation("def", (whole,), f"{side} {caption}")

    def columns(self) -> Iterator[Column]:
        runner, elements = self._interpreter.runner, self.start
        for stage in self.stages:
            with located(self.program.source, self.program.span):
                if stage is self.stages[-1] and self.program.expression.form == "measure":
                    bases.require_state(elements)
                column = Column(stage.caption, runner.apply(stage, elements))
                if len(elements) <= MOST_FOLLOWED:
                    images = {value: runner.apply(stage, Bag({value: 1})) for value in elements}
                    arrivals = Counter[Value]()
                    for value, image in images.items():
                        arrivals.update(
                            {each: ways * elements[value] for each, ways in image.items()}
                        )
                    edges = [(value, each) for value, image in images.items() for each in image]
                    column = column._replace(edges=edges, arrivals=arrivals)
            elements = column.elements
            yield column
