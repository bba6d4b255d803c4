"""Fused passes against one gate at a time, by index arithmetic."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hoqlab
from hoqlab.quantum import fusion, gates, kernels
from hoqlab.quantum.gates import Operation
from hoqlab.quantum.register import from_density


def one_gate(vector, operation, qubits):
    matrix, targets, controls = operation
    index = np.arange(len(vector))
    masks = [1 << (qubits - 1 - qubit) for qubit in reversed(targets)]
    rows = sum(((index & mask) > 0) << place for place, mask in enumerate(masks))
    result = 0
    for column in range(len(matrix)):
        source = (index & ~sum(masks)) | sum(m for n, m in enumerate(masks) if column >> n & 1)
        result = result + (matrix[rows, column] * vector[source].T).T
    on = sum(1 << (qubits - 1 - qubit) for qubit in controls)
    return np.where((index & on) == on, result.T, vector.T).T


def random_circuit(chance, qubits):
    names = list(chance.choice([*gates.STANDARD, *gates.ROTATIONS, "wide"], chance.integers(1, 6)))
    for name in chance.choice(names, chance.integers(1, 60)):
        if name == "wide":
            matrix = np.linalg.qr(chance.normal(size=(64, 64, 2)) @ [1, 1j])[0]
        else:
            matrix = (gates.STANDARD.get(name) or gates.ROTATIONS[name](chance.normal())).matrix
        size, places = len(matrix).bit_length() - 1, chance.permutation(qubits).tolist()
        controls = chance.choice([0, 0, 0, 0, 1, qubits])
        yield Operation(matrix, tuple(places[:size]), tuple(places[size : size + controls]))


@given(st.integers(0, 10**6), st.sampled_from([(6, 2), (7, 2), (11, 1), (13, 1), (16, 1)]))
@settings(max_examples=60)
def test_fused_passes(seed, form):
    (qubits, dimensions), chance = form, np.random.default_rng(seed)
    circuit = list(random_circuit(chance, qubits))[: 12 if qubits > 13 else None]
    start = chance.normal(size=(2**qubits,) * dimensions + (2,)) @ [1, 1j]
    expected, before = start, start.copy()
    for _ in range(dimensions):
        for operation in circuit:
            expected = one_gate(expected, operation, qubits)
        expected = expected.conj().T if dimensions == 2 else expected
    assert np.abs(kernels.run(circuit, start, may_overwrite=False)[0] - expected).max() < 1e-11
    assert (start == before).all()


def qft(qubits):
    stages = []
    for target in range(1, qubits + 1):
        stages.append(f"H@{target}")
        stages += [
            f"CP(pi/{2 ** (c - target)})@({c},{target})" for c in range(target + 1, qubits + 1)
        ]
    return stages + [f"SWAP@({low},{qubits + 1 - low})" for low in range(1, qubits // 2 + 1)]


def test_the_fourier_transform():
    start = np.random.default_rng(0).normal(size=(2**17, 2)) @ [1, 1j]
    start /= np.linalg.norm(start)
    state = hoqlab.run(" |> ".join(["new $v", *qft(17)]), {"v": start}).state
    assert np.abs(state.ket - np.fft.ifft(start, norm="ortho")).max() < 1e-13


def test_gates_are_fused(monkeypatch):
    plans, plan = [], fusion.plan
    monkeypatch.setattr(fusion, "plan", lambda *given: plans.append(plan(*given)) or plans[-1])
    assert hoqlab.run(" |> ".join(["new |" + "0" * 15 + ">", *qft(15)])).state.ket[
        7
    ] == pytest.approx(2**-7.5)
    # Four blocks of up to four qubits, with a table of phases between each two.
    assert [len(each.passes) for each in plans] == [7]


def test_a_control_takes_no_room_in_a_block():
    cnots = [Operation(gates.STANDARD["CNOT"].matrix, (low, low + 4), ()) for low in range(4)]
    (block,) = fusion.plan(cnots, qubits=8).passes
    assert (block.controls, block.targets) == ((0, 1, 2, 3), (4, 5, 6, 7))


@pytest.mark.filterwarnings("error")
def test_a_trace_that_has_all_but_underflowed_gives_the_zero_state():
    state = from_density(np.eye(2, dtype=complex) * 1e-320)
    assert state.trace == 0 and not state.data.any()
