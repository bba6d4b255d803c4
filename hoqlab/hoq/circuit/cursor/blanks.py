"""What the learner fills in: a state for each input, and a gate for each hole."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import numpy as np

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import counted, shorten
from hoqlab.hoq import terms
from hoqlab.hoq.circuit.conditions import Bit
from hoqlab.hoq.circuit.operations import Kind, Operation, Role
from hoqlab.hoq.derivation import Program
from hoqlab.quantum import gates, notation
from hoqlab.quantum.register import Ket, Register

INPUT_STATES: dict[str, Register] = {
    **{f"|{symbol}⟩": Ket(symbol) for symbol in "01+"},
    "|i⟩": Register(np.array([1, 1j]) / 2**0.5),
}
INPUT_BITS = ("tt", "ff")
_WIDEST_SEARCH = 4

Check: TypeAlias = Callable[[str], Program | None]
"""A function that checks a term's text, with the definitions that the learner has made."""


class Blank(NamedTuple):
    """One line of an input, or one hole with all its uses."""

    key: str
    name: str
    offers: Sequence[str]
    """The choices to offer. The first holds until the learner picks."""
    qubits: int = 0
    """How many qubits a hole's gate acts on. It is 0 for an input."""


def blanks_of(operations: Sequence[Operation]) -> dict[str, Blank]:
    """A circuit's blanks, by key. Those that share a name are numbered."""
    blanks = {blank.key: blank for each in operations for blank in blanks_at(each)}
    namesakes, seen = Counter(blank.name for blank in blanks.values()), Counter[str]()
    for key, blank in blanks.items():
        seen[blank.name] += 1
        if namesakes[blank.name] > 1:
            blanks[key] = blank._replace(name=f"{blank.name} ({seen[blank.name]})")
    return blanks


def blanks_at(operation: Operation) -> Iterator[Blank]:
    if operation.kind is Kind.INPUT and not is_unknowable(operation):
        for index, line in enumerate(operation.outputs):
            offers = INPUT_BITS if isinstance(line, Bit) else tuple(INPUT_STATES)
            yield Blank(f"{operation.unknown}.{index}", line.name or f"input {line.number}", offers)
    elif operation.takes_a_gate:
        qubits = len(operation.wires)
        offers = (*_offered_gates(qubits), *_phase_oracles(qubits))
        yield Blank(str(operation.unknown), operation.name, offers, qubits)


def is_unknowable(operation: Operation) -> bool:
    """Whether it is a hole that no gate can fill, or part of a function that is handed to one."""
    return bool(operation.call and operation.call.role is Role.HOLE and not operation.takes_a_gate)


def gate_for(hole: Blank, text: str, check: Check) -> gates.Gate:
    """The gate that an offer or a gate expression stands for."""
    size, quoted = hole.qubits, f"`{shorten(text)}`"
    if text == "I":
        return gates.identity(size)
    expression = _phase_oracles(size).get(text, text)
    gate = _gate_in(check(f"({expression}\n)"))
    if gate is None:
        raise HoqError("type", f"{quoted} is not a gate expression, such as `{example(hole)}`")
    if gate.qubits != size:  # It may have left its size open, as `H@1` does.
        with suppress(HoqError):
            gate = _gate_in(check(f"(({expression}\n) : {size}-qbit -o {size}-qbit)")) or gate
    if gate.qubits != size:
        sizes = f"acts on {counted(gate.qubits, 'qubit')}, but `{shorten(hole.name)}` takes {size}"
        cure = f". Say where with `@`, as in `{example(hole)}`" * (gate.qubits < size)
        raise HoqError("type", f"{quoted} {sizes}{cure}")
    return gate


def example(hole: Blank) -> str:
    return "H ; Rz(pi/4)" if hole.qubits == 1 else f"H@1 ; CZ@(1,{hole.qubits})"


def _gate_in(program: Program | None) -> gates.Gate | None:
    term = terms.unfold(program.term) if program else None
    return term.gate if isinstance(term, terms.Unitary) else None


def _offered_gates(qubits: int) -> list[str]:
    """The standard gates of that size. For two qubits, the first four are Deutsch's oracles."""
    standard = [name for name, gate in gates.STANDARD.items() if gate.qubits == qubits]
    if qubits == 1:
        return standard
    balanced = ["CNOT", "X@2 ; CNOT"] * (qubits == 2)
    return list(dict.fromkeys(["I", f"X@{qubits}", *balanced, *standard]))


def _phase_oracles(qubits: int) -> dict[str, str]:
    """The expression for each of Grover's oracles that mark one item, by its caption."""
    items = range(2**qubits if 1 < qubits <= _WIDEST_SEARCH else 0)
    tables = {notation.basis(item, qubits): [int(x == item) for x in items] for item in items}
    return {f"mark {item}": f"phase({table}, {qubits})" for item, table in tables.items()}
