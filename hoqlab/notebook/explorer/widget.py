"""The explorer in Jupyter: widgets that carry the tabs' HTML to the browser, and the clicks back.

anywidget gives a widget 2 s to import its module, and after that drops every message to it. A busy
browser takes longer. So the anywidget, `_Mount`, only holds a place on the page and loads the small
`loader.js`. Messages go through `Explorer`, a plain widget with no deadline, and the rest of the
browser's code is in `_FrontEnd`, of which a kernel has one.

A reopened notebook has lost all these. So each explorer has a static copy, its twin, in an output
of its own, and a recording in a third. The recording hides the twin if its script may run. Both are
hidden once a kernel has answered the browser.
"""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, NamedTuple
from uuid import uuid4
from weakref import WeakKeyDictionary

import anywidget
import ipywidgets
import traitlets
from IPython.core.interactiveshell import InteractiveShell
from IPython.display import display
from ipywidgets.widgets import widget as widget_module

from hoqlab.draw.backends import markup, printed
from hoqlab.notebook.explorer import browser
from hoqlab.notebook.explorer.recording import background
from hoqlab.notebook.explorer.tabs import Tabs

_MOST_OPEN = 64
_MOST_OF_ONE_TEXT = 4
_MOST_BYTES = 990_000
"""The most bytes that a twin and its recording take together."""


class _FrontEnd(ipywidgets.Widget):  # type: ignore[misc]
    script = traitlets.Unicode(browser.script() + "\nexport { Explorer };").tag(sync=True)
    style = traitlets.Unicode(browser.style()).tag(sync=True)

    _latest: ClassVar["_FrontEnd | None"] = None

    @classmethod
    def shared_id(cls, failed: str | None = None) -> str:
        """The id of the kernel's front end, sent anew if it was closed or failed to load."""
        if cls._latest is None or cls._latest.comm is None or cls._latest.model_id == failed:
            cls._latest = cls()
        return str(cls._latest.model_id)


class _Mount(anywidget.AnyWidget):
    _esm = Path(__file__).with_name("loader.js").read_text(encoding="utf-8")

    explorer = traitlets.Unicode().tag(sync=True)
    """The id of the `Explorer` that is shown here."""

    def __repr__(self) -> str:
        return "hoqlab explorer"


class Explorer(ipywidgets.Widget):  # type: ignore[misc]
    view = traitlets.Unicode().tag(sync=True)
    """The HTML that is on show."""
    twin = traitlets.Unicode().tag(sync=True)
    """The twin's CSS class, which is also its display id."""
    front_end = traitlets.Unicode().tag(sync=True)
    """The id of the `_FrontEnd`."""

    def __init__(self, tabs: Tabs) -> None:
        twin = f"hoq-twin-{uuid4().hex}"
        super().__init__(view=tabs.live(), twin=twin, front_end=_FrontEnd.shared_id())
        self.tabs = tabs
        self._mount = _Mount(explorer=self.model_id)
        self._recording: background.RecordingOutput | None = None
        self._twin_size = 0
        self.on_msg(self._receive)

    def __repr__(self) -> str:
        return f"hoqlab explorer: {self.tabs.current}"

    def show(self) -> None:
        self._show_twin(update=False)
        display(self._mount)

    def record(self, new_tabs: Callable[[], Tabs], is_watched: bool) -> None:
        """Record the explorer: at once if nobody watches, since nbconvert loses a late output."""
        room = _MOST_BYTES - self._twin_size
        self._recording = background.RecordingOutput(new_tabs, self.twin, room)
        if is_watched:
            self._recording.record_when_idle()
        else:
            self._recording.record_now()

    def show_instead(self, tabs: Tabs) -> None:
        """Show other tabs, with no twin: a single output replaces the last without flicker."""
        self._stop_recording()
        tabs.replay(self.tabs)
        self.tabs, self.view = tabs, tabs.live()
        display(self._mount)

    def close(self) -> None:
        self._stop_recording()
        if self.comm is not None:
            self._mount.layout.close()
            self._mount.close()
        super().close()

    def _stop_recording(self) -> None:
        if self._recording:
            self._recording.close()

    def _show_twin(self, update: bool) -> None:
        """Show the static copy, unless it would not fit beside the recording."""
        page = markup.page(self.tabs.static(), "twin.css")
        twin = printed.bundle(markup.div(f"hoq-twin {self.twin}", page), repr(self))
        size = len(json.dumps(twin))
        if not self._recording or size + self._recording.size <= _MOST_BYTES:
            self._twin_size = size
            display(twin, raw=True, display_id=self.twin, update=update)

    def _receive(self, widget: object, message: dict[str, Any], buffers: object) -> None:
        action = message.get("action")
        background.RecordingOutput.hold_back()
        if action == "resend":
            self.front_end = _FrontEnd.shared_id(failed=self.front_end)
            return
        if action == "rest":  # The user has paused, so the twin catches up.
            self._show_twin(update=True)
            return
        shown = self.tabs.current
        try:
            if action != "hello":
                self.tabs.act(str(action), str(message.get("argument", "")))
                self.view = self.tabs.live()
        except KeyboardInterrupt:  # A slow tab was being drawn, and the old one is still on show.
            self.tabs.current = shown
        finally:
            self.send({"done": action})


class _Origin(NamedTuple):
    """The run of a cell that opened an explorer."""

    cell: str | None
    """The cell's id, or None where the front end does not name its cells."""
    run: object
    text: str
    outputs: frozenset[str]
    """The ids of the `Output` widgets that it is shown in. Each `interact` has one."""


def _capturing_outputs() -> frozenset[str]:
    # ipywidgets 8 has renamed its list of widgets.
    registry = getattr(widget_module, "_instances", None)
    if registry is None:
        registry = ipywidgets.Widget.widgets
    return frozenset(
        key for key, each in registry.items() if isinstance(each, ipywidgets.Output) and each.msg_id
    )


# A kernel keeps a widget until it is closed, so those that are off the screen must be.
_open: "WeakKeyDictionary[InteractiveShell, dict[Explorer, _Origin]]" = WeakKeyDictionary()


def explore(
    new_tabs: Callable[[], Tabs], shell: InteractiveShell, text: str, heading: Callable[[], None]
) -> None:
    """Show new tabs below a heading. `text` is what they are made from."""
    tabs, opened = new_tabs(), _open.setdefault(shell, {})
    request = getattr(shell, "parent_header", None) or {}
    cell, outputs = request.get("metadata", {}).get("cellId"), _capturing_outputs()
    origin = _Origin(cell, request.get("msg_id"), text, outputs)
    alike = [each for each, old in opened.items() if (old.text, old.outputs) == (text, outputs)]
    # A widget calls, as `interact` does. One call may show the same text several times.
    earlier = [each for each in alike if opened[each].run != origin.run]
    if earlier and request.get("msg_type") == "comm_msg":
        explorer = earlier[0 if outputs else -1]
        opened[explorer] = opened[explorer]._replace(run=origin.run)
        explorer.show_instead(tabs)
        return
    # Close those from an earlier run of this cell. Where cells have no ids, go by their text.
    of_the_cell = [each for each, old in opened.items() if cell and old.cell == cell]
    stale = {each for each in of_the_cell if opened[each].run != origin.run}
    stale.update([each for each in alike if not opened[each].cell][: 1 - _MOST_OF_ONE_TEXT])
    stale.update([each for each in opened if each not in stale][: 1 - _MOST_OPEN])
    for explorer in stale:
        explorer.close()
        del opened[explorer]
    heading()
    opened[explorer := Explorer(tabs)] = origin
    explorer.show()
    # What an `Output` widget holds is not saved with the notebook, so it needs no recording.
    if hasattr(shell, "kernel") and background.is_wanted() and not outputs:
        # Only a front end with a user lets the kernel ask for input.
        explorer.record(new_tabs, is_watched=request.get("content", {}).get("allow_stdin", True))
