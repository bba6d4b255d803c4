"""The tab Pipes: what the token for each edge of tree(M) meets."""

from collections.abc import Iterator

from hoqlab.draw.net import program_pipes
from hoqlab.goi.semantics.model import Model


class PipesTab:
    def __init__(self, model: Model) -> None:
        self._routes = program_pipes.routes(model)

    def act(self, action: str, argument: str) -> str | None:
        return None

    def live(self) -> Iterator[str]:
        return program_pipes.routes_blocks(self._routes)

    static = live
