"""Gaussian elimination on `Precise` numbers, which tells a rare exit from none.

A pivot is taken only if it is significant, however small it is. The columns that are left without
one span the kernel. Every array here has a first axis for the two samples.

>>> from hoqlab.support.precise import high_precision
>>> with high_precision():
...     stays = 1 - Precise(*samples_of(1e-30))
...     system = Elimination(equations([{0: stays}], [0]), [1.0], most_products=10)
...     f"{system.solution()[0]:.3g}"
'1e+30'
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from hoqlab.support import progress
from hoqlab.support.precise import Decimals, Precise, samples_of, significant
from hoqlab.support.progress import Work


class Unsolvable(Exception):
    """A loop is too large, or has no limit."""


def equations(edges: Sequence[Mapping[int, float]], members: list[int]) -> Decimals:
    """The matrix I − T, for the edges among these nodes."""
    matrix = np.full((2, len(members), len(members)), Decimal(0))
    places = {node: index for index, node in enumerate(members)}
    for node, column in places.items():
        matrix[:, column, column] = Decimal(1)
        for target in edges[node].keys() & places.keys():
            matrix[:, places[target], column] -= samples_of(edges[node][target])
    return matrix


class Elimination:
    """The system Mx = b in row echelon form."""

    def __init__(self, matrix: Decimals, right_side: Sequence[float], most_products: int) -> None:
        self._matrix, self._right_side = matrix, right_side
        self._system = np.concatenate([matrix, _as_samples(right_side)[:, :, None]], axis=2)
        self._free_rows = list(range(len(right_side)))
        self._free_columns = list(self._free_rows)
        self._pivots: list[tuple[int, int]] = []
        self._products = Work(most_products, refusal=Unsolvable)
        # Large pivots go first, so that the small ones are the loop's slow rates.
        while largest := self._significant_sizes(self._free_columns).max(initial=0):
            for column in list(self._free_columns):
                sizes = self._significant_sizes([column])[:, 0]
                if sizes.max() >= largest / 1_000:
                    self._eliminate(self._free_rows.pop(sizes.argmax()), column)

    @property
    def is_regular(self) -> bool:
        return not self._free_columns

    @property
    def neglected(self) -> float:
        """The largest entry that is taken for zero, as a multiple of the smallest pivot."""
        smallest = min((abs(self._system[0, row, at]) for row, at in self._pivots), default=1)
        nominal, moved = np.abs(self._block(self._free_columns))
        return float(max(nominal.max(initial=0), moved.max(initial=0) / 100)) / float(smallest)

    def solution(self) -> list[float]:
        return list(map(Precise, *self._substituted_back(-1)))

    def solution_and_rest(self) -> tuple[list[float], list[float]] | None:
        """The x and s with Mx + s = b and s in the kernel, or None if that does not fix s."""
        free, kernel, matrix = self._free_columns, self._kernel(), self._matrix.copy()
        matrix[:, :, free] = kernel
        if not (system := Elimination(matrix, self._right_side, self._products.most)).is_regular:
            return None
        both = system._substituted_back(-1)
        rest = (kernel * both[:, None, free]).sum(axis=2)
        both[:, free] = Decimal(0)
        return list(map(Precise, *both)), list(map(Precise, *rest))

    def is_zero_on_kernel(self, row: Sequence[float]) -> bool:
        values = (self._kernel() * _as_samples(row)[:, :, None]).sum(axis=1)
        return all(value.is_zero for value in map(Precise, *values))

    def _kernel(self) -> Decimals:
        """A basis of the kernel, with a column for each vector."""
        kernel = np.stack([-self._substituted_back(at) for at in self._free_columns], axis=2)
        kernel[:, self._free_columns, range(len(self._free_columns))] = Decimal(1)
        return kernel

    def _block(self, columns: list[int]) -> NDArray[np.float64]:
        return self._system[:, :, columns][:, self._free_rows].astype(float)

    def _significant_sizes(self, columns: list[int]) -> NDArray[np.float64]:
        nominal, moved = self._block(columns)
        return np.asarray(np.abs(nominal) * significant(nominal, moved))

    def _eliminate(self, row: int, column: int) -> None:
        system = self._system
        self._free_columns.remove(column)
        self._pivots.append((row, column))
        rows = [each for each in self._free_rows if any(system[:, each, column])]
        columns = [each for each in (*self._free_columns, -1) if any(system[:, row, each])]
        self._products.spend(len(rows) * len(columns))
        progress.report("Equations of a loop", len(self._pivots), len(self._right_side))
        for sample in system:
            factors = sample[rows, column] / sample[row, column]
            sample[np.ix_(rows, columns)] -= np.outer(factors, sample[row, columns])

    def _substituted_back(self, right_column: int) -> Decimals:
        """The solution for this column as the right side, with 0 for the free unknowns."""
        unknowns = np.full((2, len(self._right_side)), Decimal(0))
        for sample, found in zip(self._system, unknowns, strict=True):
            known: list[int] = []
            for row, column in reversed(self._pivots):
                rest = sample[row, right_column] - sample[row, known] @ found[known]
                found[column] = rest / sample[row, column]
                known += [column] if rest else []
        return unknowns


def _as_samples(numbers: Sequence[float]) -> Decimals:
    return np.array(list(map(samples_of, numbers)), dtype=object).T
