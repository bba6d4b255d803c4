"""A program's circuit as users get it."""

from functools import cached_property
from typing import Any, NamedTuple

from hoqlab.hoq.circuit.conditions import TRUE
from hoqlab.hoq.circuit.formulas import in_words
from hoqlab.hoq.circuit.operations import Kind, Netlist
from hoqlab.hoq.circuit.unfolding import netlist_of
from hoqlab.hoq.derivation import Program
from hoqlab.support.display import Picture, paint
from hoqlab.support.pickling import reproducible

_BOOKKEEPING = (Kind.CMP, Kind.LOGIC, Kind.INPUT, Kind.OUTPUT)


class CircuitOperation(NamedTuple):
    """One operation of a circuit, such as the gate whose `name` is "H".

    `kind` is `new`, `gate`, `channel`, `meas`, `drop`, `hole`, `call`, `move` or `again`. `wires`
    are numbered from 1 in the order in which they begin, and a gate's controls come first.
    `condition` has the outcomes on which it is done, such as `x = 1`, or is None if it always is.
    """

    kind: str
    name: str
    wires: tuple[int, ...]
    condition: str | None


class CircuitView(NamedTuple):
    """The data from which a circuit is drawn and exported."""

    netlist: Netlist
    is_plugged: bool = False


class Circuit(Picture):
    """What a program does: its qubits as wires, through gates and meters.

    `latex()` is in quantikz, and `str()` is a drawing in text.
    """

    _shown: CircuitView

    @cached_property
    def operations(self) -> tuple[CircuitOperation, ...]:
        """The operations in order, with every box opened.

        A loop's body stands once, and ends in `again`.

        >>> import hoqlab
        >>> [each.kind for each in hoqlab.circuit("meas (H (new |0>))").operations]
        ['new', 'gate', 'meas']
        """
        return tuple(
            CircuitOperation(
                each.kind.value,
                each.name,
                tuple(wire.number for wire in each.wires),
                None if each.condition is TRUE else in_words(each.condition),
            )
            for each in self._shown.netlist.operations
            if each.kind not in _BOOKKEEPING
        )

    @reproducible
    def plugged(self) -> Picture:
        """The picture in which an argument stands outside the function that calls it."""
        return Picture(self._shown._replace(is_plugged=True))

    def qasm(self) -> str:
        """The circuit as OpenQASM 3. The value's bits are in `result`, index 0 leftmost."""
        return str(paint(self._shown, "qasm"))

    def qiskit(self) -> Any:
        """The circuit as Qiskit's `QuantumCircuit`. It needs the package `qiskit`."""
        return paint(self._shown, "qiskit")


@reproducible
def circuit_of(program: Program, name: str = "") -> Circuit:
    """A program's circuit. `name` is that of the definition, if the program is one."""
    return Circuit(CircuitView(netlist_of(program, name)))
