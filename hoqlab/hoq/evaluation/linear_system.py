"""How much passes through each node of a graph with loops: x = b + xT, a component at a time."""

from collections.abc import Mapping, Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray

from hoqlab.support.trampoline import Trampolined, unwind

_ROUNDING = 1e-12
_LARGEST_LOOP = 600


class Unsolvable(Exception):
    """A loop is too large, or has no limit: the paper's weights can grow with each round."""


def flow(edges: Sequence[Mapping[int, float]], exits: Sequence[float]) -> tuple[list[float], float]:
    """From a mass of 1 at node 0: the mass through each node, and the mass that stays for ever.

    `exits` has what each node passes out of the graph. A share may be negative.
    """
    through, trapped = [1.0] + [0.0] * (len(edges) - 1), 0.0
    for members in _components(edges):
        inside = {node: index for index, node in enumerate(members)}
        if len(members) > 1 or members[0] in edges[members[0]]:
            if len(members) > _LARGEST_LOOP:
                raise Unsolvable
            within, leaving = (
                np.zeros((len(members),) * 2),
                np.array([exits[node] for node in members], float),
            )
            for node in members:
                for target, share in edges[node].items():
                    if target in inside:
                        within[inside[target], inside[node]] = share
                    else:
                        leaving[inside[node]] += share
            passing, staying = _loop(within, leaving, np.array([through[node] for node in members]))
            trapped += staying
            for node, mass in zip(members, passing, strict=True):
                through[node] = float(mass)
        for node in members:
            for target, share in edges[node].items():
                through[target] += 0 if target in inside else through[node] * share
    return through, trapped


def _loop(
    within: NDArray[np.float64], leaving: NDArray[np.float64], entering: NDArray[np.float64]
) -> tuple[NDArray[np.float64], float]:
    identity = np.eye(len(within))
    conserves = np.abs(within.sum(axis=0) + leaving - 1).max() < _ROUNDING
    if conserves and not leaving.any():
        return 0 * entering, float(entering.sum())
    if conserves and within.min() >= 0:
        passing = np.linalg.solve((1 + 1e-15) * identity - within, entering)
    else:
        if np.abs(np.linalg.eigvals(within)).max() > 1 + 1e-7:
            raise Unsolvable
        _, sizes, directions = np.linalg.svd(identity - within)
        fixed = directions[sizes < _ROUNDING].T
        both = np.linalg.lstsq(np.hstack([identity - within, fixed]), entering, rcond=1e-14)[0]
        passing, staying = both[: len(within)], fixed @ both[len(within) :]
        if abs(leaving @ staying) > 1e-9:
            raise Unsolvable
        if fixed.size or not conserves:
            return passing, float(staying.sum())
    # A slow loop's rounding error is nearly all in one factor, which conservation gives exactly.
    left = leaving @ passing
    return passing * (entering.sum() / left if abs(entering.sum()) > _ROUNDING and left else 1), 0.0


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
