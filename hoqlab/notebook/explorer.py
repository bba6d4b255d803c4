"""The live explorer: a widget that carries the tabs' HTML to the browser, and its clicks back.

A notebook that is reopened has lost the widget's model. So a static twin is an output of its own,
which the widget hides only once a kernel has answered it.
"""

from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

import anywidget
import traitlets
from IPython.core.interactiveshell import InteractiveShell
from IPython.display import display

from hoqlab.draw import markup
from hoqlab.notebook.tabs import Tabs

_MOST_OPEN = 64
_MOST_OF_ONE_TEXT = 4
_HERE = Path(__file__).parent


class Explorer(anywidget.AnyWidget):
    _esm = (_HERE / "explorer.js").read_text(encoding="utf-8")
    _css = markup.style_sheet("output.css") + (_HERE / "explorer.css").read_text(encoding="utf-8")

    view = traitlets.Unicode().tag(sync=True)
    twin = traitlets.Unicode().tag(sync=True)

    def __init__(self, tabs: Tabs) -> None:
        super().__init__(view=tabs.live(), twin=f"hoq-twin-{uuid4().hex}")
        self.tabs = tabs
        self.on_msg(self._receive)

    def __repr__(self) -> str:
        return f"hoqlab explorer: {self.tabs.current}"

    def show(self) -> None:
        display(self._twin(), raw=True, display_id=self.twin)
        display(self)

    def close(self) -> None:
        if self.comm is not None:
            self.layout.close()
        super().close()

    def _twin(self) -> dict[str, str]:
        page = markup.page(self.tabs.static(), "twin.css")
        return {"text/html": markup.div(f"hoq-twin {self.twin}", page), "text/plain": repr(self)}

    def _receive(self, widget: object, message: dict[str, Any], buffers: object) -> None:
        action = message.get("action")
        if action == "rest":
            display(self._twin(), raw=True, display_id=self.twin, update=True)
            return
        try:
            if action != "hello":
                self.tabs.act(str(action), str(message.get("argument", "")))
                self.view = self.tabs.live()
        finally:
            self.send({"done": action})


class Origin(NamedTuple):
    """The run of a cell that opened an explorer."""

    cell: str | None
    """None where the front end does not name its cells."""
    run: object
    text: str


class OpenExplorers:
    """A kernel keeps a widget until it is closed, so those that are off the screen must be."""

    def __init__(self) -> None:
        self._open: dict[Explorer, Origin] = {}

    def show(self, tabs: Tabs, shell: InteractiveShell, text: str) -> None:
        request = getattr(shell, "parent_header", None) or {}
        cell, run = request.get("metadata", {}).get("cellId"), request.get("msg_id")
        origin = Origin(cell, run, text)
        self._clear_cell(origin)
        alike = [
            each for each, old in self._open.items() if not old.cell and old.text == origin.text
        ]
        self._close({*alike[: 1 - _MOST_OF_ONE_TEXT], *list(self._open)[: 1 - _MOST_OPEN]})
        explorer = Explorer(tabs)
        self._open[explorer] = origin
        explorer.show()

    def _clear_cell(self, origin: Origin) -> None:
        """Close what earlier runs of the cell opened."""
        earlier = self._open.items()
        self._close(
            {
                each
                for each, old in earlier
                if old.cell and old.cell == origin.cell and old.run != origin.run
            }
        )

    def _close(self, explorers: set[Explorer]) -> None:
        for explorer in explorers:
            explorer.close()
            del self._open[explorer]
