"""Which qubit each wire is on. A qubit whose wire has ended is reset and used again."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush

from hoqlab.hoq.circuit.conditions import FALSE, TRUE, Condition, Logic

_MOST_CONDITIONS = 8


class Qubits:
    def __init__(self, logic: Logic) -> None:
        self.count = 0
        self._logic = logic
        self._free: list[int] = []
        self._used: dict[int, set[Condition]] = defaultdict(set)
        """A qubit is still |0⟩ where none of its conditions holds."""

    def take(self) -> int:
        if self._free:
            return heappop(self._free)
        self.count += 1
        return self.count - 1

    def release(self, qubit: int) -> None:
        heappush(self._free, qubit)

    def use(self, qubits: Iterable[int], where: Condition = TRUE) -> None:
        for qubit in qubits:
            self._used[qubit].add(where)
            if len(self._used[qubit]) > _MOST_CONDITIONS:
                self._used[qubit] = {TRUE}

    def is_fresh(self, qubit: int, where: Condition = TRUE) -> bool:
        return all(self._logic.both(each, where) is FALSE for each in self._used[qubit])

    def reserve(self, wishes: Sequence[int | None]) -> list[int]:
        """A different qubit for each wish, and the one that it names if no earlier wish does."""
        first = {wish: at for at, wish in reversed(list(enumerate(wishes))) if wish is not None}
        others = (qubit for qubit in range(len(wishes) + self.count) if qubit not in first)
        chosen = [
            wish if wish is not None and first[wish] == at else next(others)
            for at, wish in enumerate(wishes)
        ]
        self.count = max(self.count, max(chosen, default=-1) + 1)
        self._free = list(set(self._free).difference(chosen))
        heapify(self._free)
        return chosen
