"""Grouping a circuit's gates into few passes over a large state.

A pass costs about the same for one gate as for a matrix on four qubits, or for any number of
phases. A qubit that is only read, as a control or by a phase, does not count towards the four: it
chooses among several matrices.

>>> from hoqlab.quantum.gates import STANDARD
>>> layer = [Operation(STANDARD["H"].matrix, (qubit,), ()) for qubit in range(10)]
>>> [len(each.targets) for each in plan(layer, qubits=10).passes]
[4, 4, 2]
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

_CHANGED, _TOUCHED = 4, 8
"""The most qubits that a block may change, and the most with those that it only reads."""
_WINDOW, _LOOK_AHEAD = 240, 100
"""How many gates may be reordered at once, and how many of them decide a block's qubits."""
_MANY_PHASES = 12
"""The fewest diagonal gates that are worth a pass of their own."""
_MANY_CONTROLS = 10
"""A phase with this many controls is not written out as a table."""
_SWAP = np.eye(4)[[0, 2, 1, 3]]


class Phases(NamedTuple):
    """Diagonal gates, each as its qubits and a tensor with one axis for each."""

    factors: list[tuple[tuple[int, ...], Array]]


class Block(NamedTuple):
    """A matrix on the targets for each value of the controls."""

    matrix: Array
    targets: tuple[int, ...]
    controls: tuple[int, ...]


Pass = Operation | Block | Phases


_Qubits = int
"""Two masks in one number: the qubits that are touched and, from bit 64, those that are changed."""


class _Gate(NamedTuple):
    """A gate with its qubits. Two commute if neither changes a qubit that the other touches."""

    operation: Operation
    touched: int
    changed: int


class Plan(NamedTuple):
    passes: list[Pass]
    wires: list[int]
    """Which qubit of the input each qubit of the result lies on. A swap only changes this."""

    def on_rows_and_columns(self) -> "Plan":
        """The plan for U·U† on a matrix, read as a vector of twice the qubits."""
        shift = len(self.wires)

        def moved(qubits: Sequence[int]) -> tuple[int, ...]:
            return tuple(qubit + shift for qubit in qubits)

        columns = [
            Phases([(moved(qubits), tensor.conj()) for qubits, tensor in each.factors])
            if isinstance(each, Phases)
            else type(each)(each.matrix.conj(), moved(each.targets), moved(each.controls))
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
        changed = [targets[axis] for axis in _changed_axes(matrix)]
        if not changed and len(controls) >= _MANY_CONTROLS:
            changed = [*targets]
        gates.append(
            _Gate(Operation(matrix, targets, controls), _mask(targets + controls), _mask(changed))
        )
    return Plan(list(_passes(gates)), wires)


def _mask(qubits: Sequence[int]) -> int:
    return sum([1 << each for each in qubits])


def _changed_axes(matrix: Array) -> Sequence[int]:
    """The axes on which a row and a column differ, at some entry that is not 0."""
    size = tensors.qubits_of(matrix)
    if matrix.ndim == 1:
        return range(size if tensors.is_permutation(matrix) else 0)
    rows, columns = matrix.nonzero()
    differ = int(np.bitwise_or.reduce(rows ^ columns))
    return [axis for axis in range(size) if differ >> (size - 1 - axis) & 1]


def _passes(gates: list[_Gate]) -> Iterator[Pass]:
    window: list[_Gate] = []
    taken_in = 0
    while window or taken_in < len(gates):
        progress.report("Gates fused", taken_in, len(gates))
        fresh = gates[taken_in : taken_in + _WINDOW - len(window)]
        window, taken_in = window + fresh, taken_in + len(fresh)
        phases, after_phases = _take(window, lambda gate: not gate.changed)
        qubits = _best_qubits(window)
        block, after_block = _take(window, partial(_lies_on, qubits))
        if len(phases) >= _MANY_PHASES or (phases and not qubits):
            window = after_phases
            yield Phases([_diagonal(gate.operation) for gate in phases])
        elif block:
            window = after_block
            yield _multiplied([gate.operation for gate in block], qubits)
        else:
            yield window.pop(0).operation


def _lies_on(qubits: _Qubits, gate: _Gate) -> bool:
    return not (gate.touched | gate.changed << 64) & ~qubits


def _fit_a_block(qubits: _Qubits) -> bool:
    changed = (qubits >> 64).bit_count()
    return changed <= _CHANGED and qubits.bit_count() - changed <= _TOUCHED


def _take(
    window: list[_Gate], is_wanted: Callable[[_Gate], bool]
) -> tuple[list[_Gate], list[_Gate]]:
    """The wanted gates that can go before all the others, and the others."""
    taken, left = [], []
    all_touched = all_changed = 0
    for gate in window:
        _, touched, changed = gate
        if not (touched & all_changed or changed & all_touched) and is_wanted(gate):
            taken.append(gate)
        else:
            all_touched |= touched
            all_changed |= changed
            left.append(gate)
    return taken, left


def _best_qubits(window: list[_Gate]) -> _Qubits:
    """The qubits of a block on which many gates can be moved to the front."""
    needs: Counter[_Qubits] = Counter()  # For each gate, its qubits and those of the gates before.
    after_touch, after_change = [0] * 64, [0] * 64
    for (_, targets, controls), touched, changed in window[:_LOOK_AHEAD]:
        need = touched | changed << 64
        for qubit in (qubits := targets + controls):
            need |= (after_touch if changed >> qubit & 1 else after_change)[qubit]
        for qubit in qubits:
            after_touch[qubit] |= need
            if changed >> qubit & 1:
                after_change[qubit] = need
        if changed and _fit_a_block(need):
            needs[need] += 1

    def gates_per_qubit(qubits: _Qubits) -> float:
        gates = sum([count for need, count in needs.items() if not need & ~qubits])
        return gates / ((qubits >> 64).bit_count() + qubits.bit_count() / 8)

    chosen = 0
    while wider := set(filter(_fit_a_block, {chosen | need for need in needs} - {chosen})):
        chosen = max(sorted(wider), key=gates_per_qubit)
    return chosen


def _diagonal(operation: Operation) -> tuple[tuple[int, ...], Array]:
    matrix, targets, controls = operation
    entries = np.ones(len(matrix) << len(controls), dtype=np.complex128)
    entries[-len(matrix) :] = matrix.diagonal() if matrix.ndim == 2 else matrix
    return controls + targets, entries.reshape((2,) * len(controls + targets))


def _multiplied(operations: list[Operation], qubits: _Qubits) -> Block:
    targets, controls = (
        tuple([qubit for qubit in range(64) if mask >> qubit & 1])
        for mask in (qubits >> 64, qubits & ~(qubits >> 64))
    )
    product = np.tile(np.eye(2 ** len(targets), dtype=np.complex128), (2 ** len(controls), 1, 1))
    axis_of = (controls + targets).index
    for matrix, *sides in operations:
        product = tensors.act(matrix, product, *([*map(axis_of, side)] for side in sides))
    return Block(product, targets, controls)
