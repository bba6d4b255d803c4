"""The branching monads L, P, D and Q (Example 2.14, Def. 4.1) behind one interface.

A monad B says how a pipe may branch. In L it has one exit or none, in P a set of exits, in D a
probability for each exit, and in Q a quantum operation for each. Those are the exits' *weights*.
They act on what the token carries, its *load*: nothing in L and P, a probability in D, and a
density matrix in Q.

>>> SUBDISTRIBUTION.branches({3: 0.25, 4: 0.5}, "entrance 0")
[(3, 0.25), (4, 0.5)]
>>> SUBDISTRIBUTION.carry(weight=0.25, load=0.5)
0.125
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten
from hoqlab.goi.operations import Operation, require_trace_condition
from hoqlab.quantum.validation import TOLERANCE

Branches = list[tuple[int, Any]]


class Monad(ABC):
    name: str
    unit: Any = True
    """The load that a token starts with, unless the user gives one."""
    is_idempotent = False
    """Whether a second token at one place adds nothing, so that a loop can be summed exactly."""

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle a monad by its name, since monads are compared by identity."""
        return _named, (self.name,)

    @abstractmethod
    def branches(self, given: Any, where: str) -> Branches:
        """Check an element of Bℕ as a user writes it, and list its exits with their weights."""

    def carry(self, weight: Any, load: Any) -> Any:
        """The load after a branch of this weight, or None if nothing comes through."""
        return load

    def add(self, first: Any, second: Any) -> Any:
        """The load of two tokens that have met."""
        return first

    def size(self, load: Any) -> float:
        """The probability that a token with this load stands for."""
        return 1.0


class _Lift(Monad):
    name, is_idempotent = "L", True

    def branches(self, given: Any, where: str) -> Branches:
        return [(pipe_number(given, f"the exit for {where}"), True)]


class _Powerset(Monad):
    name, is_idempotent = "P", True

    def branches(self, given: Any, where: str) -> Branches:
        if not isinstance(given, Iterable) or isinstance(given, Mapping | str):
            raise _ill_formed(where, "a set of exits", given)
        return [(pipe_number(each, f"an exit for {where}"), True) for each in given]


class _Subdistribution(Monad):
    name, unit = "D", 1.0

    def branches(self, given: Any, where: str) -> Branches:
        branches = _weighted(given, where, "a dict of exits and probabilities")
        for _, weight in branches:
            if not (isinstance(weight, Real) and 0 <= float(weight) <= 1):
                raise _ill_formed(where, "probabilities from 0 to 1", weight)
        if (total := sum(weight for _, weight in branches)) > 1 + TOLERANCE:
            title = f"the probabilities for {where} add up to {float(total):.4g}, more than 1"
            raise HoqError("matrix", title)
        return [(exit_, float(weight)) for exit_, weight in branches]

    def carry(self, weight: Any, load: Any) -> Any:
        return weight * load if weight else None

    def add(self, first: Any, second: Any) -> Any:
        return first + second

    def size(self, load: Any) -> float:
        return float(load)


class _Quantum(_Subdistribution):
    """The monad Q. A weight has an operation for each pair of dimensions; missing ones are 0."""

    name, unit = "Q", np.ones((1, 1), dtype=np.complex128)  # type: ignore[assignment]

    def branches(self, given: Any, where: str) -> Branches:
        branches: Branches = []
        for exit_, family in _weighted(given, where, "a dict of exits and operations"):
            for operation in family if isinstance(family, list | tuple) else [family]:
                if not isinstance(operation, Operation):
                    raise _ill_formed(where, "an `Operation` for each exit", operation)
                branches.append((exit_, operation))
        require_trace_condition((operation for _, operation in branches), where)
        return branches

    def carry(self, weight: Any, load: Any) -> Any:
        return weight._act(load) if weight._inputs == len(load) else None

    def size(self, load: Any) -> float:
        """The trace of a state. It is above 0 for the |i⟩⟨j| that `is_below` sends, too."""
        return float(max(np.abs(load.diagonal()).sum(), np.abs(load).max()))


LIFT: Monad = _Lift()
POWERSET: Monad = _Powerset()
SUBDISTRIBUTION: Monad = _Subdistribution()
QUANTUM: Monad = _Quantum()
MONADS = {monad.name: monad for monad in (LIFT, POWERSET, SUBDISTRIBUTION, QUANTUM)}


def _named(name: str) -> Monad:
    return MONADS[name]


def common(first: Monad, second: Monad) -> Monad:
    """The monad that holds both: L lies in each of the others, and D lies in Q."""
    if first is second or LIFT in (first, second):
        return second if first is LIFT else first
    if POWERSET in (first, second):
        raise HoqError(
            "type",
            f"a piping over {first.name} cannot be joined to one over {second.name}",
            reason="a nondeterministic choice has no probability.",
        )
    return QUANTUM


def pipe_number(value: object, what: str) -> int:
    if not isinstance(value, Integral) or int(value) < 0:
        raise HoqError("type", f"{what} must be a natural number, not {shorten(repr(value))}")
    return int(value)


def _weighted(given: Any, where: str, wanted: str) -> Branches:
    if not isinstance(given, Mapping):
        raise _ill_formed(where, wanted, given)
    return [(pipe_number(key, f"an exit for {where}"), weight) for key, weight in given.items()]


def _ill_formed(where: str, wanted: str, given: object) -> HoqError:
    return HoqError("type", f"{where} needs {wanted}, but has {shorten(repr(given))}")
