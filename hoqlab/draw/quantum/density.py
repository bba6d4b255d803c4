"""A density matrix as a flat grid of discs: row is ket, column is bra.

A disc's area is the entry's magnitude, and in every matrix a disc that fills its cell is 1.
Its dial and its hue are the phase, anticlockwise from east.
"""

import cmath
import colorsys
import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

import numpy as np

from hoqlab.draw.pens import GREY, INK, Pen
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import Box, Circle, Group, Line, Shape, Text
from hoqlab.quantum import notation
from hoqlab.quantum.tensors import Array, qubits_of

MOST_QUBITS = 5
FONT = 13
"""The smallest font that the back of a lecture hall can read."""
KEY = "Row is ket, column is bra. Area is magnitude: a full disc is 1."
_CELL = {0: 76, 1: 76, 2: 54, 3: 23, 4: 19, 5: 15}
_SMALL_CELL = {0: 22, 1: 22, 2: 14, 3: 8}
_GRID = Pen(GREY, opacity=0.55)
_written = lru_cache(maxsize=1024)(notation.number)  # A large matrix repeats its entries.


@lru_cache(maxsize=1024)
def hue(value: complex) -> str:
    """A number's colour: blue if it is positive, and orange if it is negative."""
    turn = (0.583 + cmath.phase(value) / math.tau) % 1
    parts = colorsys.hls_to_rgb(turn, 0.56, 0.72)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)


def disc(value: complex, centre: tuple[float, float], full_radius: float) -> list[Shape]:
    radius = max(0.8, full_radius * math.sqrt(abs(value)))
    tip = complex(*centre) + max(radius, full_radius / 2.5) * (value / abs(value)).conjugate()
    dial = Line([centre, (tip.real, tip.imag)], Pen(INK, width=1.6 if full_radius > 12 else 1))
    return [Circle(centre, radius, Pen(None, hue(value))), dial]


def density_scene(matrix: Array) -> Scene:
    qubits, size = qubits_of(matrix), len(matrix)
    has_values = qubits <= 2
    values = [[notation.number(entry) for entry in row] for row in matrix] if has_values else []
    font = FONT + (qubits < 2)
    height = _CELL[qubits]
    width = max([height, *(text_width(text, font) + 8 for row in values for text in row)])
    names = [notation.basis(index, qubits) for index in range(size)]
    left = text_width(f"|{names[0]}⟩", font) + 8
    top = 22 if has_values else left
    scene = Scene(left + size * width + 1, top + size * height + 1, _describe(matrix))
    for index, name in enumerate(names):
        x, y = left + (index + 0.5) * width, top + (index + 0.5) * height
        scene.shapes.append(Text((left - 6, y), f"|{name}⟩", font, "end"))
        if has_values:
            scene.shapes.append(Text((x, top - 12), f"⟨{name}|", font))
        else:
            scene.shapes.append(Text((x, top - 5), f"⟨{name}|", font, "start", upright=False))
    cells, text_room = _grid(matrix, width, height), font + 4 if has_values else 0
    for row, column in np.argwhere(np.abs(matrix) > notation.EXACT).tolist():
        entry = complex(matrix[row, column])
        centre = (column + 0.5) * width, (row + 0.5) * height - text_room / 2
        shapes = disc(entry, centre, (height - text_room) / 2 - (2 if has_values else 0.5))
        if has_values:
            below = centre[0], (row + 1) * height - text_room / 2 - 2
            shapes.append(Text(below, values[row][column], font))
        tooltip = f"⟨{names[row]}|ρ|{names[column]}⟩ = {_written(entry)}"
        cells.append(Group(shapes, tooltip=tooltip))
    scene.shapes.append(Group(cells, (left, top)))
    return scene


def thumbnail(matrix: Array) -> Scene:
    """A matrix as its discs alone, for up to three qubits."""
    cell, size = _SMALL_CELL[qubits_of(matrix)], len(matrix)
    shapes = _grid(matrix, cell, cell)
    for (row, column), entry in np.ndenumerate(matrix):
        if abs(entry) > notation.EXACT:
            centre = (column + 0.5) * cell, (row + 0.5) * cell
            shapes += disc(complex(entry), centre, cell / 2 - 0.5)
    side, description = size * cell + 2, _describe(matrix)
    return Scene(side, side, description, [Group(shapes, (1, 1), description)])


def _tints(matrix: Array, width: float, height: float) -> Iterator[Shape]:
    """The cells of a large matrix in the hues of their discs, which are small."""
    for row, entries in enumerate(matrix.tolist()):
        column = 0
        for colour, run in groupby(abs(each) > notation.EXACT and hue(each) for each in entries):
            count = len(list(run))
            if colour:
                tint = Pen(None, colour, opacity=0.22)
                yield Box((column * width, row * height), count * width, height, tint, 0)
            column += count


def _grid(matrix: Array, width: float, height: float) -> list[Shape]:
    size = len(matrix)
    lines = list(_tints(matrix, width, height)) if size > 4 else []
    for index in range(size + 1):
        lines.append(Line([(index * width, 0), (index * width, size * height)], _GRID))
        lines.append(Line([(0, index * height), (size * width, index * height)], _GRID))
    return lines


def _describe(matrix: Array) -> str:
    if len(matrix) > 4:
        return f"A density matrix of {qubits_of(matrix)} qubits."
    rows = "; ".join(", ".join(map(notation.number, row)) for row in matrix)
    return f"Density matrix, row by row: {rows}."
