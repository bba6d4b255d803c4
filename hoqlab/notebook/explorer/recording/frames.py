"""The frames of a recording, and their packed form, which `player.js` unpacks."""

import json
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from itertools import pairwise
from typing import NamedTuple

_CONTROL = re.compile(r'<(?!input)\w+ ([^<>]*?\bdata-action="[^<>]*)>')
_ATTRIBUTE = re.compile(r'([\w-]+)="([^"]*)"')
_BYTES_OF_LINKS = 24
"""What a frame's links take once they are compressed, with some to spare."""

Part = str | list[int]
"""A piece of HTML from one `<` to the next, or the start and length of a run of earlier pieces."""


Job = Iterator[int]
"""The recording of a part of a tab, which yields each frame's work that was not reported."""


def work_of_drawing(html: str) -> int:
    """The work of drawing and packing a frame, in the units of `progress.report`."""
    return 10 + html.count("<") // 12


class Control(NamedTuple):
    action: str
    argument: str = ""


def controls(html: str, role: str | None = None) -> list[Control]:
    """The controls that can be pressed, in the order of the page."""
    tags = (dict(_ATTRIBUTE.findall(tag)) for tag in _CONTROL.findall(html))
    found = (
        Control(tag["data-action"], unescape(tag.get("data-argument", "")))
        for tag in tags
        if tag.get("aria-disabled") != "true" and role in (None, tag.get("role"))
    )
    return list(dict.fromkeys(found))


@dataclass(eq=False)
class Frame:
    number: int
    tab: str
    parts: list[Part]
    links: dict[Control, "Frame"] = field(default_factory=dict)
    step: int | None = None
    """The frame's position on a stepper's slider."""
    is_notable: bool = False
    chances: list[float] = field(default_factory=list)
    """The probability of each outcome, if the frame is a fork."""

    def as_json(self) -> dict[str, object]:
        links = {" ".join(control): frame.number for control, frame in self.links.items()}
        return {
            "tab": self.tab,
            "links": links,
            "step": self.step,
            "isNotable": self.is_notable,
            "chances": self.chances,
        }


class Full(Exception):
    """There is no room for this frame."""


class Frames:
    """The frames so far.

    They differ little, but lie too far apart for deflate to notice. So each is first written as
    runs of what came before.
    """

    def __init__(self, room: int) -> None:
        self.room, self.size = room, 0
        """The bytes that the frames may take and do take, after compression."""
        self.all: list[Frame] = []
        self.openings: dict[str, Frame] = {}
        """The frame that each tab opens on."""
        self.patches: dict[str, Frame] = {}
        """Parts of frames, by name, which the player puts in for the labels that are fetched."""
        self._pieces: list[str] = []
        self._latest: dict[tuple[str, ...], int] = {}
        self._gauge = zlib.compressobj()

    def add(self, tab: str, html: str) -> Frame:
        pieces = html.split("<")
        parts = list(self._as_runs(pieces))
        gauge = self._gauge.copy()
        size = len(gauge.compress(compact_json(parts)) + gauge.flush(zlib.Z_SYNC_FLUSH))
        if self.size + size + _BYTES_OF_LINKS > self.room:
            raise Full
        self._gauge, self.size = gauge, self.size + size + _BYTES_OF_LINKS
        pairs = pairwise(pieces)
        self._latest.update((pair, at) for at, pair in enumerate(pairs, len(self._pieces)))
        self._pieces += pieces
        self.all.append(frame := Frame(len(self.all), tab, parts))
        self.openings.setdefault(tab, frame)
        return frame

    def as_json(self) -> dict[str, object]:
        return {
            "parts": [frame.parts for frame in self.all],
            "frames": [frame.as_json() for frame in self.all],
            "openings": {tab: frame.number for tab, frame in self.openings.items()},
            "patches": {name: frame.number for name, frame in self.patches.items()},
        }

    def _as_runs(self, pieces: list[str]) -> Iterator[Part]:
        earlier, at = self._pieces, 0
        while at < len(pieces):
            start = self._latest.get(tuple(pieces[at : at + 2]))
            if start is None:
                yield pieces[at]
                at += 1
                continue
            length, most = 2, min(len(pieces) - at, len(earlier) - start)
            while length < most and earlier[start + length] == pieces[at + length]:
                length += 1
            yield [start, length]
            at += length


def compact_json(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")
