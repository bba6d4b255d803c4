"""A register's state: its ket, its density matrix, and for one qubit its Bloch sphere."""

from html import escape

import numpy as np

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.scene import Group, Scene, Shape, Text, side_by_side
from hoqlab.draw.quantum.bloch import bloch_scene
from hoqlab.draw.quantum.density import MOST_QUBITS, density_scene, full_disc, thumbnail
from hoqlab.quantum import notation
from hoqlab.quantum.register import Register
from hoqlab.quantum.tensors import Array, qubits_of, reduced
from hoqlab.source.text import counted

_MOST_TERMS = 8
_QUBITS_PER_ROW = 8


def state_scene(register: Register) -> Scene:
    if register.qubits > MOST_QUBITS:
        return qubit_by_qubit(register)
    matrix = register.density()
    grid = density_scene(matrix)
    return side_by_side([grid, bloch_scene(matrix)]) if register.qubits == 1 else grid


def state_summary(register: Register, most_terms: int = _MOST_TERMS) -> str:
    """One line: the ket of a pure state, or how mixed it is."""
    data = register.data
    if register.is_pure:
        return notation.ket_sum(data, most_terms)
    return f"mixed, with purity tr ρ² = {notation.real(float(np.vdot(data, data).real))}"


def state_text(register: Register) -> str:
    lines = [state_summary(register)]
    if register.qubits <= 2:
        rows = [[notation.number(entry) for entry in row] for row in register.density()]
        width = max(len(text) for row in rows for text in row)
        for index, row in enumerate(rows):
            entries = "  ".join(text.rjust(width) for text in row)
            lines.append(f"|{notation.basis(index, register.qubits)}⟩  {entries}")
    elif not register.is_pure:
        lines.append(_likeliest(register))
    return "\n".join(lines + ["Qubit 1 is leftmost."] * (register.qubits > 1))


def state_html(register: Register, title: str = "") -> str:
    parts = [markup.div("", markup.prose(title))] if title else []
    parts.append(markup.div("hoq-ket", escape(_unbroken(state_summary(register)))))
    if register.qubits > MOST_QUBITS:
        if not register.is_pure:
            parts.append(markup.div("", escape(_likeliest(register))))
        side = f"{2**register.qubits:,}"
        caption = (
            f"The {side}×{side} density matrix is left out. These are the states of the single "
            "qubits, which do not show how they are correlated. Qubit 1 is leftmost in a ket."
        )
        parts += [markup.picture(qubit_by_qubit(register)), markup.aside(caption)]
    else:
        matrix = register.density()
        pictures = [markup.picture(density_scene(matrix), matrix_table(matrix))]
        if register.qubits == 1:
            pictures.append(markup.picture(bloch_scene(matrix)))
        parts += [markup.div("hoq-row", *pictures), markup.aside(legend(matrix))]
    return markup.div("hoq-state", *parts)


def card_html(register: Register, has_sphere: bool, scale: float = 1) -> str:
    """A state beside a stepper. Its matrix is multiplied by the scale."""
    if register.qubits > MOST_QUBITS:
        pictures = markup.picture(qubit_by_qubit(register))
        pictures += markup.aside("The matrix is left out: these are the single qubits.")
    else:
        matrix = scale * register.density()
        pictures = markup.picture(density_scene(matrix), matrix_table(matrix))
        if has_sphere and register.qubits == 1 and register.trace:
            pictures += markup.picture(bloch_scene(register.density()))
    summary = markup.div("hoq-aside", escape(state_summary(register, 4)))
    return summary + markup.div("hoq-row", pictures)


def _unbroken(ket_sum: str) -> str:
    """So that a long sum breaks between its terms, and never inside one."""
    if len(ket_sum) < 60:
        return ket_sum
    return ket_sum.replace(" |", "\u00a0|").replace("+ ", "+\u00a0").replace("− ", "−\u00a0")


def legend(matrix: Array) -> str:
    order = "Qubit 1 is leftmost. " if len(matrix) > 2 else ""
    full = full_disc(matrix)
    scale = "" if full == 1 else f" (a full disc is {notation.real(full)})"
    return f"{order}Row is ket, column is bra. Area is magnitude{scale}; dial and hue are phase."


def matrix_table(matrix: Array) -> str:
    qubits = qubits_of(matrix)
    if qubits > 3:
        return markup.aside("Trust this notebook, or run the cell again, to see the picture.")
    names = [notation.basis(index, qubits) for index in range(len(matrix))]
    rows = (
        [f"|{name}⟩", *map(notation.number, row)] for name, row in zip(names, matrix, strict=True)
    )
    return markup.table(rows, ["ρ", *(f"⟨{name}|" for name in names)])


def _likeliest(register: Register) -> str:
    diagonal = register.data.diagonal().real
    entries = (
        f"|{notation.basis(index, register.qubits)}⟩ {notation.real(diagonal[index])}"
        for index in notation.largest(diagonal, _MOST_TERMS)
    )
    return f"largest on the diagonal: {', '.join(entries)}"


def qubit_by_qubit(register: Register) -> Scene:
    data, pitch = register.data, 76
    columns, rows = min(register.qubits, _QUBITS_PER_ROW), -(-register.qubits // _QUBITS_PER_ROW)
    description = f"The reduced states of {counted(register.qubits, 'qubit')}."
    scene = Scene(columns * pitch, rows * pitch, description)
    for qubit in range(register.qubits):
        small = thumbnail(reduced(data, qubit))
        row, column = divmod(qubit, _QUBITS_PER_ROW)
        shapes: list[Shape] = [
            Text((pitch / 2, 10), f"qubit {qubit + 1}", 12),
            Group(small.shapes, (15, 22)),
        ]
        scene.shapes.append(Group(shapes, (column * pitch, row * pitch)))
    return scene
