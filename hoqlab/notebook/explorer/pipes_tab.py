"""The tab Pipes: the program as one piping, with the operations that its tokens meet."""

from collections.abc import Iterator

from hoqlab.draw.net.probabilities import Reduced
from hoqlab.draw.net.program_pipes import ProgramPiping
from hoqlab.goi.semantics.model import Model


class PipesTab:
    def __init__(self, model: Model) -> None:
        self._reduced, self._is_measured = Reduced(model), False
        self._piping = ProgramPiping(model, self._reduced)

    def act(self, action: str, argument: str) -> None:
        if action == "measure" and (measured := self._reduced.measured):
            shown = self._reduced if self._is_measured else measured
            self._piping = ProgramPiping(shown.model, shown)
            self._is_measured = shown is measured

    def live(self) -> Iterator[str]:
        yield self._reduced.html(self._is_measured, is_live=True)
        yield self._piping.figure(is_live=True)

    def static(self) -> Iterator[str]:
        yield self._reduced.html(self._is_measured)
        yield self._piping.figure()
