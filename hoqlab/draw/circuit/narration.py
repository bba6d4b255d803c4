"""What the cursor has just done, and what it does next, in plain words."""

from collections.abc import Mapping, Sequence

from hoqlab.draw.circuit import signs
from hoqlab.draw.hoq.narration import outcome_text
from hoqlab.draw.quantum.outcomes import probability_text
from hoqlab.hoq.circuit.conditions import TRUE, Bit
from hoqlab.hoq.circuit.cursor import CircuitMachine, Cut
from hoqlab.hoq.circuit.formulas import formula, in_words
from hoqlab.hoq.circuit.operations import Kind, Operation, Wire
from hoqlab.source.diagnostics import headline
from hoqlab.source.stepping import BOTH, Move
from hoqlab.source.text import counted, shorten


def last_step(cut: Cut, numbers: Mapping[Wire, int]) -> str:
    """With `backticks` around code. `numbers` are those on the tokens."""
    if (operation := cut.last) is None:
        return "Press Step, or →, to move the cursor along the wires."
    name, qubits = f"`{shorten(operation.name)}`", counted(len(operation.wires), "qubit")
    match operation.kind:
        case Kind.NEW:
            return f"`new` prepares {qubits} in the state {name}{_since(operation, cut)}."
        case Kind.GATE:
            gate = shorten(signs.full_gate_name(operation))
            listed = ", ".join(str(numbers.get(wire, "")) for wire in operation.wires)
            on = f"qubit{'s' * (len(operation.wires) > 1)} {listed}"
            return f"The gate `{gate}` acts on {on}{_since(operation, cut)}."
        case Kind.MEAS:
            return _measurement(cut)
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
            return f"The gate that you picked for the hole {name} acts."
        case Kind.INPUT:
            return "An argument comes in."
    return "The wires that are left are the result."


def next_step(machine: CircuitMachine, cut: Cut, moves: Sequence[Move[Cut]]) -> str:
    if (operation := machine.coming(cut)) is None:
        return "The run has ended."
    if len(moves) > 1 and operation.kind is Kind.MEAS:
        return "A meter. Choose its outcome, or take both:"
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
        "Apply the function to an argument to see more."
    )


def bit_text(cut: Cut, bit: Bit) -> str:
    value = cut.outcomes.get(bit, BOTH)
    return "0 or 1" if value == BOTH else outcome_text(value)


def _measurement(cut: Cut) -> str:
    if cut.pick == BOTH:
        return (
            "The meter is not read: both outcomes are kept. The qubits that are left are in the "
            "mixture of the two."
        )
    if not cut.chance:
        return f"Outcome {outcome_text(cut.pick)} cannot happen, so from here on the state is 0."
    chance = probability_text(cut.chance)
    return f"The meter shows {outcome_text(cut.pick)}, with probability {chance}."


def _since(operation: Operation, cut: Cut) -> str:
    if operation.condition is TRUE:
        return ""
    is_sure = all(cut.outcomes.get(bit) != BOTH for bit in operation.condition.support())
    words = shorten(in_words(operation.condition), 80)
    return f", since `{words}`" if is_sure else f" in the cases where `{words}`"
