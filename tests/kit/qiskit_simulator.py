"""Runs a dynamic Qiskit circuit exactly, on a density matrix for each value of its bits."""

from collections import defaultdict

import numpy as np

_LEAST, _MOST_ROUNDS = 1e-11, 1000
_KEEP = [np.diag([1, 0]), np.diag([0, 1])]
_RESET = [np.diag([1, 0]), np.array([[0, 1], [0, 0]])]


def _conjugated(matrix, qubits, rho):
    """Qiskit's matrices have their first qubit last."""
    count = len(qubits)
    tensor = matrix.reshape((2,) * 2 * count)
    for each, first in ((tensor, 0), (tensor.conj(), rho.ndim // 2)):
        axes = [first + qubit for qubit in qubits[::-1]]
        rho = np.tensordot(each, rho, (range(count, 2 * count), axes))
        rho = np.moveaxis(rho, range(count), axes)
    return rho


def _added(runs):
    total = defaultdict(int)
    for ones, rho in runs:
        total[ones] += rho
    return [(ones, rho) for ones, rho in total.items() if np.abs(rho).max() > _LEAST]


def _matrix(operation):
    """Qiskit builds a matrix from a definition slowly, so controls are added here."""
    from qiskit.quantum_info import Operator

    if not hasattr(operation, "ctrl_state") or operation.name == "cu":
        return Operator(operation).data
    chosen = np.diag(np.arange(2**operation.num_ctrl_qubits) == operation.ctrl_state)
    base = _matrix(operation.base_gate)
    return np.eye(2**operation.num_qubits) + np.kron(base - np.eye(len(base)), chosen)


def _run(circuit, qubits, clbits, runs):
    """A run is the set of the bits that are 1, with a density matrix."""
    line = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *clbits], strict=True))
    for each in circuit.data:
        operation, on, to = (
            each.operation,
            *([line[x] for x in xs] for xs in (each.qubits, each.clbits)),
        )
        if operation.name == "measure":
            runs = _added(
                (ones | {*to} if value else ones - {*to}, _conjugated(_KEEP[value], on, rho))
                for ones, rho in runs
                for value in (0, 1)
            )
        elif operation.name == "reset":
            runs = [(ones, sum(_conjugated(k, on, rho) for k in _RESET)) for ones, rho in runs]
        elif operation.name in ("if_else", "while_loop"):
            runs = _control_flow(operation, line[operation.condition[0]], on, to, runs)
        elif runs:
            matrix = _matrix(operation)
            runs = [(ones, _conjugated(matrix, on, rho)) for ones, rho in runs]
    return runs


def _ratio(runs, before):
    """The number below 1 by which the runs are a multiple of those before, or else 0."""
    if not runs or runs.keys() != before.keys():
        return 0
    now, then = (np.array([each[ones] for ones in runs]) for each in (runs, before))
    ratio = np.linalg.norm(now) / np.linalg.norm(then)
    return ratio if ratio < 1 - 1e-6 and np.abs(now - ratio * then).max() < 1e-15 else 0


def _control_flow(operation, bit, qubits, clbits, runs):
    others, before = [], []
    for _ in range(_MOST_ROUNDS):
        leaving = [run for run in runs if (bit in run[0]) != operation.condition[1]]
        runs = [run for run in runs if (bit in run[0]) == operation.condition[1]]
        if ratio := _ratio(dict(runs), dict(before)):  # The other rounds are a geometric series.
            return _added(others + [(ones, rho / (1 - ratio)) for ones, rho in leaving])
        others, before = others + leaving, runs
        runs = _run(operation.blocks[0], qubits, clbits, runs)
        if operation.name == "if_else":
            for block in operation.blocks[1:]:
                others = _run(block, qubits, clbits, others)
            return _added(runs + others)
        if not runs:
            break
    return _added(others)


def outcomes(circuit, kept=lambda bits: ()):
    """By the bits of `result`, the state of the qubits `kept(bits)` times their probability."""
    count = circuit.num_qubits
    start = np.zeros((2,) * 2 * count, dtype=complex)
    start[(0,) * 2 * count] = 1
    result = [bit for register in circuit.cregs if register.name == "result" for bit in register]
    found = defaultdict(int)
    for ones, rho in _run(circuit, range(count), circuit.clbits, [(frozenset(), start)]):
        qubits = list(kept(bits := "".join(str(int(bit in ones)) for bit in result)))
        columns = [count + qubit if qubit in qubits else qubit for qubit in range(count)]
        reduced = np.einsum(rho, [*range(count), *columns], qubits + [count + q for q in qubits])
        found[bits] += reduced.reshape(2 ** len(qubits), -1)
    return dict(found)
