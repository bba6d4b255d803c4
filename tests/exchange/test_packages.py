"""Circuits of the real Qiskit and Cirq, read directly and through the OpenQASM that they write."""

import numpy as np
import pytest
from examples import outcome_strings, package, refusal

import hoqlab

_qiskit, _cirq, _aer = package("qiskit"), package("cirq"), package("qiskit_aer")
_library, _random = package("qiskit.circuit.library"), package("qiskit.circuit.random")
_expr = package("qiskit.circuit.classical.expr")
_qasm2, _qasm3 = package("qiskit.qasm2"), package("qiskit.qasm3")


def assert_same_state(circuit, ket):
    assert abs(np.vdot(hoqlab.run(hoqlab.to_hoq(circuit)).state.ket, ket)) == pytest.approx(1)


def ket_of(qiskit, circuit):
    return qiskit.quantum_info.Statevector(circuit).reverse_qargs().data


def scrambled(qiskit, qubits):
    circuit = qiskit.QuantumCircuit(qubits)
    for qubit in range(qubits):
        circuit.u(0.4 + qubit, 0.9 * qubit, 0.2, qubit)
    return circuit


def test_each_standard_gate_with_its_phase(qiskit, library, qasm2, qasm3):
    names = library.get_standard_gate_name_mapping().items()
    gates = [each for _, each in names if isinstance(each, qiskit.circuit.Gate) and each.num_qubits]
    for gate in [*gates, library.C3XGate(), library.C4XGate()]:
        angles = [0.3 + 0.7 * index for index in range(len(gate.params))]
        gate = gate.base_class(*angles)
        circuit = scrambled(qiskit, gate.num_qubits + 1)
        circuit.append(gate, circuit.qubits[:0:-1])
        for form in (circuit, qasm2.dumps(circuit), qasm3.dumps(circuit)):
            assert_same_state(form, ket_of(qiskit, circuit))
        circuit.append(gate.control(ctrl_state=0, annotated=False), circuit.qubits)
        assert_same_state(circuit, ket_of(qiskit, circuit))


def test_each_built_in_gate_under_a_control(qiskit, qasm2):
    for known in qasm2.LEGACY_CUSTOM_INSTRUCTIONS:
        if known.name == "delay":
            continue
        angles = [1 + index for index in range(known.num_params)]
        circuit = scrambled(qiskit, known.num_qubits + 1)
        text = qasm2.dumps(circuit).replace("2.0;", "3.0;", 1)
        operands = ", ".join(f"q[{index}]" for index in range(circuit.num_qubits))
        text += f"\nctrl @ {known.name}({', '.join(map(str, angles))}) {operands};"
        matrix = qiskit.quantum_info.Operator(known.constructor(*angles)).reverse_qargs().data
        halves = ket_of(qiskit, circuit).reshape(2, -1)
        assert_same_state(text, np.concatenate([halves[0], matrix @ halves[1]]))


@pytest.mark.parametrize("seed", range(6))
def test_random_circuits_of_qiskit(qiskit, random, qasm2, qasm3, library, seed):
    circuit = random.random_circuit(5, 8, max_operands=4, seed=seed)
    unitary = qiskit.quantum_info.random_unitary(4, seed=seed)
    circuit.append(library.UnitaryGate(unitary), [3, 1])
    circuit.append(library.QFTGate(3), [4, 0, 2])
    for form in (circuit, qasm2.dumps(circuit), qasm3.dumps(circuit)):
        assert_same_state(form, ket_of(qiskit, circuit))


def assert_as_in_aer(qiskit, aer, circuit, *forms):
    simulator, shots = aer.AerSimulator(seed_simulator=1), 2_000
    counts = simulator.run(qiskit.transpile(circuit, simulator), shots=shots).result().get_counts()
    sampled = {bits.replace(" ", "")[::-1]: count / shots for bits, count in counts.items()}
    for form in (circuit, *forms):
        exact = outcome_strings(hoqlab.to_hoq(form))
        assert sampled.keys() <= exact.keys()
        for bits, share in exact.items():
            assert abs(sampled.get(bits, 0) - share) <= 5 * np.sqrt(share / shots) + 1 / shots


@pytest.mark.parametrize("seed", range(4))
def test_random_dynamic_circuits(qiskit, qiskit_aer, random, qasm3, seed):
    circuit = random.random_circuit(3, 14, measure=True, conditional=True, reset=True, seed=seed)
    assert_as_in_aer(qiskit, qiskit_aer, circuit, qasm3.dumps(circuit))


def test_qiskit_s_control_flow(qiskit, qiskit_aer, expr, qasm3):
    circuit = qiskit.QuantumCircuit(3, 3)
    bits = circuit.cregs[0]
    with circuit.while_loop((bits[0], 0)):
        circuit.ry(1.5, 0)
        circuit.measure(0, 0)
        circuit.rx(1, 1)
    with circuit.for_loop(range(1, 4)) as turn:
        circuit.ry(turn * 0.7, 2)
        circuit.measure(2, 2)
        with circuit.if_test((bits[2], 1)):
            circuit.break_loop()
    circuit.measure(1, 1)
    with circuit.if_test(expr.logic_and(expr.greater(bits, 2), expr.logic_not(bits[1]))) as other:
        circuit.x(0)
    with other:
        circuit.h(1)
    with circuit.switch(bits) as case:
        with case(1, 7):
            circuit.x(2)
        with case(case.DEFAULT):
            circuit.reset(1)
    circuit.measure(range(3), range(3))
    assert_as_in_aer(qiskit, qiskit_aer, circuit, qasm3.dumps(circuit))


def test_many_controls_stay_controls(qiskit):
    circuit = qiskit.QuantumCircuit(6)
    circuit.mcx([0, 1, 2, 3, 4], 5)
    assert hoqlab.to_hoq(circuit).endswith("|> ctrl(ctrl(ctrl(CCX)))\n")


def test_qiskit_s_names_stay_text_and_its_faults_are_named(qiskit):
    inner = qiskit.QuantumCircuit(1, name="let\n# <x> in")
    inner.x(0)
    circuit = qiskit.QuantumCircuit(2, 2)
    circuit.initialize([0.6, 0.8], 1)
    circuit.append(inner.to_gate(), [0])
    circuit.measure([0, 1], [0, 1])
    assert outcome_strings(hoqlab.to_hoq(circuit)) == pytest.approx({"10": 0.36, "11": 0.64})
    circuit.append(qiskit.circuit.Gate("mystery", 1, []), [0])
    assert "`mystery`" in str(refusal(circuit, run=hoqlab.to_hoq))
    circuit.rx(qiskit.circuit.Parameter("theta"), 0)
    assert "free parameter `theta`" in str(refusal(circuit, run=hoqlab.to_hoq))


@pytest.mark.parametrize("seed", range(4))
def test_random_circuits_of_cirq(cirq, seed):
    qubits = cirq.LineQubit.range(5)
    domain = {**cirq.testing.DEFAULT_GATE_DOMAIN, cirq.CCX: 3, cirq.FSimGate(0.3, 0.4): 2}
    powers = [cirq.X**0.3, cirq.ry(0.4), cirq.rz(1.1), cirq.Z**0.2, cirq.CZ**0.7, cirq.ZZ**0.1]
    domain |= {each: cirq.num_qubits(each) for each in [*powers, cirq.XX**0.6, cirq.S**-1]}
    circuit = cirq.Circuit(cirq.H.on_each(qubits), cirq.qft(*qubits[::-1]))
    circuit += cirq.testing.random_circuit(qubits, 10, 0.9, domain, random_state=seed)
    circuit.append(cirq.rx(0.5).on(qubits[0]).controlled_by(qubits[3]))
    circuit.append(cirq.CircuitOperation(circuit[-2:].freeze(), repetitions=2))
    ket = circuit.final_state_vector(dtype=np.complex128)
    assert_same_state(circuit, ket)
    assert_same_state(cirq.qasm(circuit), ket)


def test_cirq_s_measurements_and_conditions(cirq):
    import sympy

    a, b, c = cirq.LineQubit.range(3)
    operations = [
        cirq.H(a),
        cirq.measure(a, b, key="m", invert_mask=(False, True)),
        cirq.X(c).with_classical_controls(sympy.Eq(sympy.Symbol("m"), 3)),
        cirq.reset(a),
        cirq.measure(c, key="n"),
        cirq.X(a).with_classical_controls("n"),
        cirq.measure(a, key="last"),
    ]
    circuit = cirq.Circuit(operations, strategy=cirq.InsertStrategy.NEW)
    records = cirq.Simulator(seed=1).run(circuit, repetitions=20).measurements
    rows = np.hstack([records[key] for key in ("m", "n", "last")])
    expected = {"".join(map(str, row)): 0.5 for row in rows}
    assert outcome_strings(hoqlab.to_hoq(circuit)) == pytest.approx(expected)
    circuit.append(cirq.depolarize(0.1).on(a))
    assert "depolarize" in str(refusal(circuit, run=hoqlab.to_hoq))
