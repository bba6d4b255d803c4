"""One qubit on the Bloch sphere."""

import math
from typing import NamedTuple

from hoqlab.draw.backends.scene import (
    BLUE,
    GREY,
    ORANGE,
    Circle,
    Line,
    Pen,
    Point,
    Scene,
    Shape,
    Text,
)
from hoqlab.quantum import notation
from hoqlab.quantum.tensors import Array

_RADIUS, _CENTRE = 66, (104, 88)
_TURN, _TILT = math.radians(24), math.radians(18)
_POLES = {
    "|0⟩": (0, 0, 1.24),
    "|1⟩": (0, 0, -1.26),
    "|+⟩": (1.55, 0, 0),
    "|+i⟩": (0, 1.4, 0),
}


def bloch_vector(matrix: Array) -> tuple[float, float, float]:
    """(x, y, z) with ρ = (I + xX + yY + zZ)/2."""
    coherence = complex(matrix[1, 0])
    return 2 * coherence.real, 2 * coherence.imag, float((matrix[0, 0] - matrix[1, 1]).real)


class Sphere(NamedTuple):
    """Where a sphere stands in a picture."""

    centre: Point
    radius: float

    def project(self, x: float, y: float, z: float) -> Point:
        across = y * math.cos(_TURN) - x * math.sin(_TURN)
        towards = x * math.cos(_TURN) + y * math.sin(_TURN)
        up = z * math.cos(_TILT) - towards * math.sin(_TILT)
        return self.centre[0] + self.radius * across, self.centre[1] - self.radius * up

    def frame(self) -> list[Shape]:
        """Its outline, equator and axes."""
        faint = Pen(GREY, opacity=0.7)
        return [
            Circle(self.centre, self.radius, Pen(GREY)),
            Line(self._half_equator(-math.pi / 2), Pen(GREY)),
            Line(self._half_equator(math.pi / 2), faint._replace(dashed=True)),
            *(
                Line([self.project(a, b, c), self.project(-a, -b, -c)], faint)
                for a, b, c in ((1, 0, 0), (0, 1, 0), (0, 0, 1))
            ),
        ]

    def _half_equator(self, start: float) -> list[Point]:
        angles = (start + _TURN + math.pi * step / 18 for step in range(19))
        return [self.project(math.cos(angle), math.sin(angle), 0) for angle in angles]


def bloch_scene(matrix: Array) -> Scene:
    x, y, z = bloch_vector(matrix)
    coordinates = ", ".join(map(notation.number, (x, y, z)))
    scene = Scene(216, 182, f"Bloch sphere, with the state at ({coordinates}).")
    sphere = Sphere(_CENTRE, _RADIUS)
    tip, foot = sphere.project(x, y, z), sphere.project(x, y, 0)
    scene.shapes += [
        Circle(_CENTRE, _RADIUS, Pen(None, BLUE, opacity=0.08)),
        *sphere.frame(),
        *(Text(sphere.project(*place), name, 13) for name, place in _POLES.items()),
        Line([_CENTRE, foot, tip], Pen(ORANGE, dashed=True)),
        Line([_CENTRE, tip], Pen(ORANGE, width=3)),
        Circle(tip, 5, Pen(None, ORANGE)),
    ]
    return scene
