"""Order finding for 21 with 10 counting qubits, from source text, beside Aer.

Aer is timed from the same function in Python. It is given each controlled power as one matrix,
which it applies as it is, with no transpiling.
"""

import numpy as np
import pytest
from timing import medians, report

import hoqlab

qiskit, aer = map(pytest.importorskip, ("qiskit", "qiskit_aer"))
COUNTING, WORK = 10, 5
SOURCE = """
gate QFT(n)[n] =
  for j in 1..n (H@j ; for k in j+1..n (CP(pi / 2^(k-j))@(k,j))) ; for j in 1..n/2 (SWAP@(j, n+1-j))
gate Estimate(G, t)[t + size(G)] =
  H@(1..t) ; for k in 1..t (ctrl(G^(2^(t-k)))@(k, t+1..t+size(G))) ; QFT(t)†@(1..t)

let <digits, _> =
  cmp <new |0>^10, new |00001>> |> Estimate(perm($f, 5), 10) |> meas@(1..10)
in digits
"""


def times_2(x):
    return 2 * x % 21 if x < 21 else x


def by_hoqlab():
    return hoqlab.run(SOURCE, {"f": times_2}).probabilities()


def by_aer():
    circuit, work = qiskit.QuantumCircuit(COUNTING + WORK), range(COUNTING, COUNTING + WORK)
    circuit.x(work[0])
    circuit.h(range(COUNTING))
    images = np.array([times_2(x) for x in range(2**WORK)])
    for control in range(COUNTING):
        matrix = np.eye(2 ** (WORK + 1))[:, [*range(2**WORK), *(2**WORK + images)]]
        circuit.unitary(matrix, [*work, control])
        images = images[images]
    for low in range(COUNTING // 2):
        circuit.swap(low, COUNTING - 1 - low)
    for target in range(COUNTING):
        for control in range(target):
            circuit.cp(-np.pi / 2 ** (target - control), control, target)
        circuit.h(target)
    circuit.save_probabilities(range(COUNTING))
    return aer.AerSimulator().run(circuit, shots=1).result().data()["probabilities"]


def test_order_finding():
    assert by_hoqlab() == pytest.approx(by_aer(), abs=1e-12)
    ours, theirs = medians(by_hoqlab, by_aer, rounds=11)
    report("Order finding for 21", ours, "Aer", theirs)
