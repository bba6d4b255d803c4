"""Programs whose registers are entangled with each other, from source text to the joint state."""

import numpy as np
import pytest
from entangling import LINK, PHI_PLUS, bell_pairs, hops
from timing import medians, report

import hoqlab

qiskit, aer = map(pytest.importorskip, ("qiskit", "qiskit_aer"))


HALF = LINK + "let <a, b> = epr in let <send, receive> = link in <a, receive (send b)>"


def joint_state(source):
    return np.asarray(hoqlab.run(source).joint_state)


def test_teleporting_half_of_a_bell_pair():
    def by_shots():
        circuit = qiskit.QuantumCircuit(4, 4)
        for first in (0, 2):
            circuit.h(first)
            circuit.cx(first, first + 1)
        circuit.cx(1, 2)
        circuit.h(1)
        circuit.measure([1, 2], [1, 2])
        for bit, correct in ((2, circuit.x), (1, circuit.z)):
            with circuit.if_test((bit, 1)):
                correct(3)
        circuit.measure([0, 3], [0, 3])
        counts = aer.AerSimulator().run(circuit, shots=1000, seed_simulator=0).result().get_counts()
        assert all(bits[0] == bits[3] for bits in counts)

    assert np.allclose(joint_state(HALF), PHI_PLUS)
    mine, peer = medians(lambda: joint_state(HALF), by_shots, rounds=41)
    report("Teleporting half of a Bell pair", mine, "Aer's 1,000 shots", peer)


def test_ten_times_the_hops():
    assert np.allclose(joint_state(hops(40)), PHI_PLUS)
    many, few = medians(*(lambda n=n: joint_state(hops(n)) for n in (40, 4)), rounds=11)
    report("40 hops", many, "4 hops", few)


def test_forty_bell_pairs_at_once():
    many, few = medians(*(lambda n=n: repr(hoqlab.run(bell_pairs(n))) for n in (40, 4)))
    report("40 Bell pairs", many, "4 pairs", few)
