"""Dynamic circuits, with only what Qiskit reads from OpenQASM 3.

So a test is on one bit, and the only way to write a bit is to measure a qubit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

RESULT, ARGUMENT = "result", "argument"


@dataclass(eq=False)
class Clbit:
    """A classical bit. Those that have one name make up a register."""

    name: str
    index: int = 0


class Apply(NamedTuple):
    """A gate of `stdgates.inc` with no control in its name, `U`, `gphase`, or a `Definition`."""

    gate: "str | Definition"
    qubits: tuple[int, ...]
    angles: tuple[float, ...] = ()
    controls: tuple[int, ...] = ()
    """The value that each of the first qubits must have."""
    note: str = ""

    def on(self, qubits: Sequence[int]) -> "Apply":
        return self._replace(qubits=tuple(qubits[each] for each in self.qubits))


@dataclass(eq=False)
class Definition:
    name: str
    qubits: int
    body: tuple[Apply, ...]


class Measure(NamedTuple):
    qubit: int
    bit: Clbit
    note: str = ""


class Reset(NamedTuple):
    qubit: int


class Note(NamedTuple):
    """A comment that says what some qubits hold from here on."""

    qubits: tuple[int, ...]
    text: str


class If(NamedTuple):
    bit: Clbit
    arms: tuple["Block", "Block"]
    """The blocks for the values 0 and 1."""

    def in_order(self) -> tuple[int, "Block", "Block"]:
        """The value to test for, what to do then, and what to do else."""
        value = int(bool(self.arms[1]))
        return value, self.arms[value], self.arms[1 - value]


class While(NamedTuple):
    bit: Clbit
    value: int
    body: "Block"
    note: str = ""


Instruction: TypeAlias = Apply | Measure | Reset | Note | If | While
Block: TypeAlias = list[Instruction]


@dataclass
class DynamicCircuit:
    qubits: int
    registers: dict[str, int]
    """The size of each register of bits."""
    definitions: list[Definition]
    """The gate definitions, each after those that it uses."""
    body: Block
    notes: list[str] = field(default_factory=list)


def blocks_in(block: Block) -> Iterator[Block]:
    """The block itself, and all that are nested in it."""
    pending = [block]
    while pending:
        yield (block := pending.pop())
        for each in reversed(block):
            if isinstance(each, If):
                pending += each.arms
            elif isinstance(each, While):
                pending.append(each.body)
