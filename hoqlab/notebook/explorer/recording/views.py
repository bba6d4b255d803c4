"""Recording a tab that is no stepper: the frames that a few clicks lead to, the nearest first."""

import heapq
from collections.abc import Callable
from itertools import count

from hoqlab.notebook.explorer.diagram_tab import DiagramTab
from hoqlab.notebook.explorer.recording.frames import (
    Control,
    Frame,
    Frames,
    Job,
    controls,
    work_of_drawing,
)
from hoqlab.notebook.explorer.tabs import Tabs

_IN_THE_BROWSER = {"tab", "present", "save", "zoom", "play", "go", "fetch"}
_PLAYBACK = {"step", "back", "restart", "fork"}
_COSTS = {"step": 0, "back": 0, "restart": 0, "edge": 1, "visit": 2, "measure": 3}
"""The costs of the clicks that move the token or a run. The cheapest are recorded first."""
_COST_OF_AN_EXTRA = 100
_WORK_OF_A_LAYOUT = 3
"""A view is laid out afresh for each frame, so it costs this many times a stepper's."""

Clicks = tuple[Control, ...]


def _followed_by(clicks: Clicks, control: Control) -> Clicks:
    """The clicks and one more. Picking an edge undoes the picking of any other."""
    kept = (each for each in clicks if not each.action == control.action == "edge")
    return (*kept, control)


def _offered(html: str) -> list[Control]:
    left_out = _IN_THE_BROWSER | _PLAYBACK if " data-local" in html else _IN_THE_BROWSER
    return [each for each in controls(html) if each.action not in left_out]


class ViewRecorder:
    def __init__(
        self,
        frames: Frames,
        new_tabs: Callable[[], Tabs],
        frame_in_a_stepper: Callable[[Tabs], Frame | None],
    ) -> None:
        """Record the tab on which `new_tabs` opens."""
        self._frames, self._new_tabs = frames, new_tabs
        self._frame_in_a_stepper = frame_in_a_stepper
        self._tabs = new_tabs()
        self._name = self._tabs.current
        self._done: Clicks | None = ()
        """What brought the tabs to their present state, or None if they have left this tab."""
        self._by_html: dict[str, Frame] = {}
        self._by_clicks: dict[Clicks, Frame | None] = {}
        self._first_clicks: dict[Frame, Clicks] = {}
        self._waiting: list[tuple[int, int, Clicks]] = []
        self._links_to: dict[Clicks, list[tuple[Frame, Control]]] = {}
        self._arrivals = count()
        self._programs: dict[str, Clicks] = {}
        """The clicks that lead to each program of the tab Diagram."""

    def essentials(self) -> Job:
        yield from self._record(())
        while self._waiting and self._waiting[0][0] < _COST_OF_AN_EXTRA:
            yield from self._record(heapq.heappop(self._waiting)[-1])
        for clicks in self._programs.values():  # Last, since a loop's sums can take all the work.
            tab = self._replayed(clicks)[self._name]
            assert isinstance(tab, DiagramTab)
            for name, part in tab.fetched_parts():
                self._frames.patches[name] = self._frames.add(self._name, part)
                yield work_of_drawing(part)

    def extras(self) -> Job:
        while self._waiting:
            clicks = heapq.heappop(self._waiting)[-1]
            if clicks in self._by_clicks:
                continue
            yield from self._record(clicks)
            # What undoes a click, such as closing the box that it opened, has the same argument.
            for undoing, links in list(self._links_to.items()):
                last = undoing[-1]
                is_alike = last.argument == clicks[-1].argument and last.action not in _COSTS
                if is_alike and undoing[:-1] == clicks and links[0][0] is self._by_clicks[clicks]:
                    yield from self._record(undoing)

    def _record(self, clicks: Clicks) -> Job:
        tabs = self._go_to(clicks)
        if tabs.current == self._name:
            frame: Frame | None = self._frame(html := tabs.live(), clicks)
        else:
            frame, self._done, html = self._frame_in_a_stepper(tabs), None, ""
        self._by_clicks[clicks] = frame
        for before, control in self._links_to.pop(clicks, ()):
            self._link(before, control, clicks)
        if isinstance(tab := tabs[self._name], DiagramTab):
            self._programs.setdefault(tab.program_name, clicks)
        yield _WORK_OF_A_LAYOUT * work_of_drawing(html)

    def _go_to(self, clicks: Clicks) -> Tabs:
        """The tabs after these clicks. Unless one more click does it, new tabs get them all."""
        done, self._done = self._done, clicks
        if done is None or (clicks and _followed_by(done, clicks[-1]) != clicks):
            self._tabs = self._replayed(clicks)
        elif clicks:
            self._press(self._tabs, clicks[-1])
        return self._tabs

    def _replayed(self, clicks: Clicks) -> Tabs:
        tabs = self._new_tabs()
        for control in clicks:
            self._press(tabs, control)
        return tabs

    def _press(self, tabs: Tabs, control: Control) -> None:
        tabs.current = tabs[self._name].act(*control) or self._name

    def _frame(self, html: str, clicks: Clicks) -> Frame:
        if frame := self._by_html.get(html):
            self._done = self._first_clicks[frame]
            return frame
        frame = self._by_html[html] = self._frames.add(self._name, html)
        self._first_clicks[frame], self._by_clicks[clicks] = clicks, frame
        for control in _offered(html):
            self._link(frame, control, _followed_by(clicks, control))
        return frame

    def _link(self, frame: Frame, control: Control, clicks: Clicks) -> None:
        if after := self._by_clicks.get(clicks):
            frame.links[control] = after
        elif clicks not in self._by_clicks:
            if clicks not in self._links_to:
                cost = sum(_COSTS.get(each.action, _COST_OF_AN_EXTRA) for each in clicks)
                heapq.heappush(self._waiting, (cost, next(self._arrivals), clicks))
            self._links_to.setdefault(clicks, []).append((frame, control))
