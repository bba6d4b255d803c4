"""A register's state: its ket, density matrix, amplitudes, Bloch vectors and entanglement."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from hoqlab.draw.backends import markup
from hoqlab.draw.pens import GREY
from hoqlab.draw.quantum.amplitudes import MOST_BARS, amplitudes_scene, left_out_text
from hoqlab.draw.quantum.bloch import bloch_scene, spheres_scene
from hoqlab.draw.quantum.correlations import entanglement_text
from hoqlab.draw.quantum.density import KEY, MOST_QUBITS, density_scene
from hoqlab.draw.scene import Scene, paragraph, side_by_side, stacked
from hoqlab.quantum import notation
from hoqlab.quantum.register import Register
from hoqlab.quantum.tensors import Array, qubits_of, reduced

_MOST_TERMS, _MOST_TERMS_ON_A_CARD = 8, 4
_MOST_PURE_ON_A_CARD = 3
"""The most qubits for which a card shows a pure state's matrix, and not its bars."""
_SPHERES_PER_ROW = 5

_known_terms: WeakKeyDictionary[Register, notation.Terms] = WeakKeyDictionary()


class _Details(NamedTuple):
    """What is shown of a state besides its matrix."""

    spheres: Scene | None = None
    bars: Scene | None = None
    entanglement: str = ""
    left_out: str = ""


def _terms(register: Register, keeps_phase: bool = False) -> notation.Terms:
    """The terms of the ket, found once for it and the bars, since there may be millions."""
    if register not in _known_terms:
        _known_terms[register] = notation.terms_of(register.data, MOST_BARS)
    terms = _known_terms[register]
    if keeps_phase:
        amplitudes = register.data[list(terms.shown)]
        return terms._replace(shown=dict(zip(terms.shown, amplitudes, strict=True)))
    return terms


def _details(
    register: Register, has_matrix: bool, names: Sequence[str] = (), keeps_phase: bool = False
) -> _Details:
    data, bars, left_out = register.data, None, ""
    if not register.qubits or not data.any():  # An impossible outcome leaves the matrix 0.
        return _Details()
    if register.is_pure:
        terms = _terms(register, keeps_phase)
        bars, left_out = amplitudes_scene(terms), left_out_text(terms)
    if register.qubits == 1:
        return _Details(bloch_scene(register.density()), bars)
    names = names or [str(qubit + 1) for qubit in range(register.qubits)]
    singles = [reduced(data, qubit) for qubit in range(register.qubits)]
    spheres = spheres_scene(singles, names, 1 if has_matrix else _SPHERES_PER_ROW)
    return _Details(spheres, bars, entanglement_text(data, singles, names), left_out)


def state_scene(register: Register) -> Scene:
    has_matrix = register.qubits <= MOST_QUBITS
    details = _details(register, has_matrix)
    matrix = density_scene(register.density()) if has_matrix else None
    pictures = [each for each in (matrix, details.spheres, details.bars) if each]
    row = side_by_side(pictures or [Scene(0, 0, "")])
    width = max(row.width, 420)
    parts = [paragraph(_summary_pieces(register, _MOST_TERMS), width, 15), row]
    parts += [paragraph(details.entanglement.split(), width)] * bool(details.entanglement)
    return stacked([*parts, paragraph(_key(register, details).split(), width, 13, GREY)], gap=8)


def state_summary(register: Register, most_terms: int = _MOST_TERMS) -> str:
    """One line: the ket of a pure state, or how mixed it is."""
    return " ".join(_summary_pieces(register, most_terms))


def _summary_pieces(register: Register, most_terms: int, keeps_phase: bool = False) -> list[str]:
    if register.is_pure:
        return _terms(register, keeps_phase).fewer(most_terms).pieces()
    data = register.data
    return ["mixed, with purity", f"tr ρ² = {notation.real(float(np.vdot(data, data).real))}"]


def summary_html(register: Register, most_terms: int = _MOST_TERMS) -> str:
    return markup.sum_of(_summary_pieces(register, most_terms))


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
    has_matrix = register.qubits <= MOST_QUBITS
    details = _details(register, has_matrix)
    parts = [markup.div("", markup.prose(title))] if title else []
    parts.append(markup.div("hoq-ket", summary_html(register)))
    if not has_matrix and not register.is_pure:
        parts.append(markup.div("", escape(_likeliest(register))))
    parts.append(_pictures_html(register.density() if has_matrix else None, details))
    parts += [markup.div("", escape(details.entanglement))] * bool(details.entanglement)
    return markup.div("hoq-state", *parts, markup.aside(_key(register, details)))


def card_html(
    register: Register,
    has_sphere: bool,
    scale: float = 1,
    names: Sequence[str] = (),
    keeps_phase: bool = False,
) -> str:
    """A state beside a stepper. Its matrix is multiplied by the scale.

    With `has_sphere` it has the place to itself. Otherwise it gets one picture.
    `names` are its qubits' numbers, if these are not 1, 2, ….
    With `keeps_phase` its amplitudes are shown as they are, and not up to a global phase.
    """
    has_matrix = _has_matrix_on_a_card(register)
    details = _details(register, has_matrix, names, keeps_phase)
    if has_matrix and (register.qubits == 1 or not has_sphere):
        details = details._replace(bars=None)
    if (has_matrix or details.bars) and (register.qubits > MOST_QUBITS or not has_sphere):
        details = details._replace(spheres=None)
    remarks = [details.entanglement, details.left_out, "The matrix is left out." * (not has_matrix)]
    remark = " ".join(filter(None, remarks))
    pieces = _summary_pieces(register, _MOST_TERMS_ON_A_CARD, keeps_phase)
    summary = markup.div("hoq-aside", markup.sum_of(pieces))
    pictures = _pictures_html(scale * register.density() if has_matrix else None, details)
    return summary + pictures + (remark and markup.aside(remark))


def cards_key(registers: Iterable[Register]) -> str:
    """How to read the matrices on their cards, if there are any."""
    return KEY * any(map(_has_matrix_on_a_card, registers))


def _has_matrix_on_a_card(register: Register) -> bool:
    return register.qubits <= (_MOST_PURE_ON_A_CARD if register.is_pure else MOST_QUBITS)


def _pictures_html(matrix: Array | None, details: _Details) -> str:
    spheres = markup.picture(details.spheres) if details.spheres else ""
    bars = markup.picture(details.bars) if details.bars else ""
    if matrix is None:
        return markup.div("hoq-row hoq-pictures", bars, spheres)
    pictures = markup.picture(density_scene(matrix), matrix_table(matrix)) + spheres
    if len(matrix) > 2:  # The small spheres stay beside the matrix, however narrow the page.
        pictures = markup.div("hoq-joined", pictures)
    return markup.div("hoq-row hoq-pictures", pictures, bars)


def _key(register: Register, details: _Details) -> str:
    side = f"{2**register.qubits:,}"
    sentences = [
        "Qubit 1 is leftmost." * (register.qubits > 1),
        f"{KEY} Dial and hue are phase."
        if register.qubits <= MOST_QUBITS
        else f"The {side}×{side} density matrix is left out.",
        details.left_out,
        "A sphere has |0⟩ at its top." * (register.qubits > 1),
    ]
    return " ".join(filter(None, sentences))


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
