"""One `%%lambda_s` cell."""

from hoqlab.draw.companions.lambda_s_steps import RewritesView
from hoqlab.lambda_s import Result
from hoqlab.lambda_s.evaluation import MOST_STEPS, Evaluation, rewritings
from hoqlab.lambda_s.scalars import ring_named
from hoqlab.lambda_s.terms import Program
from hoqlab.lambda_s.typecheck import checker
from hoqlab.notebook.explorer.steps_tab import LineTab
from hoqlab.notebook.magics.companion_cell import CompanionCell
from hoqlab.source.stepping import Line


class LambdaSCell(CompanionCell):
    example, no_definitions, check_cell = (
        checker.EXAMPLE,
        checker.no_definitions,
        checker.check_cell,
    )

    def _setting(self) -> object:
        return ring_named(self._flags.ring)

    def _result(self, program: Program) -> Result:
        return Result(Evaluation(program, self._flags.max_steps or MOST_STEPS))

    def _steps(self, program: Program) -> LineTab:
        line = Line(lambda: rewritings(program, self._flags.max_steps or MOST_STEPS))
        return LineTab(line, RewritesView(program, line))
