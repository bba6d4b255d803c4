"""Grouping a circuit's gates into few passes over a large state.

A pass costs about the same for one gate as for a matrix on five qubits, or for any number of
phases.

>>> from hoqlab.quantum.gates import STANDARD
>>> layer = [Operation(STANDARD["H"].matrix, (qubit,), ()) for qubit in range(10)]
>>> [len(each.targets) for each in plan(layer, qubits=10).passes]
[5, 5]
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from hoqlab.quantum import tensors
from hoqlab.quantum.gates import Operation
from hoqlab.quantum.tensors import Array
from hoqlab.support import progress

_BLOCK = 5
"""The most qubits of a matrix into which gates are multiplied."""
_WINDOW, _LOOK_AHEAD = 240, 100
"""How many gates may be reordered at once, and how many of them decide a block's qubits."""
_MANY_PHASES = 12
"""So many diagonal gates are worth a pass of their own."""
_SWAP = np.eye(4)[[0, 2, 1, 3]]


class Phases(NamedTuple):
    """Diagonal gates, each as its qubits and a tensor with one axis for each."""

    factors: list[tuple[tuple[int, ...], Array]]


class _Gate(NamedTuple):
    operation: Operation
    mask: int
    is_diagonal: bool


class Plan(NamedTuple):
    passes: list[Operation | Phases]
    wires: list[int]
    """Which qubit of the input each qubit of the result lies on. A swap only changes this."""

    def on_rows_and_columns(self) -> "Plan":
        """U·U† on a matrix, read as a vector of twice the qubits."""
        shift = len(self.wires)

        def moved(qubits: Sequence[int]) -> tuple[int, ...]:
            return tuple(qubit + shift for qubit in qubits)

        columns = [
            Phases([(moved(qubits), tensor.conj()) for qubits, tensor in each.factors])
            if isinstance(each, Phases)
            else Operation(each.matrix.conj(), moved(each.targets), moved(each.controls))
            for each in self.passes
        ]
        return Plan(self.passes + columns, [*self.wires, *moved(self.wires)])


def plan(operations: Sequence[Operation], qubits: int) -> Plan:
    wires, gates = list(range(qubits)), []
    for matrix, targets, controls in operations:
        if (
            matrix.shape == (4, 4)
            and not controls
            and matrix[1, 2] == 1
            and (matrix == _SWAP).all()
        ):
            wires[targets[0]], wires[targets[1]] = wires[targets[1]], wires[targets[0]]
            continue
        targets, controls = (tuple([wires[each] for each in side]) for side in (targets, controls))
        if matrix.ndim == 2:
            is_diagonal = np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal())
        else:
            is_diagonal = not tensors.is_permutation(matrix)
        mask = sum([1 << each for each in targets + controls])
        gates.append(
            _Gate(Operation(matrix, targets, controls), mask, is_diagonal and len(controls) < 10)
        )
    return Plan(list(_passes(gates)), wires)


def _passes(gates: list[_Gate]) -> Iterator[Operation | Phases]:
    window: list[_Gate] = []
    taken_in = 0
    while window or taken_in < len(gates):
        progress.report("Gates fused", taken_in, len(gates))
        fresh = gates[taken_in : taken_in + _WINDOW - len(window)]
        window, taken_in = window + fresh, taken_in + len(fresh)
        phases, after_phases = _take(window, lambda gate: gate.is_diagonal)
        qubits = _best_qubits(window)
        block, after_block = _take(window, partial(_lies_on, qubits))
        if len(phases) >= _MANY_PHASES or (phases and all(gate.is_diagonal for gate in block)):
            window = after_phases
            yield Phases([_diagonal(gate.operation) for gate in phases])
        elif block:
            window = after_block
            yield _multiplied([gate.operation for gate in block])
        else:
            yield window.pop(0).operation


def _lies_on(qubits: int, gate: _Gate) -> bool:
    return not gate.mask & ~qubits


def _take(
    window: list[_Gate], is_wanted: Callable[[_Gate], bool]
) -> tuple[list[_Gate], list[_Gate]]:
    """The wanted gates that can go before all the others, and the others. Phases commute."""
    taken, left = [], []
    behind_any = behind_dense = 0
    for gate in window:
        _, mask, is_diagonal = gate
        if not mask & (behind_dense if is_diagonal else behind_any) and is_wanted(gate):
            taken.append(gate)
        else:
            behind_any |= mask
            behind_dense |= 0 if is_diagonal else mask
            left.append(gate)
    return taken, left


def _best_qubits(window: list[_Gate]) -> int:
    """A mask of at most `_BLOCK` qubits on which many gates can be moved to the front."""
    needs: Counter[int] = Counter()  # For each gate, its qubits and those of the gates before it.
    after_any, after_dense = [0] * 64, [0] * 64
    for (_, targets, controls), mask, is_diagonal in window[:_LOOK_AHEAD]:
        for qubit in (qubits := targets + controls):
            mask |= (after_dense if is_diagonal else after_any)[qubit]
        for qubit in qubits:
            after_any[qubit] |= mask
            after_dense[qubit] |= 0 if is_diagonal else mask
        if mask.bit_count() <= _BLOCK:
            needs[mask] += (
                1 if is_diagonal and len(qubits) == 1 else len(qubits) + (not is_diagonal)
            )

    def gates_per_qubit(qubits: int) -> float:
        return (
            sum([count for mask, count in needs.items() if not mask & ~qubits]) / qubits.bit_count()
        )

    chosen = 0
    while wider := {chosen | mask for mask in needs if (chosen | mask).bit_count() <= _BLOCK} - {
        chosen
    }:
        chosen = max(sorted(wider), key=gates_per_qubit)
    return chosen


def _diagonal(operation: Operation) -> tuple[tuple[int, ...], Array]:
    matrix, targets, controls = operation
    entries = np.ones(len(matrix) << len(controls), dtype=np.complex128)
    entries[-len(matrix) :] = matrix.diagonal() if matrix.ndim == 2 else matrix
    return controls + targets, entries.reshape((2,) * len(controls + targets))


def _multiplied(operations: list[Operation]) -> Operation:
    qubits = sorted({qubit for _, targets, controls in operations for qubit in targets + controls})
    product = np.eye(2 ** len(qubits), dtype=np.complex128)
    for matrix, *axes in operations:
        product = tensors.act(
            matrix, product, *([qubits.index(each) for each in side] for side in axes)
        )
    return Operation(product, tuple(qubits), ())
