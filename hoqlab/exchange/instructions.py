"""A circuit as every reader gives it: instructions on numbered qubits and named bits."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias, assert_never

from hoqlab.exchange.formulas import Bit, Formula
from hoqlab.exchange.gate_items import GateItems, GateText
from hoqlab.frontend import limits


class Apply(NamedTuple):
    gate: GateText
    qubits: tuple[int, ...]


class Measure(NamedTuple):
    qubit: int
    bit: Bit


class Reset(NamedTuple):
    qubit: int


class Assign(NamedTuple):
    """An assignment to several bits at once. The first assignment to a local bit declares it."""

    bits: tuple[Bit, ...]
    values: tuple[Formula, ...]


class If(NamedTuple):
    condition: Formula
    then: list["Instruction"]
    otherwise: list["Instruction"]


class While(NamedTuple):
    condition: Formula
    body: list["Instruction"]


class Comment(NamedTuple):
    text: str


Instruction: TypeAlias = Apply | Measure | Reset | Assign | If | While | Comment


@dataclass
class Listing:
    gates: GateItems = field(default_factory=GateItems)
    qubits: list[str] = field(default_factory=list)
    """The names of the qubits. Each starts as |0⟩."""
    bits: list[Bit] = field(default_factory=list)
    """The bits of the result. Each starts as 0."""
    instructions: list[Instruction] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What the user should know about how the circuit was read."""

    def register(self, max_qubits: int) -> list[int]:
        """The qubits to keep: all or, if a circuit for a device has too many, those it uses."""
        qubits = list(range(len(self.qubits)))
        if len(qubits) > max_qubits and self.bits:
            qubits = sorted(qubits_used(self.instructions))
        limits.require_qubits(len(qubits), max_qubits)
        return qubits


def cleared(*bits: Bit) -> Assign:
    return Assign(bits, (0,) * len(bits))


def flattened(instructions: list[Instruction]) -> Iterator[Instruction]:
    for instruction in instructions:
        match instruction:
            case If(_, then, otherwise):
                yield from flattened(then + otherwise)
            case While(_, body):
                yield from flattened(body)
            case Apply() | Measure() | Reset() | Assign() | Comment():
                yield instruction
            case _:
                assert_never(instruction)


def qubits_used(instructions: list[Instruction]) -> set[int]:
    used: set[int] = set()
    for each in flattened(instructions):
        if isinstance(each, Apply | Measure | Reset):
            used.update(each.qubits if isinstance(each, Apply) else [each.qubit])
    return used


def bits_written(instructions: list[Instruction]) -> list[Bit]:
    written: list[Bit] = []
    for each in flattened(instructions):
        if isinstance(each, Assign | Measure):
            written += each.bits if isinstance(each, Assign) else [each.bit]
    return list(dict.fromkeys(written))
