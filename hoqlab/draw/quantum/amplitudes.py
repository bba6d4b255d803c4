"""A pure state's amplitudes as bars.

Real amplitudes go up or down by their sign. Otherwise each bar goes up by its magnitude, and a dial
below it gives the phase. The hues are those of the density matrix.
"""

from collections.abc import Iterator, Sequence

from hoqlab.draw.pens import CLEAR, GREY, Pen
from hoqlab.draw.quantum.density import FONT, disc, hue
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import Box, Group, Line, Shape, Text
from hoqlab.quantum import notation
from hoqlab.quantum.notation import EXACT, Terms

MOST_BARS = 16
_ROOM, _HEIGHT, _TOP, _DIAL = 260, 100, 9, 7


def amplitudes_scene(terms: Terms) -> Scene:
    """A bar for every basis state if they are few, and otherwise for each term."""
    is_whole = 2**terms.qubits <= MOST_BARS
    indices = range(2**terms.qubits) if is_whole else terms.shown
    bars = {
        notation.basis(index, terms.qubits): complex(terms.shown.get(index, 0)) for index in indices
    }
    is_real = all(abs(value.imag) <= EXACT for value in bars.values())
    heights = [value.real if is_real else abs(value) for value in bars.values()]
    top, bottom = max(0, *heights), min(0, *heights)
    unit = _HEIGHT / (top - bottom)
    axis, foot = _TOP + unit * top, _TOP + _HEIGHT + (4 if is_real else 2 * _DIAL + 9)

    captions = [f"|{name}⟩" if len(bars) <= 4 else name for name in bars]
    length = text_width(captions[0], FONT)
    is_upright = len(bars) * (length + 4) <= _ROOM
    pitch = length + (8 if len(bars) <= 4 else 6) if is_upright else min(_ROOM // len(bars), 32)
    ticks = _ticks(heights, unit)
    left = max(text_width(notation.real(tick), FONT) for tick in ticks) + 8
    right = left + pitch * len(bars)
    spoken = ", ".join(f"|{name}⟩ {notation.number(value)}" for name, value in bars.items())
    below = 19 if is_upright else 1.15 * length + 3
    scene = Scene(right + 1, foot + below, f"Amplitudes: {spoken}.")
    scene.shapes.append(Line([(left, axis), (right, axis)], Pen(GREY)))
    for tick in ticks:
        y = axis - unit * tick
        scene.shapes.append(Line([(left, y), (right, y)], Pen(GREY, opacity=0.35)))
        scene.shapes.append(Text((left - 6, y), notation.real(tick), FONT, "end"))
    # One flipped sign is picked out. Several bold captions would run together.
    negative = [place for place, height in enumerate(heights) if height < -EXACT]
    for place, (name, value) in enumerate(bars.items()):
        caption = Text((0, foot + 9), captions[place], FONT)
        if not is_upright:
            caption = caption._replace(at=(0, foot + 2), anchor="end", upright=False)
        shapes: list[Shape] = [
            Box((-pitch / 2, 0), pitch, foot, CLEAR, 0),
            *_bar(value, axis, unit * heights[place], min(pitch - 4, 21), has_dial=not is_real),
            caption._replace(bold=[place] == negative, opacity=1 if value else 0.6),
        ]
        tooltip = f"|{name}⟩ has the amplitude {notation.number(value)}"
        scene.shapes.append(Group(shapes, (left + (place + 0.5) * pitch, 0), tooltip))
    if terms.hidden:
        scene.shapes.append(Text((right + 4, axis), "⋯", FONT, "start"))
        scene.width += FONT + 6
    return scene


def _bar(
    value: complex, axis: float, height: float, width: float, has_dial: bool
) -> Iterator[Shape]:
    if value:
        corner = -width / 2, axis - max(height, 0)
        yield Box(corner, width, max(abs(height), 1), Pen(None, hue(value)), 0)
        yield from disc(value / abs(value), (0, axis + _DIAL + 5), _DIAL) if has_dial else ()


def _ticks(heights: Sequence[float], unit: float) -> list[float]:
    """The heights that the axis names: the extremes first, and as many as keep apart."""
    ticks: list[float] = []
    for height in (max(heights), min(heights), 0, *sorted(heights, reverse=True)):
        if all(unit * abs(height - tick) > FONT + 2 for tick in ticks):
            ticks.append(height)
    return ticks


def left_out_text(terms: Terms) -> str:
    if not terms.hidden:
        return "" if 2**terms.qubits <= MOST_BARS else "All other amplitudes are 0."
    return f"{terms.hidden:,} more amplitudes, none larger than these, are left out."
