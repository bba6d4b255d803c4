"""What the explorer shows and does, in plain Python. The widget only carries it to a browser."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Protocol

from hoqlab.draw.backends import markup
from hoqlab.source.diagnostics import HoqError, headline

_MOST_REPLAYED = 200


class Tab(Protocol):
    def live(self) -> Iterable[str]:
        """Blocks of HTML, whose controls name their actions."""

    def static(self) -> Iterable[str]:
        """The same view with no controls, for where there is no kernel."""

    def act(self, action: str, argument: str) -> str | None:
        """Do what a control asks. It may name another tab to turn to."""


class Tabs:
    def __init__(self, makers: Mapping[str, Callable[[], Tab]], first: str) -> None:
        """Each tab is made when it is first opened."""
        self._makers = {name: cache(make) for name, make in makers.items()}
        self.current = first
        self._trouble = ""
        self._history: deque[tuple[str, str, str]] = deque(maxlen=_MOST_REPLAYED)

    def take_over(self, earlier: "Tabs") -> None:
        """Do again what was done to an explorer of the same text, so that the view stays put."""
        for self.current, action, argument in earlier._history:
            self.act(action, argument)
        self.current = earlier.current

    def __getitem__(self, name: str) -> Tab:
        return self._makers[name]()

    def act(self, action: str, argument: str = "") -> None:
        self._trouble = ""
        if action != "tab":
            self._history.append((self.current, action, argument))
        try:
            wanted = argument if action == "tab" else self[self.current].act(action, argument)
        except HoqError as error:
            self._trouble = f"That cannot be done ({headline(error)})."
        except KeyboardInterrupt:
            self._trouble = "Interrupted."
        else:
            self.current = wanted if wanted in self._makers else self.current

    def live(self) -> str:
        heads = [
            markup.button(
                name,
                "tab",
                name,
                role="tab",
                aria_selected=str(name == self.current).lower(),
                tabindex=0 if name == self.current else -1,
            )
            for name in self._makers
        ]
        blocks = self._blocks(lambda tab: tab.live())
        blocks += [markup.note(self._trouble)] if self._trouble else []
        body = markup.within_limit(blocks)
        return markup.element("div", "".join(heads), "hoq-tabs", role="tablist") + markup.element(
            "div", body, "hoq-panel", role="tabpanel", aria_label=self.current
        )

    def static(self) -> list[str]:
        return self._blocks(lambda tab: tab.static())

    def _blocks(self, view: Callable[[Tab], Iterable[str]]) -> list[str]:
        try:
            return list(view(self[self.current]))
        except HoqError as error:
            return [markup.note(f"This cannot be shown ({headline(error)}).")]
