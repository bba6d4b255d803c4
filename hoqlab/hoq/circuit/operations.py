"""A circuit: operations in a row, each on some lines and under a condition.

It runs from first to last, and skips an operation whose condition does not hold. So a wire may
carry a qubit after some outcomes and none after others. Only `again` jumps, back to the start of
its loop.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from hoqlab.frontend.text import Place
from hoqlab.hoq.circuit.conditions import TRUE, Bit, Condition, Line, Logic
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.terms import Kraus, New, Term
from hoqlab.quantum.kraus import KrausChannel
from hoqlab.quantum.register import Register
from hoqlab.quantum.tensors import Array

RESET = Kraus(KrausChannel(np.array([[[1, 0], [0, 0]], [[0, 1], [0, 0]]], complex)), "reset")
"""The prelude's `reset` as a channel, so that its qubit stays on one wire."""


class Wire(Line):
    __slots__ = ()


class Kind(StrEnum):
    NEW = "new"
    GATE = "gate"
    CHANNEL = "channel"
    MEAS = "meas"
    DROP = "drop"
    HOLE = "hole"
    """A function that is not known yet."""
    CALL = "call"
    """A recursive call that is not unfolded."""
    MOVE = "move"
    """Two wires exchange what they carry. The second may carry nothing."""
    AGAIN = "again"
    CMP = "cmp"
    """The wires are one register from here on. A `split` is two of these. No picture shows it."""
    LOGIC = "logic"
    """A new bit is computed from earlier ones."""
    INPUT = "input"
    OUTPUT = "output"


class Role(StrEnum):
    """What a `Call` enters."""

    DEFINITION = "definition"
    ARGUMENT = "argument"
    """A function that the caller was given."""
    RECURSION = "recursion"
    """One call of a recursive function. It is a loop if an `again` comes back to it."""
    HOLE = "hole"
    """The functions that are handed to a hole."""


@dataclass(eq=False, slots=True)
class Call:
    number: int
    role: Role
    name: str
    outer: "Call | None"
    condition: Condition
    place: Place
    start: int
    """How many operations come before the call."""
    wires: tuple[Wire, ...] = ()
    """The wires of the call's argument."""
    text: Place | None = None
    """The body of the definition."""
    defined: str = ""
    """The name that the body defines, where the call adds a control or a dagger to it."""


@dataclass(eq=False, slots=True)
class Operation:
    kind: Kind
    name: str
    inputs: tuple[Line, ...]
    outputs: tuple[Line, ...]
    """The lines that leave. One that goes on through the operation is among the inputs too."""
    condition: Condition
    place: Place
    call: Call | None
    constant: Term | None = None
    """The `new`, gate, channel or `meas` of the program that the operation comes from."""
    ends_a_step: bool = False
    """Whether the operation completes one reduction by the rule (U) or (meas) of Def. 3.7."""
    matrix: Array | None = None
    controls: int = 0
    """How many of a gate's first wires are controls, which the matrix leaves out."""
    assigns: tuple[tuple[Bit, Condition], ...] = ()
    loop: Call | None = None
    unknown: int = 0
    """The number of the argument that an input or a hole stands for. Its uses all share it."""
    takes_a_gate: bool = False
    """Whether it is a hole whose qubits all come out again, and whose bits can pass through."""

    @property
    def wires(self) -> tuple[Wire, ...]:
        lines = dict.fromkeys(self.inputs + self.outputs)
        return tuple(line for line in lines if isinstance(line, Wire))

    @property
    def state(self) -> Register:
        """What a `new` prepares."""
        assert isinstance(self.constant, New)
        return self.constant.register

    @property
    def channel(self) -> KrausChannel:
        assert isinstance(self.constant, Kraus)
        return self.constant.channel

    @property
    def bits_made(self) -> list[Bit]:
        return [line for line in self.outputs if isinstance(line, Bit)]

    def bits_tested(self, condition: Condition) -> Iterator[Bit]:
        """The bits that its assignments test, and those of `condition`, its own or a simpler."""
        for each in (condition, *(value for _, value in self.assigns)):
            yield from () if each is TRUE else each.support()


@dataclass(eq=False)
class Netlist:
    """The operations of a program's circuit."""

    program: Program
    logic: Logic
    operations: list[Operation] = field(default_factory=list)
    result: object = None
    """The symbol whose lines the last operation puts out."""
