"""Ordering the layers of a string diagram so that few wires cross.

Graphviz does this too, but takes little account of which side of a triangle a wire is on.
"""

import random
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, product
from typing import NamedTuple

_SWEEPS, _EFFORT = 4, 2_400


class End(NamedTuple):
    item: str
    offset: float = 0.5
    """Where on the item the wire is, from 0 at its left to 1 at its right."""
    port: str = ""


def untangled(layers: list[list[str]], links: Sequence[tuple[End, End]]) -> list[list[str]]:
    """The layers, reordered: the best of a few seeded tries. A link joins adjacent layers."""
    chance, tries = random.Random(0), []
    for attempt in range(max(1, min(24, _EFFORT // len(links)))):
        start = [chance.sample(layer, len(layer)) if attempt else list(layer) for layer in layers]
        tries.append(_Order(start, links).improved())
        if not tries[-1][0]:
            break
    return min(tries, key=lambda tried: tried[0])[1]


class _Order:
    def __init__(self, layers: list[list[str]], links: Sequence[tuple[End, End]]) -> None:
        self._layers = layers
        self._places = {item: index for layer in layers for index, item in enumerate(layer)}
        self._above: dict[str, list[End]] = defaultdict(list)
        self._below: dict[str, list[End]] = defaultdict(list)
        for upper, lower in sorted(links, key=lambda link: link[1].offset):
            self._above[lower.item].append(upper)
        for upper, lower in sorted(links, key=lambda link: link[0].offset):
            self._below[upper.item].append(lower)

    def improved(self) -> tuple[int, list[list[str]]]:
        tried = []
        for sweep in range(_SWEEPS):
            for layer in self._layers[:: -1 if sweep % 2 else 1]:
                self._sort(layer, self._below if sweep % 2 else self._above)
                self._swap_neighbours(layer)
            tried.append((self._crossings(), [list(layer) for layer in self._layers]))
        return min(tried, key=lambda each: each[0])

    def _at(self, end: End) -> float:
        return self._places[end.item] + end.offset

    def _sort(self, layer: list[str], neighbours: dict[str, list[End]]) -> None:
        """Sort items by the mean place of their neighbours. Those with none stay where they are."""
        tied = [item for item in layer if neighbours[item]]
        tied.sort(key=lambda item: -sum(map(self._at, neighbours[item])) / len(neighbours[item]))
        layer[:] = [tied.pop() if neighbours[item] else item for item in layer]
        self._places.update((item, index) for index, item in enumerate(layer))

    def _swap_neighbours(self, layer: list[str]) -> None:
        for index in [*range(len(layer) - 1), *reversed(range(len(layer) - 2))]:
            left, right = layer[index : index + 2]
            if self._crossings_between(right, left) < self._crossings_between(left, right):
                layer[index : index + 2] = right, left
                self._places.update({right: index, left: index + 1})

    def _crossings_between(self, left: str, right: str) -> int:
        pairs = (product(side[left], side[right]) for side in (self._above, self._below))
        return sum(self._at(a) > self._at(b) for side in pairs for a, b in side)

    def _crossings(self) -> int:
        rows = (
            [self._at(end) for item in layer for end in self._below[item]] for layer in self._layers
        )
        return sum(a > b for row in rows for a, b in combinations(row, 2))
