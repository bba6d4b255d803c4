"""The registers in a program's values, averaged over the branches that end in each."""

from hoqlab.hoq.evaluation.bulk.tabulation import States
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.register import Register

_MOST_ENTRIES_KEPT = 2**25
"""The averages by value are only for display, so they are left out once they grow large."""


class FinalStates:
    """A single branch is added at once. A table's branches wait until an average is asked for."""

    def __init__(self, most_mixed_qubits: int) -> None:
        self._most_mixed = most_mixed_qubits
        self._by_value: dict[str, list[Mixture]] = {}
        self._entries_kept = 0
        self._tables: list[tuple[States, float]] = []
        self._only: Mixture | None = None
        self._has_one_register = True

    def add(self, value: str, registers: tuple[Register, ...], probability: float) -> None:
        sizes = [each.qubits for each in registers]
        if value not in self._by_value:
            self._entries_kept += sum(4 ** min(size, self._most_mixed) for size in sizes)
            is_kept = not self._by_value or self._entries_kept <= _MOST_ENTRIES_KEPT
            self._by_value[value] = self._mixtures(sizes) if is_kept else []
        for mixture, register in zip(self._by_value[value], registers, strict=False):
            mixture.add(probability, register)
        if only := self._only_register(sizes):
            only.add(probability, registers[0])

    def add_table(self, states: States | None, probability: float) -> None:
        self._only_register(states.sizes if states else [])
        if states:
            self._tables.append((states, probability))

    def within(self, value: str) -> list[Mixture]:
        tables = [each for each in self._tables if each[0].table.code_of(value) >= 0]
        empty = self._mixtures(tables[0][0].sizes) if tables else []
        return _with_tables(self._by_value.get(value, empty), tables, value)

    def overall(self) -> Register | None:
        """The one register that every value has, or None."""
        return _with_tables([self._only], self._tables, None)[0].average() if self._only else None

    def _mixtures(self, sizes: list[int]) -> list[Mixture]:
        return [Mixture(size, self._most_mixed) for size in sizes]

    def _only_register(self, sizes: list[int]) -> Mixture | None:
        """Note a value with registers of these sizes."""
        if self._has_one_register and len(sizes) == 1:
            self._only = self._only or Mixture(sizes[0], self._most_mixed)
            if self._only.qubits == sizes[0]:
                return self._only
        self._has_one_register, self._only = False, None
        return None


def _with_tables(
    mixtures: list[Mixture], tables: list[tuple[States, float]], value: str | None
) -> list[Mixture]:
    if not (mixtures and tables):
        return mixtures
    mixtures = [each.copy() for each in mixtures]
    for states, probability in tables:
        states.add_to(mixtures, probability, value)
    return mixtures
