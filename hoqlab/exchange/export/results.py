"""Where the bits and the qubits of a program's value go, which its type alone decides.

Each `+` has a bit, before the bits of its two sides. The qubits stand from left to right, and the
two sides of a `+` share theirs.
"""

from dataclasses import dataclass, field
from typing import NamedTuple, assert_never

from hoqlab.exchange.export import errors
from hoqlab.hoq import types
from hoqlab.hoq.circuit import symbols
from hoqlab.hoq.circuit.conditions import FALSE, TRUE, Condition
from hoqlab.hoq.circuit.operations import Kind, Netlist, Wire
from hoqlab.support.trampoline import Trampolined, unwind


class Placement(NamedTuple):
    wire: Wire
    position: int
    where: Condition


@dataclass
class Layout:
    bits: list[Condition] = field(default_factory=list)
    """The bits of the value. Those of a side that does not occur are 0."""
    placements: list[Placement] = field(default_factory=list)
    qubits: int = 0


def layout_of(netlist: Netlist) -> Layout:
    outputs = [each for each in netlist.operations[-1:] if each.kind is Kind.OUTPUT]
    wires = (line for each in outputs for line in each.inputs if isinstance(line, Wire))
    assert isinstance(netlist.result, symbols.Symbol)
    layout = Layout()

    def place(
        value: symbols.Symbol, type_: types.Type, where: Condition, first: int
    ) -> Trampolined[int]:
        """Lay a value out from the position `first`, and give the one after its last qubit."""
        left, right = value.parts or (symbols.NEVER, symbols.NEVER)
        end: int = first
        match form := types.unbang(type_):
            case types.Qubits(count):
                end += count
                for position in range(first, end) if value.holds_wires else ():
                    layout.placements.append(Placement(next(wires), position, where))
            case types.Arrow(_, result):
                end = yield place(value, result, where, first)
            case types.Tensor() as pair:
                middle = yield place(left, pair.left, where, first)
                end = yield place(right, pair.right, where, middle)
            case types.Sum() as sum_:
                tag = value.tag if isinstance(value, symbols.Sum) else FALSE
                if_0, if_1 = netlist.logic.sides(tag, where)
                layout.bits.append(if_1)
                end = yield place(left, sum_.left, if_0, first)
                end = max(end, (yield place(right, sum_.right, if_1, first)))
            case types.Top() | types.Letter():
                pass
            case _:
                assert_never(form)
        return end

    layout.qubits = unwind(place(netlist.result, netlist.program.type, TRUE, 0))
    errors.require_room(layout.qubits)
    return layout
