"""The sizes of registers, as linear expressions in unknowns, and the equations between them.

>>> sizes = Sizes()
>>> left, right = sizes.fresh(), sizes.fresh()
>>> sizes.equate(left.plus(right), Size(5), NOWHERE)
True
>>> sizes.at_least(left, 3, NOWHERE)
>>> sizes.choose_least()
>>> sizes.resolve(left).constant, sizes.resolve(right).constant
(3, 2)
"""

from collections.abc import Container, Iterator, Mapping, Sequence
from functools import reduce
from math import gcd, inf
from typing import NamedTuple

from hoqlab.frontend.text import NOWHERE, Span

_ROUNDS = 30


class Size(NamedTuple):
    constant: int
    unknowns: Mapping[int, int] = {}
    """The coefficient of each unknown, by its number."""

    def plus(self, other: "Size", times: int = 1) -> "Size":
        unknowns = dict(self.unknowns)
        for unknown, coefficient in other.unknowns.items():
            unknowns[unknown] = unknowns.get(unknown, 0) + times * coefficient
            if not unknowns[unknown]:
                del unknowns[unknown]
        return Size(self.constant + times * other.constant, unknowns)

    def replacing(self, values: Mapping[int, "Size"]) -> "Size":
        size = Size(self.constant)
        for unknown, coefficient in self.unknowns.items():
            size = size.plus(values.get(unknown) or Size(0, {unknown: 1}), coefficient)
        return size


class Sizes:
    def __init__(self) -> None:
        self._count = 0
        self._values: dict[int, Size] = {}
        self._settled_at: dict[int, Span] = {}
        self._bounds: list[tuple[Size, Span]] = []
        """The sizes that must be at least 0."""
        self.newly_settled: list[int] = []
        self.cuts: list[Size] = []
        """The size of the first part of each `split`."""

    def fresh(self) -> Size:
        self._count += 1
        return Size(0, {self._count: 1})

    def resolve(self, size: Size) -> Size:
        """The size in terms of the unknowns that are still open."""
        pending = self._settled_in(size)
        if not pending:
            return size
        while pending:
            value = self._values[pending[-1]]
            stale = [u for u in self._settled_in(value) if self._settled_in(self._values[u])]
            if stale:
                pending += stale
            else:
                self._values[pending.pop()] = value.replacing(self._values)
        return size.replacing(self._values)

    def settled_at(self, size: Size) -> list[Span]:
        return [self._settled_at[each] for each in size.unknowns if each in self._settled_at]

    def at_least(self, size: Size, least: int, span: Span) -> None:
        self._bounds.append((size.plus(Size(-least)), span))

    def equate(self, first: Size, second: Size, span: Span) -> bool:
        """Add an equation, by Gaussian elimination. Return whether it has a solution."""
        constant, unknowns = self.resolve(first.plus(second, -1))
        if not unknowns:
            return constant == 0
        divisor = gcd(*unknowns.values())
        if constant % divisor:
            return False
        zero = Size(constant // divisor, {u: each // divisor for u, each in unknowns.items()})
        signs = [each > 0 for each in zero.unknowns.values()]
        # To solve for an unknown that is alone on its side keeps the others free of subtraction.
        candidates = [
            (signs.count(each > 0) == 1, u) for u, each in zero.unknowns.items() if abs(each) == 1
        ]
        if not candidates:
            self._bounds += [(zero, span), (Size(0).plus(zero, -1), span)]
            return True
        _, unknown = max(candidates)
        self._solve(unknown, zero, span)
        self._settled_at[unknown] = span
        return True

    def bounds(self) -> Iterator[Size]:
        """The open expressions that must be at least 0: of those that are alike, the strictest."""
        strictest: dict[tuple[tuple[int, int], ...], int] = {}
        for bound, _ in self._bounds:
            constant, unknowns = self.resolve(bound)
            if key := tuple(sorted(unknowns.items())):
                strictest[key] = min(constant, strictest.get(key, constant))
        return (Size(constant, dict(key)) for key, constant in strictest.items())

    def broken_bound(self) -> tuple[Size, Span] | None:
        return next((each for each in self._bounds if self.resolve(each[0]).constant < 0), None)

    def cut(self, first: Size, second: Size, span: Span) -> None:
        """Add a `split` into parts of these sizes. Neither is empty."""
        self.at_least(first, 1, span)
        self.at_least(second, 1, span)
        self.cuts.append(first)

    def share_evenly(self, parts: Sequence[Size], span: Span) -> None:
        """Give each part one qubit, if they have as many qubits together as there are parts."""
        if self.resolve(reduce(Size.plus, parts)) == Size(len(parts)):
            for part in parts:
                self.equate(part, Size(1), span)

    def open_cuts(self) -> list[Size]:
        cuts = (each for each in map(self.resolve, self.cuts) if each.unknowns)
        return list({(each.constant, *each.unknowns.items()): each for each in cuts}.values())

    def choose_cuts(self) -> None:
        """Give the first part of each `split` its least size, before any other size is chosen."""
        firsts: set[int] = set()
        for cut in self.open_cuts():
            cut = self.resolve(cut)
            others = (u for u, each in cut.unknowns.items() if abs(each) == 1 and u not in firsts)
            if other := next(others, None):  # The cut becomes an unknown, in the place of that.
                zero = cut.plus(self.fresh(), -1)
                firsts.add(self._count)
                self._solve(other, zero, NOWHERE)
        if firsts:
            choice = self._least_values(firsts)
            for unknown in firsts:
                self._settle(unknown, Size(choice[unknown]))

    def choose_least(self) -> None:
        """Give each open unknown its least value, which is 0 only where 1 will not do."""
        for unknown, value in self._least_values(()).items():
            self._settle(unknown, Size(value))

    def _least_values(self, raised_last: Container[int]) -> dict[int, int]:
        open_ = [each for each in range(1, self._count + 1) if each not in self._values]
        bounds = list(self.bounds())
        choice = _Choice(open_, bounds, raised_last)
        wishes = [self.resolve(Size(-1, {each: 1})) for each in list(self._values)]
        for wanted in ([each for each in wishes if each.unknowns] + bounds, bounds):
            for _ in range(_ROUNDS):
                if not sum(map(choice.mend, wanted)):
                    break
        return choice.values

    def _solve(self, unknown: int, zero: Size, span: Span) -> None:
        value = Size(0, {unknown: 1}).plus(zero, -zero.unknowns[unknown])
        self._settle(unknown, value)
        self.at_least(value, 0, span)

    def _settle(self, unknown: int, value: Size) -> None:
        self._values[unknown] = value
        self.newly_settled.append(unknown)

    def _settled_in(self, size: Size) -> list[int]:
        return [unknown for unknown in size.unknowns if unknown in self._values]


class _Choice:
    """Values for the open unknowns, each kept within the bounds that speak of it alone."""

    def __init__(
        self, unknowns: list[int], bounds: list[Size], raised_last: Container[int]
    ) -> None:
        self._raised_last = raised_last
        self._least = dict.fromkeys(unknowns, 0)
        self._most = dict.fromkeys(unknowns, inf)
        for constant, terms in bounds:
            for unknown, coefficient in terms.items() if len(terms) == 1 else ():
                if coefficient > 0:
                    self._least[unknown] = max(self._least[unknown], -(constant // coefficient))
                else:
                    self._most[unknown] = min(self._most[unknown], constant // -coefficient)
        self.values = {u: max(self._least[u], int(min(1, self._most[u]))) for u in unknowns}

    def mend(self, bound: Size) -> bool:
        """Move the values until the bound holds, raising before lowering. Say if any moved."""
        lack = -bound.constant - sum(each * self.values[u] for u, each in bound.unknowns.items())
        has_moved = False
        terms = sorted(
            bound.unknowns.items(), key=lambda term: (term[1] < 0, term[0] in self._raised_last)
        )
        for unknown, coefficient in terms:
            value = self.values[unknown]
            room = self._most[unknown] - value if coefficient > 0 else value - self._least[unknown]
            if (steps := int(min(room, -(-lack // abs(coefficient))))) > 0:
                self.values[unknown] += steps if coefficient > 0 else -steps
                lack -= steps * abs(coefficient)
                has_moved = True
        return has_moved
