"""A gate expression is one constant of Hoq. This builds its unitary, and says how it is written."""

from dataclasses import replace
from functools import reduce

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.text import Place, Source, shorten
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.terms import Unitary
from hoqlab.quantum import gates
from hoqlab.quantum.gates import Gate

_LONGEST_TEXT, _LONGEST_CAPTION = 80, 24
_HIGHEST_POWER = 10**15
"""Past this, rounding would leave no digit of a rotation's angle."""
_HIGHEST_EXACT_POWER = 10**100
"""A gate with no rounding is limited only by the time that its squarings take."""
_LONGEST_OPEN_LOOP = 8
"""A `for` of more gates has a name, and so a box in the circuit."""


def combined(node: ast.GateOperation, operands: list[Unitary], source: Source) -> Unitary:
    if node.operator == "^" and node.power == 1:
        return operands[0]
    parts = [each.gate for each in operands]
    form: tuple[str | Unitary, ...]
    match node.operator:
        case ";" | "for":
            gate = gates.sequence(parts, [Place(source, each.span) for each in node.operands])
            form = ("(", *joined(operands, " ; "), ")")
        case "kron":
            gate, form = reduce(gates.kron, parts), ("(", *joined(operands, " ⊗ "), ")")
        case "ctrl":
            gate = gates.controlled(parts[0], node.power)
            form = ("ctrl(", *operands, ")" if node.power == 1 else f", {node.power})")
        case "dagger":
            gate, form = gates.dagger(*parts), ("dagger(", *operands, ")")
        case "†":
            gate, form = gates.dagger(*parts), (*operands, "†")
        case _:
            (gate,), (base,) = parts, operands
            is_plain = base.targets is None and not base.form
            form = (base,) if is_plain or text_of(base).endswith(")") else ("(", base, ")")
    if node.operator == "^" or (node.operator == "for" and node.power != 1):
        gate, form = _power(gate, node), (*form, f"^{node.power}")
    text = node.text or _reading(form)
    if node.operator == "^":
        gate = _captioned(gate, text)
    elif node.operator == "for" and gate.length > _LONGEST_OPEN_LOOP:
        gate = _captioned(gate, text[1:].partition(" (")[0])
    return Unitary(gate, shorten(text, _LONGEST_TEXT), gate, form=form)


def _power(gate: Gate, node: ast.GateOperation) -> Gate:
    times, is_power = abs(node.power), node.operator == "^"
    if is_power and times > _HIGHEST_POWER and not gates.is_exact(gate):
        raise HoqError(
            "limit",
            "rounding would leave no digit of so high a power",
            Marker(node.span, "this repeats a gate over 10^15 times"),
            reason="the gate's entries are rounded to 16 digits, and a power multiplies that "
            "error. Only a permutation, with phases of 1, i, -1 and -i, is exact.",
            hint="reduce the exponent by the gate's period, as in `T^(2^60 % 8)`.",
        )
    if is_power and times > _HIGHEST_EXACT_POWER:
        raise HoqError("limit", "a gate's power is at most 10^100", Marker(node.span))
    if is_power or times <= _HIGHEST_POWER:
        result = gates.power(gate, node.power)
        if result.length <= limits.GATE_LENGTH:
            return result
    raise HoqError(
        "limit",
        f"a gate is made of more than {limits.GATE_LENGTH:,} gates",
        Marker(node.span, f"this repeats a gate {how_often(times)} times"),
    )


def how_often(times: int) -> str:
    return f"{times:,}" if times <= _HIGHEST_POWER else "over 10^15"


def empty_loop(node: ast.GateOperation, size: int) -> Unitary:
    gate = gates.identity(size)
    form = f"I[{size}]@1" if size else "[[1]]"
    return Unitary(gate, shorten(node.text, _LONGEST_TEXT), gate, form=(form,))


def placed(base: Unitary, targets: tuple[int, ...], size: int, written: bool = True) -> Unitary:
    gate = gates.placed(base.gate, [target - 1 for target in targets], size)
    if base.targets is None:
        return Unitary(gate, base.name, base.gate, targets, base.form, written)
    return Unitary(gate, text_of(base), base.gate, targets, (base,), written)


def spread(node: ast.Placed, base: Unitary, targets: tuple[int, ...], size: int) -> Unitary:
    """The gate `G@all` or `G@(2..4)`: G on each of the qubits if it takes one, and else on all."""
    text = f"{text_of(base)}@{node.spread}"
    if base.gate.qubits != 1 or len(targets) == 1:
        gate = gates.placed(base.gate, [target - 1 for target in targets], size)
    else:
        layer = _captioned(gates.on_each(base.gate, len(targets)), text)
        gate = gates.placed(layer, [target - 1 for target in targets], size)
    return Unitary(gate, text, gate, form=(base, f"[{size}]@{node.spread}"))


def _captioned(gate: Gate, text: str) -> Gate:
    caption = shorten(text, _LONGEST_CAPTION)
    if gate.matrix is not None:
        return replace(gate, name=caption)
    return gates.named(gate, caption) if gate.length else gate


def joined(operands: list[Unitary], sign: str) -> list[str | Unitary]:
    pieces: list[str | Unitary] = [sign] * (2 * len(operands) - 1)
    pieces[::2] = operands
    return pieces


def _reading(form: tuple[str | Unitary, ...]) -> str:
    return "".join(
        each if isinstance(each, str) else text_of(each) for each in form[:_LONGEST_TEXT]
    )


def text_of(gate: Unitary) -> str:
    return (gate.name or "U") + (f"@{gate.listed_targets}" if gate.targets is not None else "")
