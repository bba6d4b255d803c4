"""The gate layer and measurement, against dense matrices built here with `np.kron`."""

from functools import reduce
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hoqlab

I = np.eye(2)  # noqa: E741
X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
H, S = (X + Z) / 2**0.5, np.diag([1, 1j])
ZERO, ONE = np.diag([1, 0]), np.diag([0, 1])


def kron(*factors):
    return reduce(np.kron, factors)


def ctrl(matrix):
    return kron(ZERO, np.eye(len(matrix))) + kron(ONE, matrix)


def rotation(pauli, angle):
    values, vectors = np.linalg.eigh(pauli)
    return vectors @ np.diag(np.exp(-0.5j * angle * values)) @ vectors.conj().T


GATES = {
    "I": I,
    "X": X,
    "Y": Y,
    "Z": Z,
    "H": H,
    "S": S,
    "T": np.diag([1, 1j**0.5]),
    "CNOT": ctrl(X),
    "CZ": ctrl(Z),
    "SWAP": (kron(I, I) + kron(X, X) + kron(Y, Y) + kron(Z, Z)) / 2,
    "CCX": ctrl(ctrl(X)),
    "Rx(0.3)": rotation(X, 0.3),
    "Ry(0.4)": rotation(Y, 0.4),
    "Rz(0.5)": rotation(Z, 0.5),
    "P(0.6)": np.diag([1, np.exp(0.6j)]),
    "CP(0.7)": np.diag([1, 1, 1, np.exp(0.7j)]),
}
COMBINED = {
    "H ; S": S @ H,
    "H ⊗ S": kron(H, S),
    "kron(X, H ; S, Y)": kron(X, S @ H, Y),
    "(H ; S)†": (S @ H).conj().T,
    "dagger(dagger(H ; S) ; Y)": (Y @ (S @ H).conj().T).conj().T,
    "ctrl(H ; S)": ctrl(S @ H),
    "ctrl(ctrl(Ry(0.4)))†": ctrl(ctrl(rotation(Y, -0.4))),
    "H[2]@2 ; ctrl(S)@(2,1)": ctrl(S) @ kron(I, H),
    "ctrl(H[2]@2 ; CNOT)": ctrl(ctrl(X) @ kron(I, H)),
}


def placed(matrix, targets, qubits):
    """Σ matrix[a, b] · (|aₖ⟩⟨bₖ| on target k, and I elsewhere)."""
    total = 0
    patterns = list(product((0, 1), repeat=len(targets)))
    for (row, kets), (column, bras) in product(enumerate(patterns), repeat=2):
        factors = [I] * qubits
        for target, ket, bra in zip(targets, kets, bras, strict=True):
            factors[target - 1] = np.outer(I[ket], I[bra])
        total = total + matrix[row, column] * kron(*factors)
    return total


def some_state(random, qubits, rank):
    shape = (2**qubits, rank)
    columns = random.normal(size=shape) + 1j * random.normal(size=shape)
    rho = columns @ columns.conj().T
    return rho / rho.trace()


@pytest.mark.parametrize("written", [*GATES, *COMBINED])
def test_each_gate_with_its_phase(written):
    matrix = (GATES | COMBINED)[written]
    source = f"gate G = {written}\nG (new $v)"
    columns = [hoqlab.run(source, {"v": column}).state.ket for column in np.eye(len(matrix))]
    assert pytest.approx(matrix) == np.array(columns).T


@given(st.integers(0, 2**32), st.integers(3, 5), st.sampled_from([1, 3]), st.booleans())
def test_random_circuits_and_a_measurement(seed, qubits, rank, is_one_gate):
    random = np.random.default_rng(seed)
    rho = start = some_state(random, qubits, rank)
    definitions, stages = [], []
    for index, written in enumerate(random.choice([*GATES, *COMBINED], size=8)):
        matrix = (GATES | COMBINED)[written]
        targets = 1 + random.permutation(qubits)[: len(matrix).bit_length() - 1]
        whole = placed(matrix, targets, qubits)
        rho = whole @ rho @ whole.conj().T
        definitions.append(f"gate G{index} = {written}\n")
        stages.append(f"G{index}@({','.join(map(str, targets))})")
    if is_one_gate:
        definitions.append(f"gate U[{qubits}] = {' ; '.join(stages)}\n")
    circuit = "".join(definitions) + " |> ".join(["new $rho", *(["U"] if is_one_gate else stages)])
    result = hoqlab.run(circuit, {"rho": start})
    assert np.asarray(result.state) == pytest.approx(rho)
    assert (result.state.ket is None) == (rank > 1)

    measured = int(random.integers(qubits))
    for branch in hoqlab.run(f"{circuit} |> meas@{measured + 1}", {"rho": start}).branches:
        bra = kron(
            np.eye(2**measured), I[[int(branch.outcomes)]], np.eye(2 ** (qubits - measured - 1))
        )
        rest = bra @ rho @ bra.T
        assert branch.probability == pytest.approx(rest.trace().real)
        assert np.asarray(branch.states[0]) == pytest.approx(rest / rest.trace())


def test_cmp_puts_its_first_argument_on_the_left():
    rho = some_state(np.random.default_rng(0), 1, 2)
    state = hoqlab.run("cmp <new $rho, S (new |+>)>", {"rho": rho}).state
    assert np.asarray(state) == pytest.approx(kron(rho, (I + Y) / 2))
