"""From source text to result, beside Qiskit Aer, Cirq and Qulacs, all in complex128.

A peer is timed from a list of gates to its result. Each answer is checked against hoqlab's.
"""

import subprocess
import sys
import tracemalloc
from io import BytesIO

import numpy as np
import pytest
from examples import COIN, SOURCES
from timing import medians, report

import hoqlab

cirq, qiskit, aer, qulacs = map(pytest.importorskip, ("cirq", "qiskit", "qiskit_aer", "qulacs"))


def qft(qubits):
    for target in range(qubits):
        yield "H", None, target
        for control in range(target + 1, qubits):
            yield "CP", np.pi / 2 ** (control - target), control, target
    yield from (("SWAP", None, low, qubits - 1 - low) for low in range(qubits // 2))


def random_gates(qubits, count):
    chance = np.random.default_rng(0)
    for _ in range(count):
        first, second = chance.choice(qubits, 2, replace=False).tolist()
        name = ("Rx", "Ry", "Rz", "CNOT", "CNOT", "CNOT")[chance.integers(6)]
        yield (name, None, first, second) if name == "CNOT" else (name, chance.uniform(0, 6), first)


def as_hoq(gates):
    stages = (
        f"{name}{'' if angle is None else f'({angle!r})'}@({','.join(str(q + 1) for q in qubits)})"
        for name, angle, *qubits in gates
    )
    return " |> ".join(["new $start", *stages])


def by_aer(gates, start):
    size = len(start).bit_length() - 1
    circuit = qiskit.QuantumCircuit(size)
    kind = "statevector" if start.ndim == 1 else "density_matrix"
    getattr(circuit, f"set_{kind}")(start)
    for name, angle, *qubits in gates:
        method = getattr(circuit, "cx" if name == "CNOT" else name.lower())
        method(*[angle] * (angle is not None), *(size - 1 - qubit for qubit in qubits))
    getattr(circuit, f"save_{kind}")()
    return np.asarray(aer.AerSimulator(method=kind).run(circuit).result().data()[kind])


def by_cirq(gates, start):
    line = cirq.LineQubit.range(len(start).bit_length() - 1)
    turns = {"CP": cirq.cphase, "Rx": cirq.rx, "Ry": cirq.ry, "Rz": cirq.rz}
    circuit = cirq.Circuit(
        (getattr(cirq, name) if angle is None else turns[name](angle))(*(line[q] for q in qubits))
        for name, angle, *qubits in gates
    )
    kind = cirq.Simulator if start.ndim == 1 else cirq.DensityMatrixSimulator
    result = kind(dtype=np.complex128).simulate(circuit, qubit_order=line, initial_state=start)
    return result.final_state_vector if start.ndim == 1 else result.final_density_matrix


def by_qulacs(gates, start):
    size = len(start).bit_length() - 1
    state = (qulacs.QuantumState if start.ndim == 1 else qulacs.DensityMatrix)(size)
    state.load(start)
    circuit = qulacs.QuantumCircuit(size)
    for name, angle, *qubits in gates:
        places = [size - 1 - qubit for qubit in qubits]
        if name == "CP":
            gate = qulacs.gate.DenseMatrix(places[1], np.diag([1, np.exp(1j * angle)]))
            gate.add_control_qubit(places[0], 1)
        elif angle is None:
            gate = getattr(qulacs.gate, name)(*places)
        else:
            gate = getattr(qulacs.gate, f"Rot{name[1].upper()}")(*places, angle)
        circuit.add_gate(gate)
    circuit.update_quantum_state(state)
    return state.get_vector() if start.ndim == 1 else state.get_matrix()


def random_state(qubits, is_mixed=False):
    shape = (2**qubits,) * (1 + is_mixed)
    entries = np.random.default_rng(1).normal(size=(*shape, 2)) @ [1, 1j]
    entries /= np.linalg.norm(entries)
    return entries @ entries.conj().T if is_mixed else entries


CIRCUITS = {
    "QFT, 20 qubits, pure": (list(qft(20)), 20, False),
    "QFT, 10 qubits, mixed": (list(qft(10)), 10, True),
    "400 random gates, 18 qubits": (list(random_gates(18, 400)), 18, False),
}


@pytest.mark.parametrize("work", CIRCUITS)
def test_a_circuit(work):
    gates, qubits, is_mixed = CIRCUITS[work]
    start, source = random_state(qubits, is_mixed), as_hoq(gates)

    def ours():
        state = hoqlab.run(source, {"start": start}).state
        return np.asarray(state) if is_mixed else state.ket

    peers = {"Aer": by_aer, "Cirq": by_cirq, "Qulacs": by_qulacs}
    for peer in peers.values():
        assert np.abs(peer(gates, start) - ours()).max() < 1e-12
    mine, *theirs = medians(
        ours, *(lambda peer=peer: peer(gates, start) for peer in peers.values())
    )
    for name, time in zip(peers, theirs, strict=True):
        report(work, mine, name, time)


def test_teleportation():
    def by_shots():
        circuit = qiskit.QuantumCircuit(3, 3)
        circuit.rx(np.pi / 3, 0)
        circuit.h(1)
        circuit.cx(1, 2)
        circuit.cx(0, 1)
        circuit.h(0)
        circuit.measure([0, 1], [0, 1])
        for bit, correct in ((1, circuit.x), (0, circuit.z)):
            with circuit.if_test((bit, 1)):
                correct(2)
        circuit.measure(2, 2)
        counts = aer.AerSimulator().run(circuit, shots=1000, seed_simulator=0).result().get_counts()
        return sum(count for bits, count in counts.items() if bits[0] == "0") / 1000

    def ours():
        return hoqlab.run(SOURCES["teleport-then-measure"]).distribution["tt"]

    assert by_shots() == pytest.approx(ours(), abs=0.05)
    mine, peer = medians(ours, by_shots, rounds=41)
    report("Teleportation", mine, "Aer's 1,000 shots", peer)


def test_a_new_process():
    programs = f"import hoqlab; print(hoqlab.run({COIN!r}))", "import qiskit"
    calls = (
        lambda text=text: subprocess.check_output([sys.executable, "-c", text]) for text in programs
    )
    mine, peer = medians(*calls, rounds=9)
    report("A new process, to its first result", mine, "import qiskit", peer)


def test_a_picture():
    from matplotlib import pyplot
    from qiskit.visualization import plot_state_city

    rho = random_state(3, is_mixed=True)

    def city():
        plot_state_city(rho).savefig(BytesIO(), format="svg")
        pyplot.close("all")

    mine, peer = medians(lambda: hoqlab.run("new $rho", {"rho": rho}).state.svg(), city)
    report("A 3-qubit density matrix as SVG", mine, "plot_state_city", peer)


def test_ten_times_the_work():
    def gates(count):
        source, start = as_hoq(random_gates(12, count)), random_state(12)
        return lambda: hoqlab.run(source, {"start": start}).state.ket

    def definitions(count):
        lines = (f"def d{n + 1} = \\q:qbit. H (d{n} q)\n" for n in range(count))
        source = f"def d0 = X\n{''.join(lines)}meas (d{count} (new |0>))"
        return lambda: hoqlab.run(source)

    for work in (gates, definitions):
        large, small = medians(work(2000), work(200), rounds=9)
        report(f"2,000 {work.__name__}", large, "200", small)


def test_memory_on_24_qubits():
    source = as_hoq(qft(24)).replace("$start", "|" + "0+" * 12 + ">")
    tracemalloc.start()
    result = hoqlab.run(source)
    assert np.vdot(result.state.ket, result.state.ket) == pytest.approx(1)
    result._repr_html_()
    print(
        "\nQFT on 24 qubits, and its display. Ratio to the state: "
        f"{tracemalloc.get_traced_memory()[1] / 2**28:.2g}"
    )
    tracemalloc.stop()
