"""Probabilities by printed value, kept as arrays. A value's text is made when it is asked for.

>>> bell = Table("<tt, tt>", (0, 0), np.array([0, 1]), np.array([0.5, 0.5]))
>>> Distribution([bell.scaled(0.5), Table.of("<ff, ff>", 0.5)]).as_dict()
{'<tt, tt>': 0.25, '<ff, ff>': 0.75}
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from math import fsum
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from hoqlab.hoq.evaluation.values import value_order
from hoqlab.support import progress

Codes: TypeAlias = NDArray[np.int64]
Masses: TypeAlias = NDArray[np.float64]
Slot: TypeAlias = int | str
"""What fills one bit of a value: a binary digit of its code, or always `tt`, or always `ff`."""
_Number = TypeVar("_Number", int, float)

MOST_DIGITS = 62
"""A code with more binary digits than this is kept as one of Python's integers."""
_BIT = re.compile("tt|ff")
_LETTERS_AT_ONCE = 2**18
_FEW_VALUES = 2**12


@dataclass(frozen=True)
class Table:
    """Values that differ only in their bits. Each has a code, and the codes rise as they do."""

    template: str
    """A value's text, with `tt` for every bit."""
    slots: tuple[Slot, ...]
    codes: Codes
    masses: Masses

    @staticmethod
    def of(value: str, mass: float) -> "Table":
        slots = tuple(_BIT.findall(value))
        return Table(value.replace("ff", "tt"), slots, np.zeros(1, np.int64), np.array([mass]))

    @property
    def digits(self) -> int:
        return len({slot for slot in self.slots if isinstance(slot, int)})

    def scaled(self, factor: float) -> "Table":
        return self if factor == 1 else replace(self, masses=factor * self.masses)

    def code_of(self, value: str) -> int:
        """The code of a printed value, or −1 if the value has not this table's form."""
        if value.replace("ff", "tt") != self.template:
            return -1
        read: dict[Slot, str] = {"tt": "tt", "ff": "ff"}
        for slot, bit in zip(self.slots, _BIT.findall(value), strict=True):
            if read.setdefault(slot, bit) != bit:
                return -1
        return sum(1 << slot for slot, bit in read.items() if isinstance(slot, int) and bit == "ff")

    def texts(self, codes: Codes) -> Iterator[str]:
        line = np.frombuffer(f"{self.template}\n".encode(), np.uint8)
        places = np.array([found.start() for found in _BIT.finditer(self.template)], np.intp)
        beyond = self.digits  # That digit is 0 in every code.
        shifts = np.array([each if isinstance(each, int) else beyond for each in self.slots], int)
        if_zero = np.array([ord("f" if each == "ff" else "t") for each in self.slots], np.uint8)
        at_once = 1 + _LETTERS_AT_ONCE // len(line)
        for start in range(0, len(codes), at_once):
            if start:
                progress.report("Outcomes", start, len(codes))
            bits = (codes[start : start + at_once, None] >> shifts & 1).astype(np.uint8)
            lines = np.tile(line, (len(bits), 1))
            lines[:, places] = lines[:, places + 1] = if_zero - bits * (ord("t") - ord("f"))
            yield from lines.tobytes().decode().split("\n")[:-1]

    def items(self, rows: NDArray[np.intp] | slice = slice(None)) -> Iterator[tuple[str, float]]:
        return zip(self.texts(self.codes[rows]), self.masses[rows].tolist(), strict=True)

    def sample(self, shots: int, chance: "np.random.Generator") -> Iterator[tuple[str, int]]:
        if shots > len(self.masses) // 8:
            counts = chance.multinomial(shots, self.masses / self.masses.sum())
            rows = np.flatnonzero(counts)
            counts = counts[rows]
        else:
            bounds = self.masses.cumsum()
            draws = np.sort(chance.random(shots)) * bounds[-1]
            rows, counts = np.unique(bounds[:-1].searchsorted(draws, "right"), return_counts=True)
        return zip(self.texts(self.codes[rows]), counts.tolist(), strict=True)


class Histogram(NamedTuple):
    """Values of one form, grouped by their first bits."""

    values: list[str]
    """The first value that each group could hold."""
    masses: list[float]
    bits: int
    """How many bits the values of a group share."""
    size: int
    """How many values there are."""


class Distribution:
    """The sum of some tables."""

    def __init__(self, tables: Iterable[Table]) -> None:
        alike: dict[str, dict[tuple[Slot, ...], Table]] = defaultdict(dict)
        for table in tables:  # Added at once where that is easy, so that few are held.
            same = alike[table.template]
            earlier = same.get(table.slots)
            same[table.slots] = _sum([earlier, table]) if earlier else table
        self._tables = [_sum(list(same.values())) for same in alike.values()]
        for table in self._tables:  # Rounding can carry a sum of probabilities just past 1.
            np.minimum(table.masses, 1.0, out=table.masses)
        self._totals = [float(table.masses.sum()) for table in self._tables]
        self.total = fsum(self._totals)

    def __len__(self) -> int:
        return sum(len(table.codes) for table in self._tables)

    def as_dict(self) -> dict[str, float]:
        return self._in_order(table.items() for table in self._tables)

    @property
    def bits(self) -> int | None:
        """The number of bits in each value, if the values differ only in their bits."""
        return len(self._tables[0].slots) if len(self._tables) == 1 else None

    def as_array(self, bits: list[int]) -> Masses:
        """The mass for each number that these bits of the values spell, the first bit highest."""
        (table,) = self._tables
        numbers = _recoded(table.codes, [table.slots[bit] for bit in reversed(bits)])
        return np.bincount(numbers.astype(np.intp), table.masses, 1 << len(bits)).astype(np.float64)

    def likeliest(self, count: int) -> dict[str, float]:
        """The likeliest values, in falling order. Ties stay in the order of the outcomes."""
        found = self._in_order(table.items(_largest(table.masses, count)) for table in self._tables)
        return dict(sorted(found.items(), key=lambda item: -float(f"{item[1]:.9e}"))[:count])

    def mass_beside(self, values: Collection[str]) -> float:
        """The mass of all values but these. Subtracting from the total would round some away."""
        parts = []
        for table in self._tables:
            codes = sorted(code for code in map(table.code_of, values) if code >= 0)
            rows = table.codes.searchsorted(np.array(codes, table.codes.dtype))
            first, *later = np.split(table.masses, rows)
            parts += [first.sum(), *(each[1:].sum() for each in later)]
        return fsum(parts)

    def histogram(self, most_digits: int) -> Histogram:
        """Group the values that have the commonest form by their first bits."""
        table = max(self._tables, key=lambda each: len(each.codes))
        shift = max(0, table.digits - most_digits)
        firsts = np.array(range(0, 1 << table.digits, 1 << shift), table.codes.dtype)
        groups = np.split(table.masses, table.codes.searchsorted(firsts[1:]))
        bits = table.slots.index(shift - 1) if shift else len(table.slots)
        masses = [float(group.sum()) for group in groups]
        return Histogram(list(table.texts(firsts)), masses, bits, len(table.codes))

    def sample(
        self, shots: int, chance: "np.random.Generator", others: Mapping[str, float]
    ) -> dict[str, int]:
        """Draw the counts of the values. `others` has the masses of the runs that end in none."""
        if len(self) <= _FEW_VALUES:
            masses = self.as_dict() | dict(others)
            counts = dict(zip(masses, _shared(shots, masses.values(), chance), strict=True))
        else:
            shares = _shared(shots, [*self._totals, *others.values()], chance)
            pairs = zip(self._tables, shares, strict=False)
            counts = self._in_order(table.sample(share, chance) for table, share in pairs)
            counts |= zip(others, shares[len(self._tables) :], strict=True)
        return {name: count for name, count in counts.items() if count}

    def _in_order(self, groups: Iterable[Iterable[tuple[str, _Number]]]) -> dict[str, _Number]:
        found: dict[str, _Number] = {}
        for group in groups:
            found.update(group)
        if len(self._tables) == 1:
            return found
        return {value: found[value] for value in sorted(found, key=value_order)}


def _largest(masses: Masses, count: int) -> NDArray[np.intp]:
    """The places of the largest masses, in order. Among ties, the first places win."""
    if len(masses) <= count:
        return np.arange(len(masses))
    least = np.partition(masses, -count)[-count]
    is_above = masses > least * (1 + 1e-9)
    above, level = (
        np.flatnonzero(is_above),
        np.flatnonzero((masses >= least * (1 - 1e-9)) ^ is_above),
    )
    return np.sort(np.concatenate([above, level[: count - len(above)]]))


def _shared(shots: int, masses: Iterable[float], chance: "np.random.Generator") -> list[int]:
    shares = np.array(list(masses))
    return list(map(int, chance.multinomial(shots, shares / shares.sum())))


def summed(codes: Codes, masses: Masses) -> tuple[Codes, Masses]:
    """Each code once, in order, with the sum of its masses."""
    if (codes[1:] > codes[:-1]).all():
        return codes, masses
    if codes.dtype != object and codes.max() < 4 * len(codes):
        totals = np.bincount(codes, masses).astype(np.float64, copy=False)
        found = np.flatnonzero(totals)
        return found, totals if len(found) == len(totals) else totals[found]
    found, places = np.unique(codes, return_inverse=True)
    return found, np.bincount(places, masses).astype(np.float64, copy=False)


def _sum(tables: list[Table]) -> Table:
    """Add tables that have one template. Each bit that varies gets a digit."""
    first = tables[0]
    if all(each.slots == first.slots and _same_codes(each, first) for each in tables[1:]):
        return replace(first, masses=sum((each.masses for each in tables[1:]), first.masses))
    columns = list(zip(*(each.slots for each in tables), strict=True))
    varying = [each for each in dict.fromkeys(columns) if set(each) not in ({"tt"}, {"ff"})][::-1]
    digits = {column: digit for digit, column in enumerate(varying)}
    recoded = [
        (_recoded(table.codes, [column[index] for column in varying]), table.masses)
        for index, table in enumerate(tables)
    ]
    recoded.sort(key=lambda pair: pair[0][0])  # Then they seldom need sorting as a whole.
    codes, masses = (np.concatenate(each) for each in zip(*recoded, strict=True))
    slots = tuple(digits.get(column, column[0]) for column in columns)
    return Table(first.template, slots, *summed(codes, masses))


def _same_codes(first: Table, second: Table) -> bool:
    return np.array_equal(first.codes, second.codes)


def _recoded(codes: Codes, sources: list[Slot]) -> Codes:
    """Make new codes, given what fills each of their digits, lowest first."""
    codes = codes.astype(object) if len(sources) > MOST_DIGITS else codes
    constant = sum(1 << digit for digit, source in enumerate(sources) if source == "ff")
    recoded = np.full(len(codes), constant, codes.dtype)
    moves = [(digit, old) for digit, old in enumerate(sources) if isinstance(old, int)]
    for distance, together in groupby(moves, lambda move: move[0] - move[1]):
        moved = codes & sum(1 << old for _, old in together)
        # A digit moves down where a bit stands twice here, but not in another table.
        recoded |= moved << distance if distance >= 0 else moved >> -distance
    return recoded
