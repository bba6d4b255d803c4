"""Curves and dots on a pair of axes. It needs no matplotlib, so it also runs on the site."""

import math
from collections.abc import Mapping
from itertools import cycle
from numbers import Real
from typing import NamedTuple, TypeAlias

from hoqlab.draw.pens import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Pen
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import Circle, Group, Line, Point, Shape, Text
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten

NamedPoints: TypeAlias = Mapping[str, Mapping[float, float]]

_WIDTH, _HEIGHT, _TOP, _KEY_PITCH = 380, 260, 34, 24
_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, RED)
_MOST_POINTS, _LARGEST, _LONGEST_CAPTION = 5_000, 1e100, 60
_SMALLEST_RANGE = 1e-12
"""The relative gap below which values differ only by rounding, and are drawn level."""


class Series(NamedTuple):
    name: str
    points: list[Point]
    is_joined: bool


class LinePlot(NamedTuple):
    series: list[Series]
    x_label: str
    y_label: str


def line_plot(
    lines: NamedPoints | None, dots: NamedPoints | None, x_label: str, y_label: str
) -> LinePlot:
    series = [*_series(lines, is_joined=True), *_series(dots, is_joined=False)]
    if not series:
        raise HoqError("type", "there is nothing to plot: give `lines` or `dots`")
    if len(series) > len(_COLOURS) * 2 or sum(len(each.points) for each in series) > _MOST_POINTS:
        most = f"{len(_COLOURS) * 2} names and {_MOST_POINTS:,} points"
        raise HoqError("limit", f"a plot has at most {most}")
    return LinePlot(series, _caption(x_label), _caption(y_label))


def _series(named: NamedPoints | None, is_joined: bool) -> list[Series]:
    if named is None:
        return []
    if not isinstance(named, Mapping) or not all(
        isinstance(points, Mapping) and points for points in named.values()
    ):
        raise HoqError(
            "type",
            f"`{'lines' if is_joined else 'dots'}` must give each name a dict of points",
            hint='write it as `{"square": {0: 0, 1: 1, 2: 4}}`.',
        )
    for name, points in named.items():
        for number in (*points, *points.values()):
            if not (isinstance(number, Real) and abs(number) <= _LARGEST):
                raise HoqError(
                    "type",
                    f"`{_caption(name)}` holds {_caption(repr(number))}, which cannot be plotted",
                    reason=f"x and y must be real numbers, of size at most {_LARGEST:g}.",
                )
    return [
        Series(_caption(name), sorted((float(x), float(y)) for x, y in points.items()), is_joined)
        for name, points in named.items()
    ]


def _caption(text: object) -> str:
    return shorten(str(text), _LONGEST_CAPTION)


def _ticks(values: list[float]) -> dict[float, str]:
    """Round numbers that enclose the values, with their captions.

    >>> list(_ticks([-0.1, 0.72]).values())
    ['−0.2', '0', '0.2', '0.4', '0.6', '0.8']
    """
    low, high = min(values), max(values)
    if high - low <= max(_SMALLEST_RANGE * abs(high), 1 / _LARGEST):
        margin = max(abs(high) / 2, 1)
        low, high = low - margin, high + margin
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(power * each for each in (1, 2, 5, 10) if (high - low) / (power * each) < 5.001)
    first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
    ticks = (step * count for count in range(first, last + 1))
    return {tick: f"{tick:.14g}".replace("-", "−") for tick in ticks}


def plot_scene(plot: LinePlot) -> Scene:
    points = [point for series in plot.series for point in series.points]
    across, up = _ticks([x for x, _ in points]), _ticks([y for _, y in points])
    (x0, *_, x1), (y0, *_, y1) = across, up
    widest = max(map(text_width, across.values()))
    width = max(_WIDTH, (widest + 12) * (len(across) - 1), text_width(plot.x_label, 14))
    left, bottom = max(*map(text_width, up.values()), widest / 2) + 10, _TOP + _HEIGHT

    def at(x: float, y: float) -> Point:
        return left + width * (x - x0) / (x1 - x0), bottom - _HEIGHT * (y - y0) / (y1 - y0)

    keys, grid = left + width + 24, Pen(GREY, opacity=0.35)
    right = keys + 32 + max(text_width(series.name, 14) for series in plot.series)
    right = max(right, text_width(plot.y_label, 14), left + width + widest / 2)
    scene = Scene(right, bottom + 50, plot_text(plot))
    scene.shapes += [
        Text((0, 10), plot.y_label, 14, "start"),
        Text((left + width / 2, bottom + 38), plot.x_label, 14),
    ]
    for x, caption in across.items():
        below = at(x, y0)[0], bottom + 16
        scene.shapes += [Line([at(x, y0), at(x, y1)], grid), Text(below, caption)]
    for y, caption in up.items():
        beside = left - 8, at(x0, y)[1]
        scene.shapes += [Line([at(x0, y), at(x1, y)], grid), Text(beside, caption, anchor="end")]
    for row, (series, colour) in enumerate(zip(plot.series, cycle(_COLOURS))):
        middle = _TOP + _KEY_PITCH * (row + 0.5)
        is_repeat = row >= len(_COLOURS)  # Dashes or rings tell it from the first of its colour.
        places = [at(*point) for point in series.points]
        marks: list[Shape]
        if series.is_joined and len(places) > 1:
            pen = Pen(colour, width=2, dashed=is_repeat)
            marks = [Line(places, pen), Line([(keys, middle), (keys + 24, middle)], pen)]
        else:
            pen = Pen(colour, None if is_repeat else colour)
            marks = [Circle(place, 4, pen) for place in (*places, (keys + 12, middle))]
        key = Text((keys + 32, middle), series.name, 14, "start")
        scene.shapes += [Group(marks, tooltip=series.name), key]
    return scene


def plot_text(plot: LinePlot) -> str:
    names = ", ".join(series.name for series in plot.series)
    return f"A plot of {plot.y_label or 'y'} against {plot.x_label or 'x'}: {names}."
