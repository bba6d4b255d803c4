"""The objects that `hoqlab.denote` gives to a user: the public interface of `semantics.model`."""

from collections import deque
from typing import NamedTuple

from hoqlab.frontend.limits import require_count
from hoqlab.goi.folding.open_boxes import MOST_BOXES, SCREENFUL, OpenBoxes
from hoqlab.goi.semantics.model import Model
from hoqlab.goi.semantics.trips import Trip, matrix_of, trip_end
from hoqlab.hoq.types import Type
from hoqlab.quantum.register import Register
from hoqlab.quantum.tensors import Array
from hoqlab.support.display import Picture
from hoqlab.support.pickling import reproducible


class ProgramPipes(NamedTuple):
    """The subject of the picture that `Denotation.pipes` gives."""

    model: Model


class Tree(Picture):
    """A program's result tree, tree(M). Nothing of it is computed until it is asked for."""

    def __init__(self, model: Model) -> None:
        super().__init__(self)
        self._model = model

    def label(self, path: str) -> float | Array:
        """Send a token for the label at the end of a path, such as "010": left, right, left."""
        (last,) = deque(self._model.trip(path), maxlen=1)
        label = trip_end(last._position, last._carried).label
        return 0.0 if label is None else _as_label(label, self._model)


def _as_label(register: Register, model: Model) -> float | Array:
    if not register.qubits:
        return register.trace
    return matrix_of(register, model.operations.most_mixed_qubits)


class Denotation(Picture):
    """A program's meaning in the Geometry of Interaction model.

    Its picture is tree(M), beside the two sides of adequacy.
    """

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._model = model

    @property
    def type(self) -> Type:
        """The program's principal type."""
        return self._model.program.shown_type

    @property
    def tree(self) -> Tree:
        """The result tree, tree(M), whose labels the tokens fetch."""
        return Tree(self._model)

    @property
    def weights(self) -> tuple[float, float] | None:
        """The paper's prob(tree(M)): the weights of `tt` and `ff`, or None if the type is no `bit`.

        They are lower bounds unless `complete`, and no probabilities if qubits are dropped.
        """
        if not self._model.is_bit:
            return None
        totals = self._model.sums.by_tags
        p, q = (totals[side].mass if side in totals else 0.0 for side in "01")
        return p, q

    @property
    def sums(self) -> dict[str, float | Array]:
        """The sum of the labels of each printed value: a matrix if it holds states."""
        return {
            value: _as_label(total.average().with_trace(total.mass), self._model)
            for value, total in self._model.totals().items()
        }

    @property
    def complete(self) -> bool:
        """Whether the whole tree was read. If the depth or a budget cut it, sums are too small."""
        return not self._model.sums.is_cut

    def trip(self, path: str) -> Trip:
        """The moves of the token that fetches the label at the end of the path."""
        return self._model.trip(path)

    @reproducible
    def diagram(self, boxes: int = SCREENFUL) -> Picture:
        """The program's net, folded by its source to about so many boxes."""
        require_count("boxes", boxes, least=1, most=MOST_BOXES)
        return Picture(OpenBoxes(self._model.tree, boxes=boxes))

    def pipes(self) -> Picture:
        """The program as one piping, which forks towards the largest labels of the tree."""
        return Picture(ProgramPipes(self._model))
