"""The tab Steps: a run, one step at a time, in Hoq or in a companion calculus."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Generic, Protocol

from hoqlab.draw.backends import markup
from hoqlab.draw.circuit.miniature import Miniature
from hoqlab.draw.hoq.run import run_blocks
from hoqlab.draw.hoq.steps import SlideMaker
from hoqlab.draw.slide import Slide, slide_blocks
from hoqlab.frontend.stepping import Config, Line, Walk
from hoqlab.hoq.stepper.machine import HoqMachine, Snapshot, run_of

_STATIC_STEPS = 60


class Stepper(Generic[Config]):
    """What the buttons of a stepper do. A subclass adds the views, `live` and `static`."""

    def __init__(self, walk: Walk[Config]) -> None:
        self.walk = walk
        self.notable_only = False

    def act(self, action: str, argument: str) -> None:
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

    def bookmark(self) -> Callable[[], None]:
        """A function that comes back to this step of this run."""
        picks = {fork: pick.outcome for fork, pick in self.walk.trail().items()}
        return partial(self.walk.follow, picks, self.walk.index)


class LineView(Protocol):
    """How `draw` paints a run that never forks: a slide for each step, or all in a list."""

    def slide(self, index: int) -> Slide: ...

    def static(self) -> Iterator[str]: ...


class CompanionStepsTab(Stepper[int]):
    def __init__(self, line: Line[Any], view: LineView) -> None:
        super().__init__(Walk(line))
        self.static = view.static
        self._view = view

    def live(self) -> Iterator[str]:
        return slide_blocks(self.walk, self._view.slide(self.walk.index), "", forks=False)


class StepsTab(Stepper[Snapshot]):
    def __init__(self, machine: HoqMachine, seed: int | None, miniature: Miniature) -> None:
        super().__init__(Walk(machine, seed))
        self._miniature = miniature
        self.machine = machine
        self.presenter = SlideMaker(machine)

    def act(self, action: str, argument: str) -> None:
        self.presenter.as_in_paper ^= action == "paper"
        super().act(action, argument)

    def bookmark(self) -> Callable[[], None]:
        """A way back that forgets the states named since, so that no run's numbers have a gap."""
        go_back, numbers = super().bookmark(), dict(self.presenter.numbers)

        def come_back() -> None:
            go_back()
            self.presenter.numbers = dict(numbers)

        return come_back

    def paper_switch(self) -> str:
        if self.machine.program.beyond_paper:
            return ""
        return markup.switch("The paper's ρ and weights", "paper", self.presenter.as_in_paper)

    def live(self) -> Iterator[str]:
        switches = markup.switch("Quantum steps only", "notable", self.notable_only)
        switches += self.paper_switch()
        now = self.walk.current
        has_ended = now.path.position.focus.is_value
        circuit = self._miniature.for_steps(now.path.outcomes, now.operations, has_ended)
        slide = self.presenter.slide(now)._replace(below_html=circuit)
        return slide_blocks(self.walk, slide, switches, forks=True)

    def static(self) -> Iterator[str]:
        """The run from its start or, if the user is far into a long one, from the current step."""
        now = self.walk.current
        first = now if now.steps > _STATIC_STEPS else None
        # Not through `self.presenter`, which numbers the states ρ₁, ρ₂, … as they are first shown.
        # States that only this list shows would leave gaps in the live view's numbers.
        yield from run_blocks(run_of(self.machine, now.path.outcomes, _STATIC_STEPS, first))
