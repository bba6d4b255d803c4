"""Entanglement, on states whose entanglement is known from the literature."""

from functools import reduce

import numpy as np
import pytest

from hoqlab.draw.quantum.correlations import entanglement_text
from hoqlab.quantum.tensors import qubits_of, reduced


def ket(*basis_states):
    vector = np.zeros(2 ** len(basis_states[0]), dtype=complex)
    vector[[int(bits, 2) for bits in basis_states]] = 1
    return vector / np.linalg.norm(vector)


def product(*parts):
    return reduce(np.kron, parts).astype(complex)


def mixture(*vectors):
    return sum(np.outer(each, each.conj()) for each in vectors) / len(vectors)


def werner(share):
    return share * mixture(BELL) + (1 - share) * np.eye(4) / 4


def said(data):
    qubits = range(qubits_of(data))
    return entanglement_text(data, [reduced(data, q) for q in qubits], [str(q + 1) for q in qubits])


ZERO, ONE, PLUS, MINUS = ket("0"), ket("1"), ket("0", "1"), np.array([1, -1]) / 2**0.5
TURNED, BELL = np.array([0.6, 0.8j]), ket("00", "11")
# Bennett et al., "Unextendible product bases and bound entanglement": what is orthogonal to these
# is entangled, though every partial transpose is positive.
SHIFTS = [(ZERO, ONE, PLUS), (ONE, PLUS, ZERO), (PLUS, ZERO, ONE), (MINUS, MINUS, MINUS)]
BOUND = np.eye(8) / 4 - mixture(*(product(*each) for each in SHIFTS))


@pytest.mark.parametrize(
    ("data", "sentence"),
    [
        (product(TURNED, PLUS, ONE), "No qubit is entangled."),
        (ket("001", "010", "100"), "Qubits 1, 2 and 3 are entangled."),
        (ket("000", "101"), "Qubits 1 and 3 are entangled; 2 is independent."),
        (
            ket("0000", "0101", "1010", "1111"),
            "Qubits 1 and 3 are entangled; 2 and 4 are entangled.",
        ),
        (ket("00") + 1e-8 * ket("11"), "Qubits 1 and 2 are entangled."),
        (product(np.eye(2) / 2, mixture(TURNED)), "No qubit is entangled."),
        (werner(0.34), "Qubits 1 and 2 are entangled."),
        (werner(1 / 3), "Qubits 1 and 2 are correlated, but not entangled."),
        (product(np.eye(2) / 2, werner(1)), "Qubits 2 and 3 are entangled; 1 is independent."),
        (mixture(ket("000"), ket("111")), "Qubits 1, 2 and 3 are correlated, but not entangled."),
        (
            mixture(ket("000", "110"), ket("001")),
            "Qubits 1, 2 and 3 are correlated, and at least 1 and 2 entangled.",
        ),
        (
            BOUND,
            "Qubits 1, 2 and 3 are correlated, and whether they are entangled is not settled.",
        ),
        (product(*[TURNED, MINUS] * 5), "No qubit is entangled."),
        (ket("0" * 10, "1" * 10), "Every qubit is entangled."),
        (ket("0" * 10, "1000000001"), "Qubits 1 and 10 are entangled."),
        (ket("0" * 8) + 1e-8 * ket("1" * 8), "Some qubits are very slightly entangled."),
    ],
)
def test_what_is_said(data, sentence):
    assert said(data) == sentence
