"""Equal preparations in arms that exclude each other, as one preparation before those arms.

A state has a `!`, so `let q = new |0> in if b then q else X q` prepares it in each arm. The reader
expects one wire, and one gate under a condition.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable

from hoqlab.hoq.circuit.conditions import FALSE, TRUE, Condition, Logic
from hoqlab.hoq.circuit.operations import Kind, Operation, Wire

_MOST_CANDIDATES, _MOST_CHECKS = 8, 200
"""The most candidates and checks that sharing one preparation takes, so the time stays linear."""


def share_preparations(
    operations: list[Operation],
    logic: Logic,
    current: Callable[[Wire], Wire],
    unite: Callable[[Wire, Wire], None],
) -> list[int]:
    """Widen the conditions of the preparations that stay, and give the others' indices, in order.

    `unite` makes two wires one, and `current` gives the wire that another has become part of.
    """
    conditional = [
        index
        for index, each in enumerate(operations)
        if each.kind is Kind.NEW and each.condition is not TRUE
    ]
    if len(conditional) < 2:
        return []
    sharing, spare = _Sharing(operations, logic, current, unite), []
    equals: dict[object, list[int]] = defaultdict(list)
    for index in conditional:
        earlier = equals[operations[index].call, operations[index].constant]
        for candidate in earlier[: -_MOST_CANDIDATES - 1 : -1]:
            if sharing.absorbs(candidate, index):
                spare.append(index)
                earlier.remove(index := candidate)
        earlier.insert(bisect_left(earlier, index), index)
    return sorted(spare)


class _Sharing:
    def __init__(
        self,
        operations: list[Operation],
        logic: Logic,
        current: Callable[[Wire], Wire],
        unite: Callable[[Wire, Wire], None],
    ) -> None:
        self._operations, self._logic = operations, logic
        self._current, self._unite = current, unite
        self._jumps = [index for index, each in enumerate(operations) if each.loop]
        self._made_at = {bit: at for at, each in enumerate(operations) for bit in each.bits_made}
        self._uses: dict[Wire, list[int]] = defaultdict(list)
        for index, each in enumerate(operations):
            for wire in each.wires:
                self._uses[wire].append(index)

    def absorbs(self, first: int, second: int) -> bool:
        """Let the first do the second's work too, if that is sound and it then tests fewer bits."""
        kept, spare = self._operations[first], self._operations[second]
        if self._logic.both(kept.condition, spare.condition) is not FALSE:
            return False
        either = self._logic.either(kept.condition, spare.condition)
        bits = either.support()
        if len(bits) == len({*kept.condition.support(), *spare.condition.support()}):
            return False
        if any(self._made_at[bit] > first for bit in bits):
            return False
        ours, theirs = ([*map(self._current, each.wires)] for each in (kept, spare))
        pairs = [pair for pair in zip(ours, theirs, strict=True) if pair[0] is not pair[1]]
        if not set(ours).isdisjoint(other for _, other in pairs):
            return False
        for uses in (self._jumps, *(self._uses[wire] for wire in theirs)):
            between = uses[bisect_right(uses, first) : bisect_left(uses, second)]
            if not self._never(between, spare.condition):
                return False
        if not all(self._exclude_each_other(*pair) for pair in pairs):
            return False
        for wire in theirs:
            self._uses[wire].remove(second)
        for wire, other in pairs:
            uses = sorted(self._uses.pop(wire) + self._uses.pop(other))
            self._unite(wire, other)
            self._uses[self._current(wire)] = uses
        kept.condition = either
        return True

    def _never(self, indices: list[int], where: Condition) -> bool:
        """Whether none of these operations is done where the condition holds."""
        return len(indices) <= _MOST_CHECKS and all(
            self._logic.both(each, where) is FALSE for each in self._conditions(indices)
        )

    def _exclude_each_other(self, wire: Wire, other: Wire) -> bool:
        uses = self._uses[other]
        return len(uses) <= _MOST_CHECKS and all(
            self._never(self._uses[wire], each) for each in self._conditions(uses)
        )

    def _conditions(self, indices: Iterable[int]) -> Iterable[Condition]:
        return dict.fromkeys(self._operations[index].condition for index in indices)
