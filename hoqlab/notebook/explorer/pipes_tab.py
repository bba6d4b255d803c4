"""The tab Pipes: the program as one piping, with the operations that its tokens meet."""

from collections.abc import Iterator

from hoqlab.draw.net.program_pipes import ProgramPiping
from hoqlab.goi.semantics.model import Model


class PipesTab:
    def __init__(self, model: Model) -> None:
        self._piping = ProgramPiping(model)

    def act(self, action: str, argument: str) -> str | None:
        return None

    def live(self) -> Iterator[str]:
        return self._piping.blocks(is_live=True)

    def static(self) -> Iterator[str]:
        return self._piping.blocks()
