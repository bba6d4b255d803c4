"""The textbook sign for each operation, and its words."""

from collections.abc import Iterable, Mapping
from enum import IntEnum, auto
from functools import cache, lru_cache
from itertools import zip_longest
from typing import NamedTuple, assert_never

import numpy as np

from hoqlab.draw.circuit.boxes import Node
from hoqlab.draw.scene import mono_width, text_width
from hoqlab.frontend.text import shorten
from hoqlab.hoq.circuit.conditions import TRUE, Bit, Line
from hoqlab.hoq.circuit.formulas import formula, in_words
from hoqlab.hoq.circuit.operations import Kind, Operation, Role, Wire
from hoqlab.quantum import notation
from hoqlab.quantum.gates import STANDARD
from hoqlab.quantum.register import Ket
from hoqlab.quantum.tensors import Array, dense

TYPE, SMALL_TYPE = 15, 13
BOX_HEIGHT = 30
_LONGEST_NAME, _LONGEST_FORMULA = 24, 30
_LEGEND = "In a formula, tt is 0 and ff is 1."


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


_REACH = {Form.METER: 17, Form.TARGET: 10, Form.GROUND: 6}
_REACH |= dict.fromkeys((Form.DOT, Form.CROSS, Form.RETURN), 0)


class Sign(NamedTuple):
    form: Form
    lines: tuple[Line, ...]
    text: str = ""
    flush_with: str = ""
    """The widest of the texts in its column, if they all begin at one left edge."""

    @property
    def reach(self) -> float:
        """Half of the sign's width."""
        if self.form in _REACH:
            return _REACH[self.form]
        if self.form is Form.TEXT:
            return text_width(self.flush_with or self.text, TYPE) / 2 + 3
        if self.form in (Form.CLOSED, Form.HOLE):
            return mono_width(self.text, SMALL_TYPE + 1) / 2 + 10
        return max(BOX_HEIGHT / 2, text_width(self.text, TYPE) / 2 + 7)


def signs_of(node: Node, is_alone: bool, measured: Mapping[Line, Line]) -> list[Sign]:
    """The signs that stand for an operation or a closed box.

    A node `is_alone`, and needs no box, if its wires begin or end there and it hangs from no bit.
    `measured` has the wire that each outcome comes from.
    """
    lines = tuple(node.lines)
    if (operation := node.operation) is None:
        return [Sign(Form.CLOSED, lines, name_of(node))]
    match operation.kind:
        case Kind.GATE:
            return _gate_signs(operation)
        case Kind.CHANNEL:
            return [Sign(Form.GATE, lines, name_of(node))]
        case Kind.MEAS:
            return [Sign(Form.METER, lines)]
        case Kind.NEW if is_alone and isinstance(state := operation.state, Ket):
            kets = (f"|{symbol}⟩".replace("-", "−") for symbol in state.symbols)
            return [Sign(Form.TEXT, (line,), ket) for line, ket in zip(lines, kets, strict=True)]
        case Kind.NEW:
            is_bare = is_alone and len(lines) == 1 and operation.name.startswith(("|ψ", "ρ"))
            return [Sign(Form.TEXT if is_bare else Form.GATE, lines, name_of(node))]
        case Kind.DROP:
            grounds = [Sign(Form.GROUND, (line,)) for line in lines]
            return grounds if is_alone else [Sign(Form.LOGIC, lines, "drop")]
        case Kind.MOVE:
            return [Sign(Form.CROSS, (line,)) for line in lines]
        case Kind.AGAIN:
            return [Sign(Form.RETURN, (line,)) for line in lines]
        case Kind.LOGIC:
            ((_, value),) = operation.assigns
            if value.is_constant and is_alone:
                return [Sign(Form.TEXT, lines, "ff" if value is TRUE else "tt")]
            return [Sign(Form.LOGIC, lines, formula(value, _LONGEST_FORMULA))]
        case Kind.INPUT:
            form = Form.TEXT if is_alone else Form.LOGIC
            return [
                Sign(form, (line,), _filled(line_name(line) or _kind_of(line), text))
                for line, text in zip_longest(lines, node.fillings)
            ]
        case Kind.OUTPUT:
            return _output_signs(operation, Form.LOGIC if node.reads else Form.TEXT, measured)
        case Kind.HOLE:
            has_frame = node.parent and node.parent.holds_a_function  # The frame has the name.
            return [Sign(Form.HOLE, lines, "?" if has_frame else name_of(node))]
        case Kind.CALL:
            return [Sign(Form.CLOSED, lines, name_of(node))]
        case Kind.CMP:
            return []
        case _:
            assert_never(operation.kind)


def name_of(node: Node) -> str:
    named = node.operation or node.call
    name = named.name if named else ""
    name = shorten(name.replace("-", "−") if name.startswith("|") else name, _LONGEST_NAME)
    return _filled(name, *node.fillings) if node.operation and node.operation.takes_a_gate else name


def _filled(name: str, text: str | None) -> str:
    return f"{name} = {shorten(text, _LONGEST_FORMULA)}" if text else name


def line_name(line: Line) -> str:
    return "" if line.named_at is None else shorten(line.name, _LONGEST_NAME)


def condition_text(node: Node) -> str:
    """The node's own condition, in the names of its bits."""
    if node.own_condition is TRUE:
        return ""
    words = in_words(node.own_condition).replace(" and ", ", ")
    if len(words) <= _LONGEST_FORMULA and node.own_condition.as_values():
        return f"if {words}"
    return f"if {formula(node.own_condition, _LONGEST_FORMULA)} = 1"


def legend(nodes: Iterable[Node]) -> str:
    """The key to the nodes' formulas, if they have any: a program's `and` reads as ∨."""
    return _LEGEND if any(map(_has_a_formula, nodes)) else ""


def _has_a_formula(node: Node) -> bool:
    operation = node.operation
    if operation and operation.kind is Kind.LOGIC and not operation.assigns[0][1].is_constant:
        return True
    return node.own_condition.as_values() is None


def frame_title(node: Node) -> str:
    return f"{name_of(node)} {condition_text(node)}".strip()


def tooltip(node: Node) -> str:
    operation, when = node.operation, ""
    if node.own_condition is not TRUE:
        when = f", if {shorten(in_words(node.own_condition), 200)} (0 is tt, 1 is ff)"
    if operation is None:
        kind = "the loop " if node.role is Role.RECURSION else ""
        return (kind + name_of(node) + when).removeprefix(", ")
    return shorten(_meaning(operation), 300) + when


def _meaning(operation: Operation) -> str:
    match operation.kind:
        case Kind.NEW:
            is_short = (state := operation.state).is_pure and state.qubits <= 5
            return f"new {notation.ket_sum(state.data) if is_short else operation.name}"
        case Kind.GATE if operation.matrix is not None and len(operation.matrix) <= 4:
            rows = tuple(map(tuple, dense(operation.matrix).tolist()))
            return f"{full_gate_name(operation)}: {_matrix_text(rows)}"
        case Kind.GATE | Kind.CMP:
            return operation.name
        case Kind.LOGIC | Kind.AGAIN:
            values = (f"{bit.name} becomes {formula(value)}" for bit, value in operation.assigns)
            return ", ".join([*["go round again"] * bool(operation.loop), *values])
        case Kind.MEAS:
            return "a measurement: outcome 0 is tt, and 1 is ff"
        case Kind.CHANNEL:
            return f"the channel {operation.name}"
        case Kind.DROP:
            return "dropped"
        case Kind.HOLE:
            return f"a hole for the argument {operation.name}"
        case Kind.CALL:
            return f"a recursive call of {operation.name}"
        case Kind.MOVE:
            return "the qubit changes wires"
        case Kind.INPUT:
            return "the argument"
        case Kind.OUTPUT:
            return "the result"
        case _:
            assert_never(operation.kind)


def gate_name(operation: Operation) -> str:
    """A gate's name without its controls. A typed-out matrix gets its standard name, if any."""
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
    matrix = operation.matrix if name in STANDARD else None
    is_standard = matrix is not None and _standard_names().get(_rounded(matrix)) == name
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


def _output_signs(operation: Operation, form: Form, measured: Mapping[Line, Line]) -> list[Sign]:
    """The captions of the result's lines. If there are several, each says where it stands.

    A bare number is always the wire's own, so other places are written as ordinals.
    """
    places: dict[Line, list[int]] = {}
    for place, line in enumerate(operation.inputs, start=1):
        places.setdefault(line, []).append(place)
    wires = ((measured.get(line, line), at) for line, at in places.items())
    is_by_wire = all(isinstance(wire, Wire) and at == [wire.number] for wire, at in wires)

    def caption(line: Line, at: list[int]) -> str:
        if len(operation.inputs) == 1:
            return _kind_of(line)
        if is_by_wire:
            return f"{_kind_of(line)} {at[0]}"
        return shorten(f"{', '.join(map(_ordinal, at))} out: {_kind_of(line)}", _LONGEST_NAME)

    captions = {line: caption(line, at) for line, at in places.items()}
    widest = max(captions.values(), key=lambda text: text_width(text, TYPE))
    return [Sign(form, (line,), text, widest) for line, text in captions.items()]


def _ordinal(number: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(number % 10) if number // 10 % 10 != 1 else None
    return f"{number}{ending or 'th'}"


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
