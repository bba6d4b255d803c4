"""How much passes through each node of a graph with loops: x = b + Tx, a component at a time.

Here node 0 goes back to itself with ¾, so it is passed 4 times on average before it leaves:

>>> flow([{0: 0.75, 1: 0.25}, {}], exits=[0, 1], is_precise=False).through
[4.0, 1.0]
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from numpy.typing import NDArray

from hoqlab.hoq.evaluation.loops.elimination import Elimination, Unsolvable, equations
from hoqlab.support.trampoline import Trampolined, unwind

LARGEST_LOOP = 600
_MOST_ROUNDS_IN_FLOATS = 1_000
"""A loop with more rounds than this needs high precision, since each adds a rounding error."""


class NeedsPrecision(Exception):
    """Floats cannot settle the loop."""


class TooLarge(Unsolvable):
    """A loop has more than `LARGEST_LOOP` nodes."""


@dataclass
class Flow:
    """Where a mass of 1 at node 0 goes."""

    through: list[float]
    staying: dict[int, float] = field(default_factory=dict)
    """The mass that is at each node for ever: a state that the loop maps to itself."""
    may_leak: bool = False
    """Whether the staying mass may leave after all, at a rate that rounding leaves in doubt."""
    doubt: float = 0.0
    """How much mass may be in the wrong place, because a rate was taken for zero."""


def flow(
    edges: Sequence[Mapping[int, float]],
    exits: Sequence[float],
    is_precise: bool,
    most_products: int = 0,
) -> Flow:
    """Sum over all paths through the graph. An edge's share may be negative.

    `exits` has what each node passes out of the graph. `most_products` limits the multiplications
    that one loop may take in high precision.
    """
    found = Flow([1.0] + [0.0] * (len(edges) - 1))
    components = _components(edges)
    for done, members in enumerate(components):
        if len(members) > 1 or members[0] in edges[members[0]]:
            entering = [found.through[node] for node in members]
            within = _matrix(edges, members)
            if not is_precise:
                passing = _in_floats(within, entering)
            elif (
                system := Elimination(equations(edges, members), entering, most_products)
            ).is_regular:
                passing = system.solution()
            else:
                # A state that stays for ever can have coordinates in later components too.
                remaining = [node for each in components[done:] for node in each]
                _with_fixed_states(edges, exits, remaining, found, most_products)
                return found
            if min(within.min(), *entering) >= 0 > min(passing):
                raise Unsolvable  # The series 1 + T + T² + … grows, though slowly.
            for node, mass in zip(members, passing, strict=True):
                found.through[node] = mass
        inside = set(members)
        for node in members:
            for target, share in edges[node].items():
                if target not in inside:
                    found.through[target] += found.through[node] * share
    return found


def _matrix(edges: Sequence[Mapping[int, float]], members: list[int]) -> NDArray[np.float64]:
    """The matrix T in floats. It raises `Unsolvable` if the weights grow with each round."""
    if len(members) > LARGEST_LOOP:
        raise TooLarge
    within = np.zeros((len(members),) * 2)
    places = {node: index for index, node in enumerate(members)}
    for node in members:
        for target in edges[node].keys() & places.keys():
            within[places[target], places[node]] = edges[node][target]
    bound = 1 + 1e-7
    if np.abs(within).sum(axis=0).max() > bound and np.abs(np.linalg.eigvals(within)).max() > bound:
        raise Unsolvable
    return within


def _in_floats(within: NDArray[np.float64], entering: list[float]) -> list[float]:
    try:
        rounds = np.linalg.inv(np.eye(len(within)) - within)
    except np.linalg.LinAlgError:
        raise NeedsPrecision from None
    if not np.abs(rounds).max() <= _MOST_ROUNDS_IN_FLOATS:
        raise NeedsPrecision
    return list(map(float, rounds @ entering))


def _with_fixed_states(
    edges: Sequence[Mapping[int, float]],
    exits: Sequence[float],
    members: list[int],
    found: Flow,
    most_products: int,
) -> None:
    """Split what enters into a part that passes and a part that stays: b = (I − T)x + s, Ts = s."""
    is_signed = _matrix(edges, members).min() < 0
    entering = [found.through[node] for node in members]
    singular = Elimination(equations(edges, members), entering, most_products)
    parts = singular.solution_and_rest()
    passing, staying = parts or ([0.0] * len(members), entering)
    for node, mass in zip(members, passing, strict=True):
        found.through[node] = mass
    found.staying = dict(zip(members, staying, strict=True))
    # With no negative share nothing can cancel, so every way out is real, however rare.
    found.may_leak = not (
        parts and is_signed and singular.is_zero_on_kernel([exits[n] for n in members])
    )
    found.doubt = singular.neglected * max(1.0, abs(sum(entering)))


def _components(edges: Sequence[Mapping[int, float]]) -> list[list[int]]:
    """Tarjan's strongly connected components, each before those that it leads to."""
    numbers = count()
    lowest: dict[int, int] = {}
    stack: list[int] = []
    found: list[list[int]] = []
    finished = len(edges)

    def visit(node: int) -> Trampolined[None]:
        lowest[node] = own = next(numbers)
        height = len(stack)
        stack.append(node)
        for target in edges[node]:
            if target not in lowest:
                yield visit(target)
            lowest[node] = min(lowest[node], lowest[target])
        if lowest[node] == own:
            found.append(stack[height:])
            lowest.update(dict.fromkeys(stack[height:], finished))
            del stack[height:]

    unwind(visit(0))
    return found[::-1]
