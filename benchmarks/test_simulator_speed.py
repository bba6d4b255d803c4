"""From source text to what the user wants, beside Qiskit, Aer, Cirq and Qulacs, all in complex128.

A peer is timed from a list of gates, or from OpenQASM. Each answer is checked against hoqlab's.
"""

import subprocess
import sys
import tracemalloc
from collections import Counter
from functools import partial
from io import BytesIO
from time import perf_counter

import numpy as np
import pytest
from examples import COIN, SOURCES
from hostile import HOSTILE
from timing import medians, report

import hoqlab

cirq, qiskit, aer, qulacs = map(pytest.importorskip, ("cirq", "qiskit", "qiskit_aer", "qulacs"))
SHOTS = 1_000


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


def chain(qubits):
    yield from (("Ry", 0.3 + qubit / 7, qubit) for qubit in range(qubits))
    yield from (("CNOT", None, qubit, qubit + 1) for qubit in range(qubits - 1))


def as_hoq(gates, start="$start"):
    stages = (
        f"{name}{'' if angle is None else f'({angle!r})'}@({','.join(str(q + 1) for q in qubits)})"
        for name, angle, *qubits in gates
    )
    return " |> ".join([f"new {start}", *stages])


def as_qiskit(gates, size, start=None):
    circuit = qiskit.QuantumCircuit(size)
    if start is not None:
        (circuit.set_statevector if start.ndim == 1 else circuit.set_density_matrix)(start)
    for name, angle, *qubits in gates:
        method = getattr(circuit, "cx" if name == "CNOT" else name.lower())
        method(*[angle] * (angle is not None), *(size - 1 - qubit for qubit in qubits))
    return circuit


def aer_counts(circuit, method="statevector"):
    circuit.measure_all()
    simulator = aer.AerSimulator(method=method)
    return simulator.run(circuit, shots=SHOTS, seed_simulator=0).result().get_counts()


def digits(value):
    return value[1:-1].replace("tt", "0").replace("ff", "1").replace(", ", "")


def assert_alike(ours, theirs):
    """Each qubit is 1 about as often in both samples: to five standard deviations."""

    def ones(counts):
        return sum(count * np.array(list(bits), int) for bits, count in counts.items()) / SHOTS

    found = ones({digits(value): count for value, count in ours.items()})
    assert found == pytest.approx(ones(theirs), abs=5 * (0.5 / SHOTS) ** 0.5)


# Each peer gives the probability that qubit 1 is 0 or, if sampled, counts for all the qubits.


def by_aer(gates, start, is_sampled):
    size = len(start).bit_length() - 1
    circuit = as_qiskit(gates, size, start)
    method = "statevector" if start.ndim == 1 else "density_matrix"
    if is_sampled:
        return aer_counts(circuit, method)
    circuit.save_probabilities([size - 1])
    return aer.AerSimulator(method=method).run(circuit, shots=1).result().data()["probabilities"][0]


def by_cirq(gates, start, is_sampled):
    line = cirq.LineQubit.range(len(start).bit_length() - 1)
    turns = {"CP": cirq.cphase, "Rx": cirq.rx, "Ry": cirq.ry, "Rz": cirq.rz}
    circuit = cirq.Circuit(
        (getattr(cirq, name) if angle is None else turns[name](angle))(*(line[q] for q in qubits))
        for name, angle, *qubits in gates
    )
    kind = cirq.Simulator if start.ndim == 1 else cirq.DensityMatrixSimulator
    result = kind(dtype=np.complex128).simulate(circuit, qubit_order=line, initial_state=start)
    state = result.final_state_vector if start.ndim == 1 else result.final_density_matrix
    if is_sampled:
        sample = cirq.sample_state_vector if start.ndim == 1 else cirq.sample_density_matrix
        rows = sample(state, range(len(line)), repetitions=SHOTS, seed=0)
        return Counter("".join(map(str, row)) for row in rows.astype(int).tolist())
    half = len(state) // 2
    return (np.vdot(state[:half], state[:half]) if start.ndim == 1 else state[:half].trace()).real


def by_qulacs(gates, start, is_sampled):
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
    if is_sampled:
        return Counter(f"{outcome:0{size}b}" for outcome in state.sampling(SHOTS, 0))
    return state.get_zero_probability(size - 1)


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


@pytest.mark.parametrize("is_sampled", [False, True])
@pytest.mark.parametrize("work", CIRCUITS)
def test_a_circuit_and_its_measurement(work, is_sampled):
    gates, qubits, is_mixed = CIRCUITS[work]
    start, circuit = random_state(qubits, is_mixed), as_hoq(gates)

    def ours():
        if is_sampled:
            return hoqlab.run(f"{circuit} |> meas_all", {"start": start}).sample(SHOTS, seed=0)
        source = f"let <b, _> = {circuit} |> meas@1 in b"
        return hoqlab.run(source, {"start": start}).distribution["tt"]

    peers = {"Aer": by_aer, "Cirq": by_cirq, "Qulacs": by_qulacs}
    calls = [partial(peer, gates, start, is_sampled) for peer in peers.values()]
    for call in calls:
        if is_sampled:
            assert_alike(ours(), call())
        else:
            assert ours() == pytest.approx(call(), abs=1e-12)
    mine, *theirs = medians(ours, *calls)
    for name, time in zip(peers, theirs, strict=True):
        report(f"{work}, {'1,000 shots' if is_sampled else 'one measured'}", mine, name, time)


def measured_chain(qubits):
    return as_hoq(chain(qubits), f"|{'0' * qubits}>") + " |> meas_all"


@pytest.mark.parametrize("qubits", [20, 16])
def test_shots(qubits):
    gates, source = list(chain(qubits)), measured_chain(qubits)

    def ours():
        return hoqlab.run(source).sample(SHOTS, seed=0)

    def peer():
        return aer_counts(as_qiskit(gates, qubits))

    assert_alike(ours(), peer())
    mine, theirs = medians(ours, peer, rounds=15)
    report(f"1,000 shots on {qubits} qubits", mine, "Aer", theirs)


def test_the_whole_distribution():
    gates, source = list(chain(16)), measured_chain(16)

    def ours():
        return hoqlab.run(source).distribution

    def peer():
        return qiskit.quantum_info.Statevector(as_qiskit(gates, 16)).probabilities_dict()

    assert {digits(value): mass for value, mass in ours().items()} == pytest.approx(peer())
    mine, theirs = medians(ours, peer, rounds=9)
    report("The whole distribution on 16 qubits", mine, "probabilities_dict", theirs)


def test_many_gates_on_two_qubits():
    gates = list(random_gates(2, 2_000))
    source, qasm = as_hoq(gates, "|00>"), qiskit.qasm2.dumps(as_qiskit(gates, 2))

    def ours():
        return hoqlab.run(source).state.ket

    def peer():
        return qiskit.quantum_info.Statevector(qiskit.qasm2.loads(qasm)).data

    assert ours() == pytest.approx(peer(), abs=1e-11)
    mine, theirs = medians(ours, peer, rounds=9)
    report("2,000 gates on 2 qubits", mine, "qasm2.loads and Statevector", theirs)


def test_grover():
    size, rounds, marked = 16, 201, 0b1011_0010_0111_0001
    source = f"""
        gate Round[{size}] = phase($marked, {size}) ; H@all ; phase($nonzero, {size}) ; H@all
        new |+>^{size} |> (for k in 1..{rounds} (Round)) |> meas_all
    """
    oracles = {"marked": lambda x: x == marked, "nonzero": lambda x: x != 0}

    def ours():
        return hoqlab.run(source, oracles).sample(SHOTS, seed=0)

    def peer():
        circuit = qiskit.QuantumCircuit(size)
        circuit.h(qubits := list(range(size)))
        for number in [marked, 0] * rounds:
            circuit.x(zeros := [qubit for qubit in qubits if not number >> qubit & 1])
            circuit.mcp(np.pi, qubits[1:], 0)
            circuit.x(zeros)
            circuit.h(qubits)
        return aer_counts(circuit)

    assert_alike(ours(), counts := peer())
    assert counts[f"{marked:016b}"] > 990
    mine, theirs = medians(ours, peer, rounds=3)
    report("Grover on 16 qubits, 201 rounds, 1,000 shots", mine, "Aer", theirs)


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


LARGEST = {
    "The QFT on 24 qubits": as_hoq(qft(24), f"|{'0+' * 12}>"),
    "All outcomes of 24 qubits": measured_chain(24),
}


@pytest.mark.parametrize("work", LARGEST)
def test_showing_24_qubits(work):
    tracemalloc.start()
    start = perf_counter()
    html = hoqlab.run(LARGEST[work])._repr_html_()
    seconds, (_, peak) = perf_counter() - start, tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert "unresolved" not in html
    print(f"\n{work}, shown: {seconds:.2g} s, and {peak / 2**28:.2g} times the state's memory")


@pytest.mark.parametrize("work", [name for name, (_, error) in HOSTILE.items() if not error])
def test_using_up_the_budget(work):
    def ours():
        assert "unresolved after 200,000 steps" in repr(hoqlab.run(HOSTILE[work][0]))

    print(f"\nTo the end of the budget, on {work}: {medians(ours, rounds=3)[0]:.2g} s")
