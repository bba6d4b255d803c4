"""Lambda-S*, as `run`, the magic and the exercises use it."""

from dataclasses import dataclass

from hoqlab.frontend.calculus import Companion
from hoqlab.frontend.limits import require_count
from hoqlab.frontend.stepping import Line
from hoqlab.lambda_s.evaluation import MOST_STEPS, Evaluation, rewritings
from hoqlab.lambda_s.result import Result
from hoqlab.lambda_s.rewriting import Rewriting
from hoqlab.lambda_s.scalars import Ring, ring_named
from hoqlab.lambda_s.syntax.parser import PARSER
from hoqlab.lambda_s.terms import Program
from hoqlab.lambda_s.typecheck import checker


@dataclass(frozen=True)
class LambdaS(Companion[Program, Result]):
    ring: str = "C"
    max_steps: int = MOST_STEPS

    example = "|0> + |1>"
    cycle_hint = "Lambda-S* has no recursion: every term has a normal form."
    parser, check_item = PARSER, staticmethod(checker.check_item)

    @property
    def magic(self) -> str:
        name = self.setting.name
        return "%%lambda_s" if name == "C" else f"%%lambda_s --ring {name}"

    @property
    def setting(self) -> Ring:
        return ring_named(self.ring)

    def result(self, program: Program) -> Result:
        return Result(Evaluation(program, self.max_steps))

    def steps(self, program: Program) -> tuple[Program, Line[Rewriting]]:
        require_count("max_steps", self.max_steps, least=1)
        return program, Line(lambda: rewritings(program, self.max_steps))
