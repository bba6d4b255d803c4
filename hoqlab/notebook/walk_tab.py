"""The Steps tab of any calculus."""

from collections.abc import Iterator
from typing import Any, Generic, Protocol

from hoqlab.draw.slide import Slide, slide_blocks
from hoqlab.source.stepping import Config, Line, Walk


class WalkTab(Generic[Config]):
    """The actions of a stepper. A calculus adds `live` and `static`."""

    def __init__(self, walk: Walk[Config]) -> None:
        self.walk = walk
        self.notable_only = False

    def act(self, action: str, argument: str) -> str | None:
        match action:
            case "step":
                self.walk.step(self.notable_only)
            case "back":
                self.walk.back(self.notable_only)
            case "restart":
                self.walk.restart()
            case "fork":
                self.walk.to_next_fork()
            case "go":
                self.walk.go_to(min(int(argument), self.walk.length))
            case "pick":
                self.walk.pick(int(argument) if argument else None)
            case "notable":
                self.notable_only = not self.notable_only
        return None


class LineView(Protocol):
    def slide(self, index: int) -> Slide: ...

    def static(self) -> Iterator[str]: ...


class LineTab(WalkTab[int]):
    def __init__(self, line: Line[Any], view: LineView) -> None:
        super().__init__(Walk(line))
        self.static = view.static
        self._view = view

    def live(self) -> Iterator[str]:
        return slide_blocks(self.walk, self._view.slide(self.walk.index), "", forks=False)
