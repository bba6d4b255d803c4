"""One `%%rpi` cell."""

from hoqlab.draw.companions.rpi_paths import PathsView
from hoqlab.notebook.explorer.steps_tab import LineTab
from hoqlab.notebook.magics.companion_cell import CompanionCell
from hoqlab.rpi import Result
from hoqlab.rpi.evaluation import MOST_STEPS, Evaluation, interpreter_for
from hoqlab.rpi.expressions import Program
from hoqlab.rpi.paths import Paths
from hoqlab.rpi.typecheck import checker
from hoqlab.source.stepping import Line


class RpiCell(CompanionCell):
    example, no_definitions, check_cell = (
        checker.EXAMPLE,
        checker.no_definitions,
        checker.check_cell,
    )

    def _result(self, program: Program) -> Result:
        return Result(Evaluation(program, self._flags.union, self._flags.max_steps or MOST_STEPS))

    def _steps(self, program: Program) -> LineTab:
        budget = self._flags.max_steps or MOST_STEPS
        paths = Paths(program, interpreter_for(program, self._flags.union, budget))
        line = Line(paths.columns)
        return LineTab(line, PathsView(paths, line))
