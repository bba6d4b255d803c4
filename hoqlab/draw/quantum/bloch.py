"""One qubit on the Bloch sphere, and the qubits of a register each on a small one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hoqlab.draw.pens import BLUE, GREY, ORANGE, Pen
from hoqlab.draw.scene import Scene
from hoqlab.draw.shapes import Circle, Group, Line, Point, Shape, Text
from hoqlab.quantum import notation
from hoqlab.quantum.tensors import Array

_RADIUS, _CENTRE = 66, (104, 88)
_SMALL_RADIUS, _PITCH, _ROW = 24, 58, 76
_TURN, _TILT = math.radians(24), math.radians(18)
_POLES = {"|0⟩": (0, 0, 1.24), "|1⟩": (0, 0, -1.26), "|+⟩": (1.55, 0, 0), "|+i⟩": (0, 1.4, 0)}


def bloch_vector(matrix: Array) -> tuple[float, float, float]:
    """The vector (x, y, z) with ρ = (I + xX + yY + zZ)/2."""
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
        """The sphere's outline, equator and axes."""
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

    def holding(self, x: float, y: float, z: float) -> list[Shape]:
        """The sphere, with a vector in it."""
        tip, foot = self.project(x, y, z), self.project(x, y, 0)
        return [
            Circle(self.centre, self.radius, Pen(None, BLUE, opacity=0.08)),
            *self.frame(),
            Line([self.centre, foot, tip], Pen(ORANGE, dashed=True)),
            Line([self.centre, tip], Pen(ORANGE, width=3)),
            Circle(tip, 5 if self.radius > _SMALL_RADIUS else 4, Pen(None, ORANGE)),
        ]

    def _half_equator(self, start: float) -> list[Point]:
        steps = 18 if self.radius > _SMALL_RADIUS else 8
        angles = (start + _TURN + math.pi * step / steps for step in range(steps + 1))
        return [self.project(math.cos(angle), math.sin(angle), 0) for angle in angles]


def bloch_scene(matrix: Array) -> Scene:
    x, y, z = bloch_vector(matrix)
    coordinates = ", ".join(map(notation.number, (x, y, z)))
    scene = Scene(216, 182, f"Bloch sphere, with the state at ({coordinates}).")
    sphere = Sphere(_CENTRE, _RADIUS)
    scene.shapes += [Text(sphere.project(*place), name, 13) for name, place in _POLES.items()]
    scene.shapes += sphere.holding(x, y, z)
    return scene


def spheres_scene(matrices: Sequence[Array], names: Sequence[str], per_row: int) -> Scene:
    """The states of single qubits, with |0⟩ at the top of each sphere."""
    rows = math.ceil(len(names) / per_row)
    columns = math.ceil(len(names) / rows)
    sphere, said = Sphere((_PITCH / 2, _SMALL_RADIUS + 4), _SMALL_RADIUS), []
    scene = Scene(columns * _PITCH, rows * _ROW, "")
    for place, (matrix, name) in enumerate(zip(matrices, names, strict=True)):
        vector = bloch_vector(matrix)
        said.append(f"qubit {name} is at ({', '.join(map(notation.number, vector))})")
        shapes = [*sphere.holding(*vector), Text((_PITCH / 2, _ROW - 13), f"qubit {name}", 13)]
        row, column = divmod(place, columns)
        scene.shapes.append(Group(shapes, (column * _PITCH, row * _ROW), said[-1]))
    scene.description = f"Bloch vectors: {'; '.join(said)}."
    return scene
