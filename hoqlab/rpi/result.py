"""What running a term of RΠ gives to a user."""

import numpy as np
from numpy.typing import NDArray

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.rpi.evaluation import Evaluation
from hoqlab.rpi.types import OUTCOME, Type
from hoqlab.rpi.values import Bag, Value, in_order, write
from hoqlab.support.display import Drawn

_MOST_ENTRIES = 1 << 26


class Result(Drawn):
    """The value of a term. It displays itself in a notebook."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation

    @property
    def type(self) -> Type:
        """The most general type of the term."""
        return self._evaluation.program.type

    @property
    def value(self) -> Value:
        """A frozenset of printed values for a set or for a relation's pairs, a printed value, or
        the possible indices of a measurement. None for a relation whose input type is open."""
        if self.type is OUTCOME:
            return sorted(self._evaluation.value)
        if self._evaluation.is_map:
            pairs = self._evaluation.pairs
            return None if pairs is None else _printed(pairs)
        value = self._evaluation.value
        return list(map(_printed, value)) if isinstance(value, list) else _printed(value)

    @property
    def counts(self) -> dict[str | int, int] | None:
        """How often each element or index arises. Under the exclusive union, each count is 1."""
        found = self._evaluation.pairs if self._evaluation.is_map else self._evaluation.value
        if not isinstance(found, Bag):
            return None
        return {
            each if self.type is OUTCOME else write(each): found[each] for each in in_order(found)
        }

    @property
    def matrix(self) -> NDArray[np.bool_] | None:
        """A relation's matrix: a column for each input and a row for each output, F before T."""
        if (matrix := self._evaluation.matrix) is None:
            return None
        if len(matrix.inputs) * len(matrix.outputs) > _MOST_ENTRIES:
            raise HoqError("limit", f"the matrix has more than {_MOST_ENTRIES:,} entries")
        column, row = ({value: at for at, value in enumerate(side)} for side in matrix[:2])
        entries = np.zeros((len(row), len(column)), dtype=bool)
        for source, target in matrix.pairs:
            entries[row[target], column[source]] = True
        return entries

    @property
    def invertible(self) -> bool | None:
        """Whether a relation's matrix has an inverse over the two-element field."""
        matrix = self._evaluation.matrix
        return None if matrix is None else matrix.is_invertible()

    def _subject(self) -> Evaluation:
        return self._evaluation


def _printed(value: Value) -> frozenset[str] | str:
    return frozenset(map(write, value)) if isinstance(value, Bag) else write(value)
