"""The matrices of a channel as tables, and the states that it gives in one line each."""

from collections.abc import Sequence

import numpy as np

from hoqlab.draw.backends.tables import Table
from hoqlab.draw.quantum.bloch import bloch_vector
from hoqlab.quantum import notation
from hoqlab.quantum.mixture import same_ray
from hoqlab.quantum.tensors import Array, qubits_of, trace_of

_MOST_PARTS = 4
_OFF_THE_AXIS = {"|+⟩": 1, "|−⟩": -1, "|+i⟩": 1j, "|−i⟩": -1j}


def unitary_table(unitary: Array) -> Table:
    kets = [f"|{_name(index, len(unitary))}⟩" for index in range(len(unitary))]
    return _matrix_table(unitary, kets, kets)


def choi_table(choi: Array, inputs: int) -> Table:
    outputs = len(choi) // inputs
    names = [f"{_name(i, inputs)},{_name(j, outputs)}" for i, j in np.ndindex(inputs, outputs)]
    return _matrix_table(choi, [f"|{name}⟩" for name in names], [f"⟨{name}|" for name in names])


def _name(index: int, size: int) -> str:
    """A basis state's name, which is in binary if the space is that of some qubits."""
    qubits = size.bit_length() - 1
    return notation.basis(index, qubits) if qubits and size == 2**qubits else str(index)


def _matrix_table(matrix: Array, rows: list[str], columns: list[str]) -> Table:
    cells = [[name, *map(notation.number, row)] for name, row in zip(rows, matrix, strict=True)]
    return Table(["", *columns], cells, is_matrix=True)


def state_line(matrix: Array) -> str:
    """A ket, or the orthogonal kets that the state is a mixture of.

    >>> state_line(np.array([[2, -1], [-1, 2]]))
    'mixed: ¾ of |−⟩, ¼ of |+⟩'
    """
    matrix = matrix / trace_of(matrix)
    shares, vectors = matrix.diagonal().real, np.eye(len(matrix), dtype=np.complex128)
    if np.abs(matrix - np.diag(shares)).max() > notation.EXACT:
        shares, vectors = np.linalg.eigh(matrix)
    order = sorted(np.flatnonzero(shares > notation.EXACT), key=lambda at: -shares.round(12)[at])
    kets = [_ket(vectors[:, at]) for at in order]
    if len(kets) == 1:
        return kets[0]
    if np.ptp(shares) <= notation.EXACT:
        return "fully mixed"
    parts = [
        f"{notation.real(shares[at])} of {f'({ket})' if ' ' in ket else ket}"
        for at, ket in zip(order[:_MOST_PARTS], kets, strict=False)
    ]
    left_out = len(kets) - len(parts)
    return f"mixed: {', '.join(parts)}" + f", … ({left_out} more)" * bool(left_out)


def bloch_table(inputs: Sequence[str], outputs: Sequence[Array]) -> Table:
    """Where some states of one qubit go. Of a mixed one, the vector says the rest."""
    rows = []
    for name, matrix in zip(inputs, outputs, strict=True):
        vector = ", ".join(map(notation.number, bloch_vector(matrix)))
        rows.append([name, "↦", state_line(matrix).partition(":")[0], f"({vector})"])
    return Table(["input", "", "result", "(x, y, z)"], rows)


def _ket(vector: Array) -> str:
    for name, phase in _OFF_THE_AXIS.items() if qubits_of(vector) == 1 else ():
        if same_ray(vector, np.array([1, phase]) / 2**0.5, notation.EXACT):
            return name
    return notation.ket_sum(vector)
