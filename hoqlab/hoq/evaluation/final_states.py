"""The registers in a program's values, averaged over the branches that end in each.

An average is worked out only when it is asked for, so the ends of the branches wait. If they grow
too large for that, each register's averages are added up at once, and the joint ones are lost.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import Budget
from hoqlab.hoq.evaluation.bulk.states import States
from hoqlab.hoq.evaluation.values import Observation
from hoqlab.hoq.terms import Held, New
from hoqlab.quantum.mixture import Mixture

_MOST_ENTRIES_KEPT = 2**25
"""The averages by value are only for display, so they are left out once they grow large."""
_BYTES_OF_AN_END, _SHARE_OF_THE_MEMORY = 4_096, 128


class Branch(NamedTuple):
    """The end of one branch, which answers as the `States` of a table's many branches do."""

    seen: Observation
    max_qubits: int

    @property
    def sizes(self) -> list[int]:
        return self.seen.sizes

    @property
    def bytes(self) -> int:
        _, parts, store = self.seen
        states = [each.register for each in parts if isinstance(each, New)]
        states += [each.state for each in store.factors] if store else []
        return _BYTES_OF_AN_END + sum(each.bytes for each in states)

    @property
    def links(self) -> list[list[int]]:
        """The indices of the registers that have a qubit in each factor of the store."""
        _, parts, store = self.seen
        found: dict[object, list[int]] = {}
        for index, part in enumerate(parts):
            for factor in store.factors_of(part.names) if store and isinstance(part, Held) else ():
                found.setdefault(factor, []).append(index)
        return list(found.values())

    def ends_in(self, value: str) -> bool:
        return self.seen.text == value

    def add_to(
        self, mixture: Mixture, indices: Iterable[int], mass: float, value: str | None
    ) -> None:
        mixture.add(mass, self.seen.state_of(indices, self.max_qubits))


End: TypeAlias = Branch | States


class FinalStates:
    def __init__(self, budget: Budget) -> None:
        self._most_mixed = budget.max_qubits // 2
        self._room = (budget.max_memory << 20) // _SHARE_OF_THE_MEMORY
        self._waiting: list[tuple[End, float]] = []
        self._bytes = self._entries_kept = 0
        self._by_value: dict[str, list[Mixture]] = {}
        self._only: Mixture | None = None
        self.layouts: set[tuple[int, ...]] = set()
        """The sizes of the registers, for each form of value."""

    @property
    def is_whole(self) -> bool:
        """Whether every end still waits, so that joint states can be worked out."""
        return not self._by_value

    def add(self, end: End | None, mass: float) -> None:
        """Note the end of some branches. A table whose values hold no register has None."""
        self.layouts.add(sizes := tuple(end.sizes if end else ()))
        if end is None or not sizes:
            return
        self._waiting.append((end, mass))
        self._bytes += end.bytes if isinstance(end, Branch) else 0
        if self._bytes > self._room and not (self.is_whole and len(self._waiting) == 1):
            self._add_up()

    def sizes_in(self, value: str) -> list[int]:
        """The sizes of the value's registers, if one of its ends still waits."""
        return next((end.sizes for end, _ in self._waiting if end.ends_in(value)), [])

    def within(self, value: str) -> list[Mixture]:
        """The average of each register in the value."""
        ends = self._ending_in(value)
        empty = self._mixtures(self.sizes_in(value))
        mixtures = [each.copy() for each in self._by_value.get(value, empty)]
        return [added(each, ends, [index], value) for index, each in enumerate(mixtures)]

    def together(self, value: str, indices: Sequence[int]) -> Mixture:
        """The average joint state of some registers in the value. All ends must still wait."""
        ends = self._ending_in(value)
        (mixture,) = self._mixtures([sum(ends[0][0].sizes[index] for index in indices)])
        return added(mixture, ends, indices, value)

    def groups(self, value: str) -> list[list[int]]:
        """The value's registers by index, grouped so that no two groups are entangled."""
        ends = self._ending_in(value)
        groups = {index: [index] for index in range(len(self.sizes_in(value)))}
        for linked in (linked for end, _ in ends for linked in end.links):
            group = sorted({other for index in linked for other in groups[index]})
            groups.update(dict.fromkeys(group, group))
        return [group for index, group in groups.items() if index == group[0]]

    def overall(self) -> Mixture:
        """The average state of all the value's qubits, whose number must be the same in all.

        If the values have several registers, all ends must still wait.
        """
        (empty,) = self._mixtures([sum(next(iter(self.layouts)))])
        return added(self._only.copy() if self._only else empty, self._waiting, None, None)

    def _ending_in(self, value: str) -> list[tuple[End, float]]:
        return [(end, mass) for end, mass in self._waiting if end.ends_in(value)]

    def _mixtures(self, sizes: list[int]) -> list[Mixture]:
        return [Mixture(size, self._most_mixed) for size in sizes]

    def _add_up(self) -> None:
        branches = [(end, mass) for end, mass in self._waiting if isinstance(end, Branch)]
        self._waiting = [(end, mass) for end, mass in self._waiting if isinstance(end, States)]
        self._bytes = 0
        for end, mass in branches:
            if (value := end.seen.text) not in self._by_value:
                self._entries_kept += sum(4 ** min(size, self._most_mixed) for size in end.sizes)
                is_kept = not self._by_value or self._entries_kept <= _MOST_ENTRIES_KEPT
                self._by_value[value] = self._mixtures(end.sizes) if is_kept else []
            for index, mixture in enumerate(self._by_value[value]):
                added(mixture, [(end, mass)], [index], None)
            if len(self.layouts) == len(end.sizes) == 1:
                self._only = self._only or self._mixtures(end.sizes)[0]
                added(self._only, [(end, mass)], [0], None)


def added(
    mixture: Mixture,
    ends: Iterable[tuple[End, float]],
    indices: Sequence[int] | None,
    value: str | None,
) -> Mixture:
    """The mixture with the joint state of these registers, or of all, added for each end."""
    for end, mass in ends:
        try:
            end.add_to(mixture, indices or range(len(end.sizes)), mass, value)
        except HoqError as error:
            mixture.give_up(mass, error)
    return mixture
