"""Sharing work and room among the tabs of a recording, and writing it as HTML."""

import logging
import zlib
from base64 import b64encode
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from hoqlab.draw.backends import markup
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.notebook.explorer import browser
from hoqlab.notebook.explorer.recording.frames import (
    Control,
    Frame,
    Frames,
    Full,
    Job,
    compact_json,
    controls,
)
from hoqlab.notebook.explorer.recording.views import ViewRecorder
from hoqlab.notebook.explorer.recording.walks import WalkRecorder, place_of
from hoqlab.notebook.explorer.steps_tab import Stepper
from hoqlab.notebook.explorer.tabs import Tabs
from hoqlab.support import progress

_STEPPERS = ("Steps", "Circuit")
_SHARE_OF_THE_STEPPERS = 0.5
"""What the steppers may take before the other tabs begin. They also get what those leave."""


class Limits(NamedTuple):
    size: int
    """The most bytes of HTML."""
    work: int
    """The most work, in the units of `progress.report`."""
    work_for_extras: int
    """The part of the work that goes to switches, boxes and folds, once all else is in."""


class _TooSlow(BaseException):
    """One frame has taken too much work. No handler in a tab may take this for its own error."""


class Recorder:
    def __init__(self, new_tabs: Callable[[], Tabs], limits: Limits) -> None:
        self._new_tabs, self._limits = new_tabs, limits
        self._code = {
            "script": browser.script() + _read("player.js"),
            "style": browser.style() + _read("player.css"),
        }
        # Base64 spends four bytes on three. The rest is for the element around it.
        room = (limits.size - 2_000) * 3 // 4 - len(zlib.compress(compact_json(self._code)))
        self.frames = Frames(room)
        self._work = progress.Work(limits.work)
        tabs = new_tabs()
        self._names = sorted(tabs, key=lambda name: name != tabs.current)
        """The tabs' names, that of the open one first."""
        self._walks: dict[str, WalkRecorder] = {}
        self._extras: list[Job] = []

    def record(self) -> Iterator[None]:
        """Record, and yield after each frame so that a kernel can do other things between them."""
        jobs = {name: self._tab(name) for name in self._names}
        steppers = [jobs.pop(name) for name in _STEPPERS if name in jobs]
        most, share = self._work.most, _SHARE_OF_THE_STEPPERS
        yield from self._share(steppers, share * most, share)
        yield from self._share(list(jobs.values()), most, 1)
        yield from self._share(steppers, most, 1)
        until = min(most, self._work.done + self._limits.work_for_extras)
        yield from self._share(self._extras, until, 1)

    def html(self, advice: str, twin: str) -> str:
        """The recording, in base64, so that no text of the user's can end its script.

        `advice` says how to get a live explorer, in words that follow "To go on,". `twin` is the
        class of the static copy, which the recording hides once it plays.
        """
        if not (openings := self.frames.openings):
            note = markup.note(f"This is too large to record. To step, {advice}.")
            return markup.div("hoq", note)
        first = next(name for name in self._names if name in openings)
        about = {"first": first, "advice": advice, "twin": twin}
        packed = zlib.compress(compact_json(self._code | about | self.frames.as_json()), 9)
        data = markup.element("script", b64encode(packed).decode(), type="text/plain")
        return data + markup.element("script", _read("start.js"))

    def _share(self, jobs: list[Job], until: float, share_of_room: float) -> Iterator[None]:
        """Run the jobs a frame at a time. The one that has had least so far goes next."""
        frames, work, had = self.frames, self._work, dict.fromkeys(jobs, 0.0)
        while had and work.done < until and frames.size < share_of_room * frames.room:
            job, size = min(had, key=had.__getitem__), frames.size
            # One slow frame must leave work for the other jobs.
            turn = progress.Work(work.left // min(2, len(had)), refusal=_TooSlow)
            goes_on = _advance(job, turn)
            work.count(turn.done)
            had[job] += turn.done / work.most + (frames.size - size) / frames.room
            if not goes_on:
                del had[job]
            yield

    def _opened_on(self, name: str) -> Tabs:
        tabs = self._new_tabs()
        tabs.current = name
        return tabs

    def _tab(self, name: str) -> Job:
        tabs = self._opened_on(name)
        if isinstance(tab := tabs[name], Stepper):
            walk = self._walks[name] = WalkRecorder(self.frames, tabs, tab)
            for switch in controls(tabs.live(), role="switch"):
                if switch.action != "notable":  # It changes no frame, so the player does it.
                    self._extras.append(self._switched(name, switch))
            yield from walk.record()
        else:
            view = ViewRecorder(self.frames, partial(self._opened_on, name), self._stepper_frame)
            self._extras.append(view.extras())
            yield from view.essentials()

    def _switched(self, name: str, switch: Control) -> Job:
        """Record the runs again with the switch on, each frame linked to its fellow."""
        tabs = self._opened_on(name)
        stepper = tabs[name]
        assert isinstance(stepper, Stepper)
        stepper.act(*switch)
        walk = WalkRecorder(self.frames, tabs, stepper)
        for work in walk.record():
            place = place_of(stepper)
            if fellow := self._walks[name].places.get(place):
                fellow.links[switch] = walk.places[place]
                walk.places[place].links[switch] = fellow
            yield work

    def _stepper_frame(self, tabs: Tabs) -> Frame | None:
        tab, walk = tabs[tabs.current], self._walks.get(tabs.current)
        return walk.places.get(place_of(tab)) if walk and isinstance(tab, Stepper) else None


def _advance(job: Job, turn: progress.Work) -> bool:
    """Record a frame, and say whether there are more. A job that fails keeps those it has made."""
    try:
        with progress.watched(lambda text: None), progress.within(turn):
            turn.count(next(job))
    except (StopIteration, Full, _TooSlow, HoqError):
        return False
    except Exception:  # A fault in a tab that nobody has opened must not fail the cell.
        logging.getLogger(__name__).exception("A tab could not be recorded.")
        return False
    return True


def _read(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
