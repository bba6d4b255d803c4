"""The live explorer: a widget that carries the tabs' HTML to the browser, and its clicks back.

A notebook that is reopened has lost the widget's model. So a static twin is an output of its own,
which the widget hides only once a kernel has answered it.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4
from weakref import WeakKeyDictionary

import anywidget
import traitlets
from IPython.core.interactiveshell import InteractiveShell
from IPython.display import display

from hoqlab.draw.backends import markup
from hoqlab.notebook.explorer.tabs import Tabs

_MOST_OPEN = 64
_MOST_OF_ONE_TEXT = 4
_HERE = Path(__file__).with_name("frontend")


class Explorer(anywidget.AnyWidget):
    _esm = "\n".join(
        (_HERE / name).read_text(encoding="utf-8") for name in ("diagram.js", "explorer.js")
    )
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

    def show_instead(self, tabs: Tabs) -> None:
        """As the only output, so that it replaces its last showing in one frame."""
        tabs.replay(self.tabs)
        self.tabs, self.view = tabs, tabs.live()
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


class _Origin(NamedTuple):
    """The run of a cell that opened an explorer."""

    cell: str | None
    """None where the front end does not name its cells."""
    run: object
    text: str


# A kernel keeps a widget until it is closed, so those that are off the screen must be.
_open: "WeakKeyDictionary[InteractiveShell, dict[Explorer, _Origin]]" = WeakKeyDictionary()


def explore(
    tabs: Tabs, shell: InteractiveShell, text: str, heading: Callable[[], None] = lambda: None
) -> None:
    """Show the tabs below a heading. `text` is what they were made from."""
    opened = _open.setdefault(shell, {})
    request = getattr(shell, "parent_header", None) or {}
    origin = _Origin(request.get("metadata", {}).get("cellId"), request.get("msg_id"), text)
    alike = [each for each, old in opened.items() if old.text == text]
    if alike and request.get("msg_type") == "comm_msg":  # A widget calls, as `interact` does.
        alike[-1].show_instead(tabs)
        return
    stale = {
        each
        for each, old in opened.items()
        if old.cell and old.cell == origin.cell and old.run != origin.run
    }
    stale.update([each for each in alike if not opened[each].cell][: 1 - _MOST_OF_ONE_TEXT])
    stale.update([each for each in opened if each not in stale][: 1 - _MOST_OPEN])
    for explorer in stale:
        explorer.close()
        del opened[explorer]
    heading()
    opened[explorer := Explorer(tabs)] = origin
    explorer.show()
