"""A channel on one qubit as the Bloch sphere, and beside it the ellipsoid that it becomes."""

import cmath
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hoqlab.draw.pens import BLUE, INK, ORANGE, PAPER, Pen
from hoqlab.draw.quantum.bloch import Sphere
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import Box, Circle, Line, Point, Shape, Text, arrow_head
from hoqlab.quantum import notation

_Reals = NDArray[np.float64]

_BEFORE, _AFTER = Sphere((104, 128), 92), Sphere((464, 128), 92)
_WIDTH, _HEIGHT, _FONT = 660, 256, 16
_ARROW, _HALF_ARROW = 268 + 128j, 22
_LANDMARKS = {"|0⟩": (0, 0, 1), "|1⟩": (0, 0, -1), "|+⟩": (1, 0, 0), "|+i⟩": (0, 1, 0)}
_ANGLES = np.linspace(0, math.tau, 48, endpoint=False)
_CIRCLE = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_SHAPES = (
    "shrinks the Bloch sphere to a point",
    "flattens the Bloch sphere to a line",
    "flattens the Bloch sphere to a disc",
    "shrinks the Bloch sphere",
)


def effect(linear: _Reals) -> str:
    """What the channel does, to follow `It`."""
    return _SHAPES[np.linalg.matrix_rank(linear, tol=notation.EXACT)]


def formula(linear: _Reals, shift: _Reals) -> str:
    """Where the point (x, y, z) goes.

    >>> formula(np.diag([0.5, -1, 0]), np.array([0.25, 0, 0]))
    '(x, y, z) ↦ (x/2 + ¼, −y, 0)'
    """
    coordinates = []
    for row, constant in zip(linear, shift, strict=True):
        terms = [
            notation.multiple(factor, name) if name else notation.real(factor)
            for factor, name in zip([*row, constant], [*"xyz", ""], strict=True)
            if abs(factor) > notation.EXACT
        ]
        coordinates.append(" + ".join(terms).replace("+ −", "− ") or "0")
    return f"(x, y, z) ↦ ({', '.join(coordinates)})"


def bloch_map_scene(linear: _Reals, shift: _Reals) -> Scene:
    scene = Scene(_WIDTH, _HEIGHT, f"The function {effect(linear)}: {formula(linear, shift)}.")
    tail, tip = _point(_ARROW - _HALF_ARROW), _point(_ARROW + _HALF_ARROW)
    scene.shapes += [
        *_image(_BEFORE, np.eye(3), np.zeros(3), ""),
        Line([tail, (tip[0] - 6, tip[1])], Pen(INK, width=2)),
        arrow_head(tip, tail, size=11),
        *_image(_AFTER, linear, shift, "from "),
    ]
    return scene


def _image(sphere: Sphere, linear: _Reals, shift: _Reals, prefix: str) -> Iterator[Shape]:
    centre = np.array(sphere.project(*shift))
    on_screen = np.transpose([np.array(sphere.project(*axis)) - sphere.centre for axis in linear.T])

    def ellipse(axes: _Reals) -> list[Point]:
        return [(x, y) for x, y in (axes @ _CIRCLE).T + centre]

    directions, radii, _ = np.linalg.svd(on_screen)
    outline = ellipse(directions * radii)
    yield from sphere.frame()
    yield Line(outline, Pen(None, BLUE, opacity=0.28), closed=True)
    for plane in ([0, 1], [0, 2], [1, 2]):
        yield Line(ellipse(on_screen[:, plane]), Pen(BLUE, opacity=0.75), closed=True)
    yield Line(outline, Pen(BLUE, width=2.5 if radii[1] > 2 else 6), closed=True)
    places = {name: sphere.project(*linear @ at + shift) for name, at in _LANDMARKS.items()}
    # A dot in the middle of a flat image is captioned to one side, so as not to hide it.
    sideways = complex(*directions[:, 1]) * (1 if directions[0, 1] >= 0 else -1)
    middle = complex(*centre) - sideways / 2 if radii[0] > 2 else complex(*sphere.centre) - 0.5j
    yield from _captions(places, middle, prefix)
    yield from (Circle(place, 6, Pen(PAPER, ORANGE, 1.5)) for place in places.values())


def _captions(places: dict[str, Point], middle: complex, prefix: str) -> list[Shape]:
    """The dots' captions, away from the middle. Dots that all but coincide share one."""
    groups: dict[complex, list[str]] = {}
    for name, (x, y) in places.items():
        dot = complex(x, y)
        groups.setdefault(next((at for at in groups if abs(at - dot) < 5), dot), []).append(name)
    # Rectangles, by their centre and half diagonal.
    taken = [(dot, 7 + 7j) for dot in groups]
    # The arrow's column keeps the captions of the two spheres apart.
    taken.append((_ARROW, complex(_HALF_ARROW, _HEIGHT)))
    leaders: list[Shape] = []
    captions: list[Shape] = []
    for dot, names in groups.items():
        text = prefix + ", ".join(names)
        half = complex(text_width(text, _FONT) / 2 + 2, _FONT / 2 + 3)
        spots = _around(dot, half, dot - middle)
        at, gap = next((spot for spot in spots if _is_free(spot[0], half, taken)), (dot, 0))
        taken.append((at, half))
        if gap > 10:
            leaders.append(Line([_point(dot), _point(at)], Pen(ORANGE)))
        backing = Box(_point(at - half), 2 * half.real, 2 * half.imag, Pen(None, PAPER, 1, 0.85))
        captions += [backing, Text(_point(at), text, _FONT)]
    return leaders + captions


def _around(dot: complex, half: complex, outwards: complex) -> Iterator[tuple[complex, int]]:
    """Centres for a caption, the best first, each with its gap from the dot."""
    first = round(cmath.phase(outwards) / (math.pi / 4))
    for gap in range(9, _HEIGHT, 16):
        for turn in (0, 1, -1, 2, -2, 3, -3, 4):
            way = cmath.rect(1, (first + turn) * math.pi / 4)
            x, y = round(way.real), round(way.imag)
            yield dot + complex(x * (half.real + gap), y * (half.imag + gap)), gap


def _is_free(at: complex, half: complex, taken: list[tuple[complex, complex]]) -> bool:
    fits = (
        half.real <= at.real <= _WIDTH - half.real and half.imag <= at.imag <= _HEIGHT - half.imag
    )
    return fits and not any(
        abs((at - other).real) < (half + size).real and abs((at - other).imag) < (half + size).imag
        for other, size in taken
    )


def _point(place: complex) -> Point:
    return place.real, place.imag
