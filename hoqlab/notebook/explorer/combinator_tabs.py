"""The tabs Diagram and Pipes for a `Piping`, an element of the GoI combinatory algebra."""

from collections.abc import Iterator

from hoqlab.draw.algebra import pipes
from hoqlab.draw.algebra.string_diagrams import strings_blocks
from hoqlab.draw.backends import markup
from hoqlab.draw.slide import playback_buttons
from hoqlab.goi.algebra.pipings import Piping
from hoqlab.goi.algebra.string_diagrams import string_diagram_of
from hoqlab.notebook.explorer.tabs import Tabs


def combinator_tabs(piping: Piping) -> Tabs:
    return Tabs(
        {"Diagram": lambda: StringDiagramTab(piping), "Pipes": lambda: PipingPipesTab(piping)},
        "Diagram",
    )


class StringDiagramTab:
    def __init__(self, piping: Piping) -> None:
        self._name = repr(piping)
        self._stages = [string_diagram_of(piping._net)]

    def act(self, action: str, argument: str) -> None:
        if action == "step" and (straighter := self._stages[-1].straightened()):
            self._stages.append(straighter)
        elif action in ("back", "restart"):
            del self._stages[max(1, len(self._stages) - 1) if action == "back" else 1 :]

    def live(self) -> Iterator[str]:
        strings, done = self._stages[-1], len(self._stages) - 1
        is_straight = strings.straightened() is None
        if done or not is_straight:
            buttons = playback_buttons(not done, is_straight, "Straighten")
            cancels = "The marked pair faces each other, so it cancels."
            said = "Nothing more cancels." if is_straight else cancels
            yield markup.div("hoq-controls", *buttons, markup.aside(said))
        yield from strings_blocks(strings, self._name, marks_the_next_pair=True)

    def static(self) -> Iterator[str]:
        return strings_blocks(self._stages[-1], self._name)


class PipingPipesTab:
    def __init__(self, piping: Piping) -> None:
        self._piping = piping

    def act(self, action: str, argument: str) -> None:
        """The tab has no controls."""

    def live(self) -> Iterator[str]:
        return pipes.pipes_blocks(self._piping)

    static = live
