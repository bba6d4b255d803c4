"""The jumps of a netlist as loops that nest."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from hoqlab.hoq.circuit.conditions import FALSE, Bit, Condition, Logic
from hoqlab.hoq.circuit.operations import Operation, Wire


@dataclass(eq=False)
class Loop:
    """A loop whose body runs to its end in each round, but does nothing after a jump."""

    name: str
    start: int
    end: int = 0
    """The index after its last operation."""
    entry: Condition = FALSE
    wires: dict[Wire, None] = field(default_factory=dict)
    """The wires that carry qubits from one round to the next."""
    repeats: Condition = FALSE
    """The condition that one of the jumps back, of those passed so far, is taken."""
    next_values: dict[Bit, Condition] = field(default_factory=dict)
    """The values that the jumps back assign."""

    def add_jump(self, jump: Operation, where: Condition, logic: Logic) -> None:
        self.repeats = logic.either(self.repeats, where)
        for bit, value in jump.assigns:
            otherwise = self.next_values.get(bit, logic.is_one(bit))
            self.next_values[bit] = logic.choose(where, value, otherwise)


def loops_of(operations: Sequence[Operation], logic: Logic) -> dict[int, Loop]:
    """The loops, by their starts. Recursions that start at one operation are one loop."""
    loops: dict[int, Loop] = {}
    for index, each in enumerate(operations):
        if call := each.loop:
            loop = loops.setdefault(call.start, Loop(call.name, call.start))
            loop.end, loop.entry = index + 1, logic.either(loop.entry, call.condition)
            loop.wires |= dict.fromkeys(each.wires)
    later: list[Loop] = []
    for start in sorted(loops, reverse=True):  # A loop reaches to the end of those inside it.
        while later and later[-1].start < loops[start].end:
            loops[start].end = max(loops[start].end, later.pop().end)
        later.append(loops[start])
    return loops
