"""Recording in a kernel, a frame at a time while it has nothing else to do."""

import asyncio
import os
import sys
from collections.abc import Callable
from time import monotonic
from typing import ClassVar

from IPython.display import display

from hoqlab.draw.backends import markup
from hoqlab.notebook.explorer.recording.recorder import Limits, Recorder
from hoqlab.notebook.explorer.tabs import Tabs

_LIMITS = Limits(size=300_000, work=50_000, work_for_extras=6_000)
_SIZE_OF_ALL, _LEAST_SIZE = 3_000_000, 60_000
"""A recording takes at most a fifth of what the kernel's others have left of `_SIZE_OF_ALL`."""
_QUIET = 1.0
"""The seconds that recording waits after a click or a new explorer."""
_ADVICE = "run this cell" + (
    "" if sys.platform == "emscripten" else " in Jupyter, with hoqlab installed"
)
_STILL = "With no kernel, a saved notebook shows only a still picture of this explorer."
_PENDING = (
    "Recording pending. Until it is made, saving keeps only a still picture of this explorer."
)
_RECORDED = "Recorded. Once the notebook is saved, this explorer plays with no kernel."


def is_wanted() -> bool:
    return os.environ.get("HOQLAB_RECORDING") != "off"


class RecordingOutput:
    """A recording in an output of its own, which is sent once however often the twin changes."""

    _open: ClassVar[list["RecordingOutput"]] = []
    _quiet_from: ClassVar[float] = 0

    def __init__(self, new_tabs: Callable[[], Tabs], twin: str, room: int) -> None:
        self._new_tabs, self._twin = new_tabs, twin
        self.size = min(_LIMITS.size, room)
        """The recording's bytes or, until it is made, the most that it may take."""
        self._is_done = False
        self._open.append(self)

    @classmethod
    def hold_back(cls) -> None:
        """Put off all recording, since the user is at work and must not wait."""
        cls._quiet_from = monotonic() + _QUIET

    def record_now(self) -> None:
        recorder, self._is_done = self._recorder(), True
        for _ in recorder.record():
            pass
        self._finish(recorder, update=False)

    def record_when_idle(self) -> None:
        self._display(_status(_PENDING), update=False)
        self.hold_back()
        self._task = asyncio.ensure_future(self._record_in_turn())

    def close(self) -> None:
        if self in self._open:
            self._open.remove(self)

    async def _record_in_turn(self) -> None:
        try:
            if await self._has_its_turn():
                recorder = self._recorder()
                for _ in recorder.record():
                    if not await self._has_its_turn():
                        break
                else:
                    return self._finish(recorder, update=True)
            self._display(_status(f"Not recorded. {_STILL}"), update=True)
        finally:
            self._is_done = True

    async def _has_its_turn(self) -> bool:
        """Wait for the user and for earlier recordings, and say if the explorer is still open."""
        await asyncio.sleep(0.001)
        while self in self._open:
            next_up = next((each for each in self._open if not each._is_done), None)
            if next_up is self and monotonic() >= self._quiet_from:
                return True
            await asyncio.sleep(0.1)
        return False

    def _recorder(self) -> Recorder:
        made = sum(each.size for each in self._open if each._is_done)
        size = min(self.size, max(_LEAST_SIZE, (_SIZE_OF_ALL - made) // 5))
        return Recorder(self._new_tabs, _LIMITS._replace(size=size))

    def _finish(self, recorder: Recorder, update: bool) -> None:
        stand_in = markup.div("hoq-stand-in", "Trust this notebook to step through a recording.")
        html = markup.div("hoq", stand_in) + recorder.html(_ADVICE, self._twin)
        said = _RECORDED if recorder.frames.openings else f"Too large to record. {_STILL}"
        # A live explorer hides the recording, and shows the status in its place.
        html = markup.div(f"hoq-recording {self._twin}", html)
        html += markup.element("div", _status(said), f"{self._twin}-status", style="display:none")
        self.size = len(html)
        self._display(html, update)

    def _display(self, html: str, update: bool) -> None:
        # An output of version 0.2.0 on the same page would hide a bare `.hoq-recording`'s status.
        data = {"text/html": markup.div("", html), "text/plain": ""}
        display(data, raw=True, display_id=f"{self._twin}-recording", update=update)


def _status(text: str) -> str:
    return markup.element("small", text, "hoq-recording-status", style="opacity:0.7")
