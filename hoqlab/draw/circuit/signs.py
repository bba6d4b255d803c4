"""The textbook sign for each operation, and its words."""

from enum import IntEnum, auto
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from hoqlab.draw.backends.scene import mono_width, text_width
from hoqlab.draw.circuit.boxes import Node
from hoqlab.hoq import terms
from hoqlab.hoq.circuit.conditions import TRUE, Bit, Line
from hoqlab.hoq.circuit.formulas import formula, in_words
from hoqlab.hoq.circuit.operations import Kind, Operation, Role
from hoqlab.quantum import notation
from hoqlab.quantum.gates import STANDARD
from hoqlab.quantum.register import Ket
from hoqlab.quantum.tensors import Array
from hoqlab.source.text import shorten

TYPE, SMALL_TYPE = 15, 13
BOX_HEIGHT = 30
_LONGEST_NAME, _LONGEST_FORMULA = 24, 30


class Form(IntEnum):
    TEXT = auto()
    GATE = auto()
    METER = auto()
    CLOSED = auto()
    """A definition that is not open, or a recursive call."""
    HOLE = auto()
    LOGIC = auto()
    DOT = auto()
    TARGET = auto()
    CROSS = auto()
    GROUND = auto()
    RETURN = auto()
    """A line that goes round a loop."""

    @property
    def is_a_box(self) -> bool:
        return self in (Form.GATE, Form.METER, Form.CLOSED, Form.HOLE, Form.LOGIC)


_REACH = {
    Form.METER: 17,
    Form.DOT: 0,
    Form.TARGET: 10,
    Form.CROSS: 0,
    Form.GROUND: 6,
    Form.RETURN: 0,
}


class Sign(NamedTuple):
    form: Form
    lines: tuple[Line, ...]
    text: str = ""

    @property
    def reach(self) -> float:
        """Half its width."""
        if self.form in _REACH:
            return _REACH[self.form]
        if self.form is Form.TEXT:
            return text_width(self.text, TYPE) / 2 + 3
        if self.form in (Form.CLOSED, Form.HOLE):
            return mono_width(self.text, SMALL_TYPE + 1) / 2 + 10
        return max(BOX_HEIGHT / 2, text_width(self.text, TYPE) / 2 + 7)


def signs_of(node: Node, is_alone: bool) -> list[Sign]:
    """`is_alone` if its wires begin or end there, and it hangs from no bit: it needs no box."""
    lines = tuple(node.lines)
    if (operation := node.operation) is None:
        return [Sign(Form.CLOSED, lines, name_of(node))]
    match operation.kind, operation.constant:
        case Kind.GATE, _:
            return _gate_signs(operation)
        case Kind.MEAS, _:
            return [Sign(Form.METER, lines)]
        case Kind.NEW, terms.New(Ket(symbols=symbols)) if is_alone:
            kets = (f"|{symbol}⟩".replace("-", "−") for symbol in symbols)
            return [Sign(Form.TEXT, (line,), ket) for line, ket in zip(lines, kets, strict=True)]
        case Kind.NEW, _:
            is_bare = is_alone and len(lines) == 1 and operation.name in ("|ψ⟩", "ρ")
            return [Sign(Form.TEXT if is_bare else Form.GATE, lines, name_of(node))]
        case Kind.DROP, _:
            grounds = [Sign(Form.GROUND, (line,)) for line in lines]
            return grounds if is_alone else [Sign(Form.LOGIC, lines, "drop")]
        case Kind.MOVE, _:
            return [Sign(Form.CROSS, (line,)) for line in lines]
        case Kind.AGAIN, _:
            return [Sign(Form.RETURN, (line,)) for line in lines]
        case Kind.LOGIC, _:
            ((_, value),) = operation.assigns
            if value.is_constant and is_alone:
                return [Sign(Form.TEXT, lines, "ff" if value is TRUE else "tt")]
            return [Sign(Form.LOGIC, lines, formula(value, _LONGEST_FORMULA))]
        case Kind.INPUT, _:
            form = Form.TEXT if is_alone else Form.LOGIC
            return [Sign(form, (line,), line_name(line) or _kind_of(line)) for line in lines]
        case Kind.OUTPUT, _:
            return _output_signs(operation, Form.LOGIC if node.reads else Form.TEXT)
    return [Sign(Form.HOLE if operation.kind is Kind.HOLE else Form.CLOSED, lines, name_of(node))]


def name_of(node: Node) -> str:
    named = node.operation or node.call
    name = named.name if named else ""
    return shorten(name.replace("-", "−") if name.startswith("|") else name, _LONGEST_NAME)


def line_name(line: Line) -> str:
    return "" if line.named_at is None else shorten(line.name, _LONGEST_NAME)


def condition_text(node: Node) -> str:
    """By the bits' names."""
    if node.own_condition is TRUE:
        return ""
    words = in_words(node.own_condition).replace(" and ", ", ")
    is_short = len(words) <= _LONGEST_FORMULA and node.own_condition.as_values()
    return f"if {words if is_short else formula(node.own_condition, _LONGEST_FORMULA)}"


def frame_title(node: Node) -> str:
    return f"{name_of(node)} {condition_text(node)}".strip()


def tooltip(node: Node) -> str:
    operation, when = node.operation, ""
    if node.own_condition is not TRUE:
        when = f", if {shorten(in_words(node.own_condition), 200)} (0 is tt, 1 is ff)"
    if operation is None:
        kind = "the loop " if node.role is Role.RECURSION else ""
        return (kind + name_of(node) + when).removeprefix(", ")
    match operation.kind, operation.constant:
        case Kind.NEW, terms.New(state) if state.is_pure and state.qubits <= 5:
            what = f"new {notation.ket_sum(state.data)}"
        case Kind.GATE, _ if operation.matrix is not None and len(operation.matrix) <= 4:
            rows = tuple(map(tuple, operation.matrix.tolist()))
            what = f"{full_gate_name(operation)}: {_matrix_text(rows)}"
        case Kind.LOGIC | Kind.AGAIN, _:
            values = (f"{bit.name} becomes {formula(value)}" for bit, value in operation.assigns)
            what = ", ".join([*["go round again"] * bool(operation.loop), *values])
        case _:
            what = f"{_WORDS.get(operation.kind, '')} {operation.name * (operation.kind in _NAMED)}"
    return shorten(what, 300) + when


_WORDS = {
    Kind.NEW: "new",
    Kind.MEAS: "a measurement: outcome 0 is tt, and 1 is ff",
    Kind.DROP: "dropped",
    Kind.HOLE: "a hole for the argument",
    Kind.CALL: "a recursive call of",
    Kind.MOVE: "the qubit changes wires",
    Kind.INPUT: "the argument",
    Kind.OUTPUT: "the result",
}
_NAMED = (Kind.NEW, Kind.GATE, Kind.HOLE, Kind.CALL)


def gate_name(operation: Operation) -> str:
    """Without its controls. A matrix that is typed out gets its standard name, if it has one."""
    name = operation.name.removeprefix("ctrl(" * operation.controls)
    name = name.removesuffix(")" * operation.controls)
    if name.rstrip("†") == "U" and operation.matrix is not None and len(operation.matrix) <= 8:
        return _standard_names().get(_rounded(operation.matrix), name)
    if name.endswith("†") and name[:-1] in ("I", "X", "Y", "Z", "H", "CNOT", "CZ", "SWAP", "CCX"):
        return name[:-1]
    head, bracket, angle = name.partition("(")
    return head + bracket + angle.replace("pi", "π").replace("-", "−").replace(" ", "")


def full_gate_name(operation: Operation) -> str:
    return "ctrl(" * operation.controls + gate_name(operation) + ")" * operation.controls


def _gate_signs(operation: Operation) -> list[Sign]:
    wires, name, controls = operation.wires, gate_name(operation), operation.controls
    is_standard = operation.matrix is not None and (
        _standard_names().get(_rounded(operation.matrix)) == name if name in STANDARD else False
    )
    if is_standard and (name in ("CNOT", "CCX") or (name == "X" and controls)):
        form, controls = Form.TARGET, len(wires) - 1
    elif is_standard and (name == "CZ" or (name == "Z" and controls)):
        return [Sign(Form.DOT, (wire,)) for wire in wires]
    elif is_standard and name == "SWAP":
        return [
            Sign(Form.DOT if index < controls else Form.CROSS, (wire,))
            for index, wire in enumerate(wires)
        ]
    elif name.startswith("CP("):
        form, controls, name = Form.GATE, controls + 1, name[1:]
    else:
        form, controls = Form.GATE, min(controls, len(wires) - 1)
    dots = [Sign(Form.DOT, (wire,)) for wire in wires[:controls]]
    return [*dots, Sign(form, wires[controls:], shorten(name, _LONGEST_NAME))]


def _output_signs(operation: Operation, form: Form) -> list[Sign]:
    """Where there are several, each says where it stands in the result."""
    places: dict[Line, list[str]] = {}
    for place, line in enumerate(operation.inputs, start=1):
        places.setdefault(line, []).append(str(place))
    is_one = len(operation.inputs) == 1
    return [
        Sign(form, (line,), shorten(_kind_of(line) + ("" if is_one else f" {', '.join(at)}"), 18))
        for line, at in places.items()
    ]


@lru_cache(maxsize=256)
def _matrix_text(rows: tuple[tuple[complex, ...], ...]) -> str:
    return f"[{'; '.join(', '.join(map(notation.number, row)) for row in rows)}]"


def _kind_of(line: Line) -> str:
    return "bit" if isinstance(line, Bit) else "qbit"


def _rounded(matrix: Array) -> bytes:
    return (np.round(matrix, 10) + 0j).tobytes()


@cache
def _standard_names() -> dict[bytes, str]:
    matrices = {name: gate.matrix for name, gate in STANDARD.items() if gate.matrix is not None}
    inverses = {_rounded(matrix.conj().T): f"{name}†" for name, matrix in matrices.items()}
    return inverses | {_rounded(matrix): name for name, matrix in matrices.items()}
