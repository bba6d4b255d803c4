"""Reading all the outcomes of a deferred run from its final states.

A *row* is one way for the outcomes that matter to fall, as a number with a binary digit for each.
Registers are independent, so the mass of a row is a product with a factor for each.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count, islice
from math import prod

import numpy as np
from numpy.typing import NDArray

from hoqlab.hoq.evaluation.bulk.states import Leftover, States
from hoqlab.hoq.evaluation.bulk.unread import Case, NotInBulk, Rest, Unread
from hoqlab.hoq.evaluation.distribution import MOST_DIGITS, Codes, Masses, Slot, Table, summed
from hoqlab.hoq.evaluation.reduction import Position
from hoqlab.hoq.evaluation.values import printed_parts
from hoqlab.hoq.terms import BITS, Held, New, Opaque, Term
from hoqlab.hoq.types import Qubits
from hoqlab.quantum.store.factor import Factor, Name
from hoqlab.quantum.store.store import Store

_FEW_ROWS = 2**12
_ROWS_AT_ONCE = 2**16


@dataclass(slots=True, eq=False, repr=False)
class Tabulated(Opaque):
    """The end of many runs: a table of their values, whose masses add up to 1."""

    table: Table
    states: States | None


class Tabulation:
    """The values that one case ends in. `as_weights` asks for the paper's weights."""

    def __init__(self, end: Position, case: Case, as_weights: bool, max_qubits: int) -> None:
        self._case, self._as_weights = case, as_weights
        self._fresh_names = count(-1, -1)
        self._store = end.store or Store(max_qubits)
        self._parts = list(printed_parts(end.focus))
        by_factor = {rest.factor: rest for rest in case.states.values()}
        self._registers = [
            self._rests_of(each, by_factor)
            for each in self._parts
            if isinstance(each, New | Rest | Held)
        ]
        """The names of the qubits of each register in the value, and the states that hold them."""
        self._shown = list(dict.fromkeys(each for each in self._parts if isinstance(each, Unread)))
        self._bits = _with_their_parts([*self._shown, *case.given])
        kept = (bit for _, rests in self._registers for rest, _ in rests for bit in rest.measured)
        owners = {bit: rest for rest in case.states.values() for bit in rest.measured}
        self._read: dict[Rest, list[Unread]] = {}
        """The outcomes that matter, by register."""
        for bit in dict.fromkeys([*self._bits, *kept]):
            if not bit.choice:
                self._read.setdefault(owners[bit], []).append(bit)
        self._outcomes = [bit for bits in self._read.values() for bit in bits]
        self._shifts = _digits(self._outcomes)
        self.entries = 0
        """The count of the numbers that the tabulation has worked out."""

    def result(self, most_rows: int) -> tuple[Tabulated, float] | None:
        """The table and its mass, or None if the case is impossible."""
        if max(len(self._outcomes), len(self._shown)) > MOST_DIGITS:
            raise NotInBulk
        rows, masses = self._joint(most_rows)
        if self._case.given:
            wanted = int("".join(map(str, self._case.given.values())), 2)
            holds = self._encoded(list(self._case.given), rows) == wanted
            rows, masses = rows[holds], masses[holds]
        mass = prod(map(self._total, self._case.states.values()))
        if not (mass and len(rows)):
            return None
        if self._case.given:
            masses /= (share := float(masses.sum()))
            mass *= share
        if self._shown == self._outcomes:
            codes, table = rows, self._table(rows, masses)
        else:
            codes = self._encoded(self._shown, rows)
            table = self._table(*summed(codes, masses))
        states = None
        if self._registers:
            held = {factor: rest for _, rests in self._registers for rest, factor in rests}
            leftovers = [self._leftover(rest, factor) for factor, rest in held.items()]
            names = [names for names, _ in self._registers]
            states = States(table, leftovers, names, self._store.max_qubits, rows, codes, masses)
        return Tabulated(table, states), mass

    def _total(self, rest: Rest) -> float:
        if not self._as_weights:
            return rest.counted
        # A measurement that leaves qubits behind has weight 1 for both outcomes.
        return 2.0 ** len(rest.measured) if rest.live else rest.whole.trace

    def _joint(self, most_rows: int) -> tuple[Codes, Masses]:
        """The rows that can happen, in order, with masses that add up to 1."""
        factors = [self._marginal(rest, bits) for rest, bits in self._read.items()]
        counts = [len(rows) for rows, _ in factors]
        # Many registers that come down to a few bits are better merged as they are measured.
        worthwhile = max(_FEW_ROWS, max(counts, default=1) << len(self._shown))
        if prod(counts) > min(most_rows, worthwhile):
            raise NotInBulk
        rows, masses = factors[0] if factors else (np.zeros(1, np.int64), np.ones(1))
        for bits, (more, shares) in list(zip(self._read.values(), factors, strict=True))[1:]:
            rows = np.add.outer(rows << len(bits), more).ravel()
            masses = np.outer(masses, shares).ravel()
        self.entries = max(self.entries, len(rows))
        return rows, masses

    def _marginal(self, rest: Rest, bits: list[Unread]) -> tuple[Codes, Masses]:
        if self._as_weights and rest.live:
            masses = np.full(1 << len(bits), 0.5 ** len(bits))
        else:
            wanted = [rest.measured[bit] for bit in bits]
            masses = rest.whole.probabilities(list(rest.measured.values()), wanted)
        rows = np.arange(len(masses)) if masses.min() else np.flatnonzero(masses)
        self.entries += len(rows)
        return rows, masses if len(rows) == len(masses) else masses[rows]

    def _encoded(self, wanted: list[Unread], rows: Codes) -> Codes:
        """The number that has these bits as its digits, for each row."""
        codes = np.zeros(len(rows), np.int64)
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            some = slice(start, start + _ROWS_AT_ONCE)
            values = self._evaluated(rows[some])
            for bit in wanted:
                codes[some] <<= 1
                codes[some] |= values[bit]
        return codes

    def _evaluated(self, rows: Codes) -> dict[Term, NDArray[np.bool_]]:
        """Whether each bit is `ff`, in each row."""
        values: dict[Term, NDArray[np.bool_]] = {
            bit: np.full(len(rows), bool(bit.side)) for bit in BITS
        }
        for bit in self._bits:
            if bit.choice:
                test, if_tt, if_ff = (values[each] for each in bit.choice)
                values[bit] = if_tt ^ (test & (if_tt ^ if_ff))
            else:
                values[bit] = rows & 1 << self._shifts[bit] != 0
        return values

    def _table(self, codes: Codes, masses: Masses) -> Table:
        digits, slots, words = _digits(self._shown), list[Slot](), []
        sizes = (len(names) for names, _ in self._registers)
        for part in self._parts:
            if isinstance(part, Unread) or part in ("tt", "ff"):
                slots.append(digits[part] if isinstance(part, Unread) else str(part))
                words.append("tt")
            elif isinstance(part, New | Rest | Held):
                words.append(str(Qubits(next(sizes))))
            else:
                assert isinstance(part, str)
                words.append(part)
        return Table("".join(words), tuple(slots), codes, masses)

    def _rests_of(
        self, register: New | Rest | Held, by_factor: Mapping[Factor | None, Rest]
    ) -> tuple[tuple[Name, ...], list[tuple[Rest, Factor]]]:
        if isinstance(register, Held):
            factors = self._store.factors_of(register.names)
            return register.names, [(by_factor.get(f) or Rest.of(f.state), f) for f in factors]
        rest = Rest.of(register.register) if isinstance(register, New) else register
        names = tuple(islice(self._fresh_names, rest.whole.qubits))
        return tuple(names[axis] for axis in rest.live), [(rest, Factor(names, rest.whole))]

    def _leftover(self, rest: Rest, factor: Factor) -> Leftover:
        bits = self._read.get(rest, [])
        measured = [factor.names[rest.measured[bit]] for bit in bits]
        shift = self._shifts[bits[-1]] if bits else 0
        return Leftover(factor, [each for each in measured if each], rest.uncounted, shift)


def _digits(bits: list[Unread]) -> dict[Unread, int]:
    """The digit of each bit in a code, where the first bit is the highest."""
    return {bit: digit for digit, bit in enumerate(reversed(bits))}


def _with_their_parts(bits: Iterable[Unread]) -> list[Unread]:
    """The bits and those that they are computed from, each after its own parts."""

    def parts(bit: Unread) -> Iterator[Unread]:
        return (each for each in bit.choice or () if isinstance(each, Unread))

    found: dict[Unread, None] = {}
    pending = list(bits)[::-1]
    while pending:
        if missing := [each for each in parts(pending[-1]) if each not in found]:
            pending += reversed(missing)
        else:
            found[pending.pop()] = None
    return list(found)
