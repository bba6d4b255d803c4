"""RΠ, as `run`, the magic and the exercises use it."""

from dataclasses import dataclass

from hoqlab.frontend.calculus import Companion
from hoqlab.frontend.stepping import Line
from hoqlab.rpi.evaluation import MOST_STEPS, Evaluation, interpreter_for
from hoqlab.rpi.expressions import Program
from hoqlab.rpi.paths import Column, Paths
from hoqlab.rpi.result import Result
from hoqlab.rpi.syntax.parser import PARSER
from hoqlab.rpi.typecheck import checker


@dataclass(frozen=True)
class Rpi(Companion[Program, Result]):
    union: str = "exclusive"
    max_steps: int = MOST_STEPS

    example = "arr swap* @ {(F,T)}"
    cycle_hint = "RΠ has no recursion. A feedback loop is `trace r`."
    parser, check_item = PARSER, staticmethod(checker.check_item)

    @property
    def magic(self) -> str:
        return "%%rpi"

    def result(self, program: Program) -> Result:
        return Result(Evaluation(program, self.union, self.max_steps))

    def steps(self, program: Program) -> tuple[Paths, Line[Column]]:
        paths = Paths(program, interpreter_for(program, self.union, self.max_steps))
        return paths, Line(paths.columns)
