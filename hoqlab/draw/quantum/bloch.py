"""One qubit on the Bloch sphere."""

import math

from hoqlab.draw.backends.scene import BLUE, GREY, ORANGE, Circle, Line, Pen, Point, Scene, Text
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


def _project(x: float, y: float, z: float) -> Point:
    across = y * math.cos(_TURN) - x * math.sin(_TURN)
    towards = x * math.cos(_TURN) + y * math.sin(_TURN)
    up = z * math.cos(_TILT) - towards * math.sin(_TILT)
    return _CENTRE[0] + _RADIUS * across, _CENTRE[1] - _RADIUS * up


def _half_equator(start: float) -> list[Point]:
    angles = (start + _TURN + math.pi * step / 18 for step in range(19))
    return [_project(math.cos(angle), math.sin(angle), 0) for angle in angles]


def bloch_scene(matrix: Array) -> Scene:
    x, y, z = bloch_vector(matrix)
    coordinates = ", ".join(map(notation.number, (x, y, z)))
    scene = Scene(216, 182, f"Bloch sphere, with the state at ({coordinates}).")
    faint, tip, foot = Pen(GREY, opacity=0.7), _project(x, y, z), _project(x, y, 0)
    scene.shapes += [
        Circle(_CENTRE, _RADIUS, Pen(None, BLUE, opacity=0.08)),
        Circle(_CENTRE, _RADIUS, Pen(GREY)),
        Line(_half_equator(-math.pi / 2), Pen(GREY)),
        Line(_half_equator(math.pi / 2), faint._replace(dashed=True)),
        *(
            Line([_project(a, b, c), _project(-a, -b, -c)], faint)
            for a, b, c in ((1, 0, 0), (0, 1, 0), (0, 0, 1))
        ),
        *(Text(_project(*place), name, 13) for name, place in _POLES.items()),
        Line([_CENTRE, foot, tip], Pen(ORANGE, dashed=True)),
        Line([_CENTRE, tip], Pen(ORANGE, width=3)),
        Circle(tip, 5, Pen(None, ORANGE)),
    ]
    return scene
