"""The explorer's state: its tabs, which one is open, and the HTML for it. It needs no widget."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Protocol

from hoqlab.draw.backends import markup
from hoqlab.draw.hoq.results import error_html
from hoqlab.frontend.diagnostics import HoqError, headline
from hoqlab.frontend.text import shorten

_MOST_REPLAYED = 200
_KEYS = {
    "→": "step",
    "←": "back",
    "0 1": "outcome",
    "T": "next tab",
    "Shift+T": "previous tab",
    "Esc": "leave",
}
_FOOT = markup.div("hoq-foot", *(f"<span><b>{key}</b> {use}</span> " for key, use in _KEYS.items()))
"""The line at the foot of the screen, while presenting."""


class Tab(Protocol):
    def live(self) -> Iterable[str]:
        """The tab as blocks of HTML.

        A click on an element with a `data-action` comes back as `act`. So does the text of an
        `<input type="text">`, on Enter or when it is left, after the field's own `data-argument`.
        """

    def static(self) -> Iterable[str]:
        """The tab with no controls, for where there is no kernel."""

    def act(self, action: str, argument: str) -> str | None:
        """Do what a control asks. Returns the name of another tab to open, or None."""


class Tabs:
    def __init__(self, makers: Mapping[str, Callable[[], Tab]], first: str) -> None:
        """Each tab is made when it is first opened."""
        self._makers = {name: cache(make) for name, make in makers.items()}
        self.current = first
        self._error_note = ""
        self._history: deque[tuple[str, str, str]] = deque(maxlen=_MOST_REPLAYED)

    def replay(self, earlier: "Tabs") -> None:
        """Replay the user's actions on an earlier explorer, so that this one shows the same."""
        for self.current, action, argument in earlier._history:
            self.act(action, argument)
        self.current = earlier.current

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __getitem__(self, name: str) -> Tab:
        return self._makers[name]()

    def act(self, action: str, argument: str = "") -> None:
        self._error_note = ""
        if action != "tab":
            self._history.append((self.current, action, argument))
        try:
            wanted = argument if action == "tab" else self[self.current].act(action, argument)
        except Exception as error:
            self._error_note = f"That cannot be done ({_cause(error)})."
        except KeyboardInterrupt:
            self._error_note = "Interrupted."
        else:
            self.current = wanted if wanted in self._makers else self.current

    def live(self) -> str:
        heads = [_head(name, name == self.current) for name in self._makers]
        blocks = self._blocks(lambda tab: tab.live())
        blocks += [markup.note(self._error_note)] if self._error_note else []
        body = markup.within_limit(blocks)
        bar = markup.div(
            "hoq-bar",
            markup.element("div", "".join(heads), "hoq-tabs", role="tablist"),
            markup.button("Save", "save", title="Save what this tab shows as an SVG file"),
            markup.button("Present", "present", title="Fill the screen", aria_pressed="false"),
        )
        panel = markup.element("div", body, "hoq-panel", role="tabpanel", aria_label=self.current)
        return bar + panel + _FOOT

    def static(self) -> list[str]:
        return self._blocks(lambda tab: tab.static())

    def _blocks(self, view: Callable[[Tab], Iterable[str]]) -> list[str]:
        try:
            return list(view(self[self.current]))
        except Exception as error:
            if isinstance(error, HoqError) and error.kind == "type":  # It says where, and why.
                return [error_html(error)]
            return [markup.note(f"This cannot be shown ({_cause(error)}).")]


def _head(name: str, is_open: bool) -> str:
    state = {"aria_selected": str(is_open).lower(), "tabindex": 0 if is_open else -1}
    return markup.button(name, "tab", name, role="tab", **state)


def _cause(error: Exception) -> str:
    """An error in one line. A tab that fails must leave the explorer and the other tabs working."""
    if isinstance(error, HoqError):
        return headline(error)
    return shorten(f"{type(error).__name__}: {error}", 200)
