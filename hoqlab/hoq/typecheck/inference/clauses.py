"""The second phase: which parts of the types have a `!`.

Each part has a *flag*, which is true if it has one. Every typing rule gives clauses "if this flag
is true, so is one of those". These are dual Horn clauses, which are solved in linear time.

>>> clauses = [Clause(ALWAYS, (2, 3)), Clause(2, (4,)), Clause(4, ())]
>>> solution = Solution(clauses)
>>> solution.true - {ALWAYS}, solution.conflicts
({3}, [])
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from itertools import product
from typing import NamedTuple, TypeAlias

from hoqlab.frontend.text import Place, Span
from hoqlab.hoq.types import Type
from hoqlab.support.progress import Work

NEVER, ALWAYS = 0, 1
"""The flags of the parts whose `!` is fixed."""
_MOST_CAUSES = 6


class Why(Enum):
    USED_TWICE = auto()
    USED_IN_RECURSION = auto()
    DROPPED = auto()
    """A variable is dropped, which in qλℓ needs a `!`."""
    PASSED = auto()
    HELD = auto()
    """A function holds the variable."""
    DEFINITION = auto()
    """The causes before this one lie inside a definition, which is used here."""
    ANNOTATED = auto()
    RETURNED = auto()
    """A constant returns the value, or a definition with annotations does."""


class Cause(NamedTuple):
    """Why a clause holds, for the message if it fails."""

    why: Why
    place: Place
    name: str = ""
    earlier: Span | None = None
    """The first use of a variable, or the recursive function that uses it."""
    type: Type | None = None


Chain: TypeAlias = tuple[Cause, ...]
"""The causes that lead from what needs a `!` towards what cannot have one."""


class Clause(NamedTuple):
    premise: int
    options: tuple[int, ...]
    chain: Chain = ()


class Solution:
    """The flags that have to be true. A demand that cannot be met is left out, as a conflict."""

    def __init__(self, clauses: Sequence[Clause]) -> None:
        self.impossible: dict[int, Clause] = {}
        """The flags that cannot be true, each with the clause that shows it."""
        self.conflicts: list[Clause] = []
        self.true = {ALWAYS}
        self._spread_cannot(clauses)
        self._spread_must(clauses)

    def chain(self, conflict: Clause) -> Chain:
        causes, clause = list(conflict.chain), conflict
        while clause.options:
            clause = self.impossible[clause.options[0]]
            causes += clause.chain
        return tuple(causes)

    def _spread_cannot(self, clauses: Sequence[Clause]) -> None:
        watching = _watching(clauses)
        left = [len(clause.options) for clause in clauses]
        failed = deque(clause for clause in clauses if not clause.options)
        while failed:
            clause = failed.popleft()
            if clause.premise == ALWAYS:
                self.conflicts.append(clause)
            elif self.impossible.setdefault(clause.premise, clause) is clause:
                for index in watching.pop(clause.premise, ()):
                    left[index] -= 1
                    if not left[index]:
                        failed.append(clauses[index])

    def _spread_must(self, clauses: Sequence[Clause]) -> None:
        """A choice waits until nothing else is forced, which may make it needless."""
        demands: dict[int, list[list[int]]] = defaultdict(list)
        for premise, options, _ in clauses:
            if possible := [flag for flag in options if flag not in self.impossible]:
                demands[premise].append(possible)
        pending: deque[list[int]] = deque()
        flag: int | None = ALWAYS
        while flag is not None or pending:
            for possible in () if flag is None else demands.pop(flag, ()):
                (pending.appendleft if len(possible) == 1 else pending.append)(possible)
            flag = None
            if pending and self.true.isdisjoint(possible := pending.popleft()):
                self.true.add(flag := possible[0])


def projection(clauses: Sequence[Clause], kept: Sequence[int], work: Work) -> list[Clause]:
    """Clauses on the kept flags alone, which allow just what all the clauses allow of them.

    For each flag, it finds the least sets of kept flags that it needs one of.
    """
    needs: dict[int, dict[frozenset[int], Chain]] = defaultdict(dict)
    as_option: dict[int, dict[frozenset[int], Chain]] = {k: {frozenset([k]): ()} for k in kept}
    watching = _watching(clauses)
    pending = deque(kept)

    def resolve(clause: Clause) -> None:
        known = needs[clause.premise]
        choices = [as_option.get(flag, needs[flag]).items() for flag in clause.options]
        for choice in product(*choices):
            work.spend(1 + len(known) // 8)
            flags = frozenset[int]().union(*(each for each, _ in choice))
            if clause.premise not in flags and not any(each <= flags for each in known):
                known[flags] = shortened(clause.chain + (choice[0][1] if choice else ()))
                if clause.premise not in as_option and clause.premise != ALWAYS:
                    pending.append(clause.premise)

    for clause in clauses:
        if not clause.options:
            resolve(clause)
    while pending:
        for index in watching.get(pending.popleft(), ()):
            resolve(clauses[index])
    return [
        Clause(premise, tuple(sorted(flags)), chain)
        for premise in (ALWAYS, *kept)
        for flags, chain in needs[premise].items()
    ]


def shortened(chain: Chain) -> Chain:
    half = _MOST_CAUSES // 2
    return chain if len(chain) <= _MOST_CAUSES else chain[:half] + chain[-half:]


def _watching(clauses: Iterable[Clause]) -> dict[int, list[int]]:
    """The indices of the clauses that have each flag as an option."""
    watching = defaultdict(list)
    for index, clause in enumerate(clauses):
        for flag in clause.options:
            watching[flag].append(index)
    return watching
