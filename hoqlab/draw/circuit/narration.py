"""What the cursor has just done, and what it does next, in plain words."""

from collections.abc import Iterable, Sequence
from typing import assert_never

from hoqlab.draw.circuit import signs
from hoqlab.draw.circuit.boxes import Node
from hoqlab.draw.hoq.narration import outcome_text
from hoqlab.draw.quantum.outcomes import probability_text
from hoqlab.frontend.diagnostics import headline
from hoqlab.frontend.stepping import BOTH, Move
from hoqlab.frontend.text import counted, shorten
from hoqlab.hoq.circuit.conditions import TRUE, Bit
from hoqlab.hoq.circuit.cursor.blanks import blanks_at
from hoqlab.hoq.circuit.cursor.machine import CircuitMachine, Cut
from hoqlab.hoq.circuit.formulas import formula, in_words
from hoqlab.hoq.circuit.operations import Kind, Operation, Wire
from hoqlab.quantum import notation

_MOST_JOINT_OUTCOMES = 8


def last_step(machine: CircuitMachine, cut: Cut, box: Node | None) -> str:
    """What the cursor has just done. `box` is the closed one that it has passed, if any."""
    if (operation := cut.last) is None:
        return "Press Step, or →, to move the cursor along the wires."
    if box:
        wires = [line for line in box.lines if isinstance(line, Wire)]
        on = f" on {_qubits(wires)}" if wires else ""
        return f"`{signs.name_of(box)}` runs{on}. Open its box to take its steps one at a time."
    name, qubits = f"`{shorten(operation.name)}`", _qubits(operation.wires)
    match operation.kind:
        case Kind.NEW:
            return f"`new` prepares {qubits} in the state {name}{_since(operation, cut)}."
        case Kind.GATE:
            gate = shorten(signs.full_gate_name(operation))
            return f"The gate `{gate}` acts on {qubits}{_since(operation, cut)}."
        case Kind.CHANNEL:
            return f"The channel {name} acts on {qubits}{_since(operation, cut)}."
        case Kind.MEAS:
            return _measurement(cut, f"The meter on {qubits}")
        case Kind.DROP:
            return f"The program drops {qubits}{_since(operation, cut)}."
        case Kind.MOVE:
            return f"A qubit changes wires{_since(operation, cut)}."
        case Kind.AGAIN if operation.loop and cut.index == operation.loop.start:
            return f"{name} calls itself, so the cursor goes round the loop again."
        case Kind.AGAIN:
            return f"The cursor goes on with the cases in which {name} does not call itself here."
        case Kind.LOGIC:
            ((bit, value),) = operation.assigns
            if value.is_constant:
                return f"The bit is {bit_text(cut, bit)}, whatever was measured."
            return f"The bit `{shorten(formula(value))}` is {bit_text(cut, bit)}."
        case Kind.HOLE:
            (hole,) = blanks_at(operation)
            gate = shorten(machine.filling(hole).text, 80)
            bits = " Its bits pass through." * bool(operation.bits_made)
            return f"The hole {name} holds `{gate}`, which acts on {qubits}.{bits}"
        case Kind.INPUT:
            return "An argument comes in."
        case Kind.OUTPUT:
            return "The wires that are left are the result."
        case Kind.CMP | Kind.CALL:
            raise AssertionError("the cursor takes no such step")
        case _:
            assert_never(operation.kind)


def next_step(machine: CircuitMachine, cut: Cut, moves: Sequence[Move[Cut]]) -> str:
    if (operation := machine.coming(cut)) is None:
        return "The run has ended."
    if len(moves) > 1 and operation.kind is Kind.MEAS:
        return f"Next is the meter on {_qubits(operation.wires)}. Choose its outcome, or take both:"
    if len(moves) > 1:
        return "Some of the cases go round the loop, and some do not. Follow one kind:"
    if moves:
        return ""
    if error := machine.limit_error(cut):
        return f"The cursor cannot go on ({headline(error)})."
    if operation.kind is Kind.CALL:
        return (
            f"The cursor stops at `{shorten(operation.name)}`, a recursive call that is not "
            "drawn out. The Steps tab can go into it."
        )
    name = operation.call.name if operation.call else operation.name
    return (
        f"The cursor stops at the hole `{shorten(name)}`: what comes out of it is not known. "
        "A gate can fill only a hole that gives back the qubits that it takes. "
        "Apply the function to an argument to see more."
    )


def bit_text(cut: Cut, bit: Bit) -> str:
    value = cut.outcomes.get(bit, BOTH)
    return "0 or 1" if value == BOTH else outcome_text(value)


def joint_outcomes(cut: Cut, bits: Iterable[Bit]) -> str:
    """How the unread bits go together. Those that nothing needs any more are left out."""
    held = {bit for case in cut.cases for bit in case.bits}
    unread = [bit for bit in bits if bit in held and cut.outcomes[bit] == BOTH]
    if not unread:
        return ""
    chances = {
        _tuple(["–" if value is None else str(value) for value in values]): chance
        for values, chance in cut.joint_outcomes(unread).items()
    }
    likeliest = sorted(chances, key=lambda values: (-round(chances[values], 9), values))
    listed = [
        f"`{values}` with probability {notation.real(chances[values])}"
        for values in likeliest[:_MOST_JOINT_OUTCOMES]
    ]
    if more := len(likeliest) - len(listed):
        listed.append(f"and {counted(more, 'more case')}")
    return f"`{_tuple([shorten(bit.name) for bit in unread])}` is {', '.join(listed)}."


def _tuple(parts: Sequence[str]) -> str:
    return f"({', '.join(parts)})" if len(parts) > 1 else parts[0]


def _qubits(wires: Sequence[Wire]) -> str:
    """Name the qubits by the numbers on their tokens."""
    numbers = ", ".join(str(wire.number) for wire in wires)
    return f"qubit{'s' * (len(wires) > 1)} {numbers}" if wires else "no qubits"


def _measurement(cut: Cut, meter: str) -> str:
    if cut.pick == BOTH:
        rest = " The qubits that are left are in the mixture of the two."
        are_left = any(case.qubits.registers for case in cut.cases)
        return f"{meter} is not read: both outcomes are kept.{rest * are_left}"
    if not cut.chance:
        return f"Outcome {outcome_text(cut.pick)} cannot happen, so from here on the state is 0."
    chance = probability_text(cut.chance)
    return f"{meter} shows {outcome_text(cut.pick)}, with probability {chance}."


def _since(operation: Operation, cut: Cut) -> str:
    if operation.condition is TRUE:
        return ""
    is_sure = all(cut.outcomes.get(bit) != BOTH for bit in operation.condition.support())
    words = shorten(in_words(operation.condition), 80)
    return f", since `{words}`" if is_sure else f" in the cases where `{words}`"
