"""Running a fused circuit on a large state, writing each pass from one buffer to another.

The state is a tensor with one axis of length 2 for each qubit. The axes stay in whatever order the
last pass left them, and are put back only at the end.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import chain

import numpy as np

from hoqlab.quantum import fusion, tensors
from hoqlab.quantum.gates import Operation
from hoqlab.quantum.tensors import Array
from hoqlab.support import progress

_PHASE_AXES, _INNER_AXES, _PASSES_AHEAD = 15, 5, 12
_CONTIGUOUS_AXES = 4


def run(operations: Sequence[Operation], data: Array, may_overwrite: bool) -> tuple[Array, bool]:
    """Compute U·v for a vector or U·ρ·U† for a matrix, and say whether that is a new array."""
    plan = fusion.plan(operations, tensors.qubits_of(data))
    if data.ndim == 2:
        plan = plan.on_rows_and_columns()
    state = _Buffers(data, may_overwrite)
    for count, step in enumerate(plan.passes):
        progress.report("Passes over the state", count, len(plan.passes), 1 + (data.size >> 14))
        if isinstance(step, fusion.Phases):
            state.multiply_phases(step)
        elif isinstance(step, Operation) and step.matrix.ndim == 1:
            state.multiply_table(step)
        else:
            state.multiply(step, plan.passes[count + 1 : count + 1 + _PASSES_AHEAD])
    state.arrange(plan.wires)
    return state.current.reshape(data.shape), state.is_own


class _Buffers:
    def __init__(self, data: Array, may_overwrite: bool) -> None:
        self.current = data.reshape(-1)
        self._order = list(range(data.size.bit_length() - 1))
        self._shape = (2,) * len(self._order)
        self._spare: Array | None = None
        self.is_own = may_overwrite

    def _other(self) -> Array:
        """The buffer to write to, which becomes the current one."""
        other = np.empty_like(self.current) if self._spare is None else self._spare
        self._spare, self.current, self.is_own = self.current if self.is_own else None, other, True
        return other

    def arrange(self, order: Sequence[int]) -> None:
        if list(order) != self._order:
            moved = self.current.reshape(self._shape).transpose(
                [self._order.index(q) for q in order]
            )
            _copy(moved, self._other().reshape(self._shape))
            self._order = list(order)

    def multiply(self, step: Operation | fusion.Block, coming: Sequence[fusion.Pass]) -> None:
        matrix, targets, controls = step
        in_place_order = sorted(targets, key=self._order.index)
        axes = [1 + targets.index(qubit) for qubit in in_place_order]
        matrix = matrix.reshape((-1,) + (2,) * 2 * len(axes)).transpose(
            [0, *axes, *(len(axes) + axis for axis in axes)]
        )
        matrix = matrix.reshape(-1, 2 ** len(axes), 2 ** len(axes))
        size = matrix.shape[1]
        if not controls and self._order[-len(axes) :] == in_place_order:
            rows = self.current.reshape(-1, size)
            np.matmul(rows, matrix[0].T, out=self._other().reshape(rows.shape))
            return
        first = self._order.index(in_place_order[0])
        is_together = self._order[first : first + len(axes)] == in_place_order
        if controls or not is_together or len(self._order) - first - len(axes) < _INNER_AXES:
            rest = [qubit for qubit in self._order if qubit not in targets + controls]
            if rest[-_CONTIGUOUS_AXES:] != self._order[-_CONTIGUOUS_AXES:]:  # Slow in any order.
                rest = _soonest_first(rest, coming)
            self.arrange([*controls, *in_place_order, *rest])
            first = len(controls)
        source = self.current.reshape(2**first, size, -1)
        result = self._other().reshape(source.shape)
        if controls and isinstance(step, Operation):
            result[:-1], source, result = source[:-1], source[-1:], result[-1:]
        if len(matrix) == 1 and np.count_nonzero(matrix == 1) == size == np.count_nonzero(matrix):
            np.take(source, np.nonzero(matrix[0])[1], axis=1, out=result, mode="clip")
        else:
            np.matmul(matrix, source, out=result)

    def multiply_table(self, operation: Operation) -> None:
        table, targets, controls = operation
        rest = [qubit for qubit in self._order if qubit not in targets + controls]
        self.arrange([*controls, *targets, *rest])
        source = self.current.reshape(2 ** len(controls), len(table), -1)
        changed = tensors.times_table(table, source[-1])
        result = source if self.is_own else self._other().reshape(source.shape)
        if result is not source:
            result[:-1] = source[:-1]
        result[-1] = changed

    def multiply_phases(self, phases: fusion.Phases) -> None:
        """Gather the phases into a few tables, each far smaller than the state."""
        factors = [self._broadcastable(qubits, tensor) for qubits, tensor in phases.factors]
        factors.sort(key=lambda factor: max(np.flatnonzero(np.array(factor.shape) == 2), default=0))
        inner = set(range(len(self._order))[-_INNER_AXES:])
        group: list[Array] = []
        axes = set(inner)
        for factor in factors:
            own = {axis for axis, size in enumerate(factor.shape) if size == 2}
            if group and len(axes | own) > _PHASE_AXES:
                self._scale(group, axes)
                group, axes = [], set(inner)
            group.append(factor)
            axes |= own
        self._scale(group, axes)

    def _broadcastable(self, qubits: tuple[int, ...], tensor: Array) -> Array:
        axes = [self._order.index(qubit) for qubit in qubits]
        shape = [2 if axis in axes else 1 for axis in range(len(self._order))]
        return tensor.transpose(np.argsort(axes)).reshape(shape)

    def _scale(self, factors: list[Array], axes: set[int]) -> None:
        while len(factors) > 1:  # In pairs, so that few products are as large as the table.
            factors = [
                reduce(np.multiply, factors[at : at + 2]) for at in range(0, len(factors), 2)
            ]
        # With the last axes all in the table, NumPy's inner loop is long.
        shape = [2 if axis in axes else 1 for axis in range(len(self._order))]
        table = np.ascontiguousarray(np.broadcast_to(factors[0], shape))
        source = self.current.reshape(self._shape)
        np.multiply(
            source, table, out=source if self.is_own else self._other().reshape(self._shape)
        )


def _soonest_first(qubits: list[int], coming: Sequence[fusion.Pass]) -> list[int]:
    """Order qubits by how soon the coming passes use them, which keeps the next copies fast."""
    moved = (each.targets + each.controls for each in coming if not isinstance(each, fusion.Phases))
    return [qubit for qubit in dict.fromkeys(chain(*moved, qubits)) if qubit in qubits]


def _copy(source: Array, target: Array) -> None:
    """Copy a transposed view. NumPy's own copy is slow unless the last few axes stay together."""
    run = 1
    while run < source.ndim and source.strides[-run - 1] == 2 * source.strides[-run]:
        run += 1
    if run >= _CONTIGUOUS_AXES:
        np.copyto(target, source)
        return
    # Gather by a table of offsets, in rows that fit the processor's cache.
    steps = [np.array([0, stride // source.itemsize]) for stride in source.strides]
    inner = min(source.ndim, 14)
    near, far = (
        reduce(lambda a, b: np.add.outer(a, b).ravel(), part, np.zeros(1, np.intp))
        for part in (steps[-inner:], steps[:-inner])
    )
    flat = np.lib.stride_tricks.as_strided(source, (source.size,), (source.itemsize,))
    for row, start in zip(target.reshape(len(far), -1), far, strict=True):
        np.take(flat[start:], near, out=row, mode="clip")
