"""The Steps tab of any calculus."""

from typing import Generic

from hoqlab.source.stepping import Config, Walk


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
