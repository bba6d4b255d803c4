"""`$c` for a gate or a circuit of Qiskit or Cirq keeps its parts, and its matrix with its phase."""

from importlib import import_module

import numpy as np
import pytest
from examples import program_of, refusal, require

import hoqlab
from hoqlab.hoq.printer import to_source
from hoqlab.quantum.tensors import act

qiskit, cirq, library = map(require, ["qiskit", "cirq", "qiskit.circuit.library"])
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def matrix_of(source, value=None):
    gate = program_of(source, {"c": value}).term.gate
    matrix = np.eye(2**gate.qubits, dtype=complex)
    for entries, targets, controls in gate.operations():
        matrix = act(entries, matrix, targets, controls)
    return matrix


def assert_is(value, expected):
    printed = to_source(program_of("$c", {"c": value}).term)
    assert matrix_of("$c", value) == pytest.approx(expected, abs=1e-9)
    assert matrix_of(f"gate G = {printed}\nG") == pytest.approx(expected, abs=1e-9)


def gates_in(value):
    return [(each.name, each.wires) for each in hoqlab.circuit("$c", {"c": value}).operations]


def _qiskit_values():
    for name, gate in library.get_standard_gate_name_mapping().items():
        if isinstance(gate, qiskit.circuit.Gate) and gate.num_qubits:
            yield name, gate.base_class(*[0.3, 1.1, -2.0, 0.7][: len(gate.params)])
    inner = qiskit.QuantumCircuit(2, global_phase=0.4)
    inner.ry(1, 1)
    inner.cx(1, 0)
    gate = inner.to_gate()
    yield "open controls", gate.control(2, ctrl_state=1, annotated=False)
    yield "twice controlled", library.CXGate(ctrl_state=0).control(2, ctrl_state=2, annotated=False)
    yield "controlled cu", library.CUGate(1, 2, 3, 0.5).control(1, annotated=False)
    annotated = gate.control(1, ctrl_state=0, annotated=True).control(2, ctrl_state=1)
    yield "annotated", annotated.inverse().power(3, annotated=True)
    yield "root", gate.power(0.5, annotated=True)
    yield (
        "controlled matrix",
        library.UnitaryGate(qiskit.quantum_info.Operator(inner)).control(1, annotated=True),
    )
    yield "qft", library.QFTGate(3)
    yield "evolution", library.PauliEvolutionGate(qiskit.quantum_info.SparsePauliOp(["XZ", "ZI"]))
    yield "namesake", qiskit.QuantumCircuit(1, name="x", global_phase=1).to_gate()
    for seed in range(3):
        yield (
            f"random {seed}",
            import_module("qiskit.circuit.random").random_circuit(4, 6, seed=seed),
        )


@pytest.mark.parametrize("value", [pytest.param(v, id=name) for name, v in _qiskit_values()])
def test_qiskit(value):
    assert_is(value, qiskit.quantum_info.Operator(value).reverse_qargs().data)


def _cirq_values():
    a, b, c, d = cirq.LineQubit.range(4)
    inner = cirq.FrozenCircuit(cirq.Y(b) ** 0.3, cirq.CNOT(b, a), cirq.global_phase_operation(1j))
    moved = cirq.CircuitOperation(inner, repetitions=-3).with_qubit_mapping({a: c})
    yield from (cirq.X**0.3, cirq.X**-0.5, cirq.rx(np.pi), cirq.rz(1), cirq.Z**1.2, cirq.CZ**0.3)
    yield from (cirq.CCZ, cirq.CSWAP, cirq.ISWAP, cirq.H**0.5, cirq.XPowGate(global_shift=0.2))
    yield from (-1j * cirq.DensePauliString("XIY"), cirq.IdentityGate(2))
    yield (cirq.Y**0.3).controlled(2, control_values=[0, 1])
    yield cirq.X.controlled(2, control_values=cirq.SumOfProducts([[0, 1], [1, 0]]))
    yield cirq.Circuit(cirq.qft(d, a, c, b), cirq.inverse(cirq.qft(a, b, c)))
    yield cirq.Circuit(cirq.H(a).with_tags("tag"), moved, moved.controlled_by(d))
    yield cirq.Circuit(cirq.MatrixGate(cirq.testing.random_unitary(8, random_state=0))(c, a, b))
    yield from (cirq.testing.random_circuit(4, 8, 0.9, random_state=seed) for seed in range(3))


@pytest.mark.parametrize("value", list(_cirq_values()), ids=lambda value: type(value).__name__)
def test_cirq(value):
    assert_is(value, cirq.unitary(value))


def test_the_box_opens_to_gates_under_their_hoq_names():
    ours = qiskit.QuantumCircuit(2)
    ours.h(1)
    ours.cx(1, 0)
    ours.barrier()
    ours.rz(np.pi / 4, 0)
    ours.tdg(1)
    a, b = cirq.LineQubit.range(2)
    theirs = cirq.Circuit(cirq.H(b), cirq.CNOT(b, a), cirq.rz(np.pi / 4)(a), cirq.T(b) ** -1)
    expected = [("H", (2,)), ("CNOT", (2, 1)), ("Rz(pi/4)", (1,)), ("T†", (2,))]
    assert gates_in(ours) == gates_in(theirs) == expected


def test_twenty_qubits():
    ours, line = qiskit.QuantumCircuit(20), cirq.LineQubit.range(20)
    ours.h(0)
    ours.cx(range(19), range(1, 20))
    for value in (ours, cirq.Circuit(cirq.H(line[0]), map(cirq.CNOT, line, line[1:]))):
        ket = hoqlab.run("$c (new |0>^20)", {"c": value}).state.ket
        assert ket[[0, -1]] == pytest.approx([0.5**0.5] * 2)


def test_a_later_change_of_the_circuit_is_not_seen():
    circuit, space = qiskit.QuantumCircuit(1), hoqlab.Workspace()
    circuit.x(0)
    space.run("def flip = $c", {"c": circuit})
    circuit.x(0)
    assert space.run("meas (flip (new |0>))").distribution == {"ff": 1}


def test_what_is_refused():
    doubled = library.XGate()
    for _ in range(60):
        circuit = qiskit.QuantumCircuit(1)
        circuit.append(doubled, [0], copy=False)
        circuit.append(doubled, [0], copy=False)
        doubled = qiskit.circuit.Gate("twice", 1, [])
        doubled.definition = circuit
    repeated = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(cirq.q(0))), repetitions=10**12)
    for value in (doubled, repeated):
        assert "more than 1,000,000 gates" in str(refusal("$c", {"c": value}))
    assert "`$c (new |00>)`" in str(refusal("new $c", {"c": cirq.CNOT}))
    assert "is a gate, where one number" in str(refusal("Rx($c)", {"c": cirq.X}))
    assert refusal("$c", {"c": library.RXGate(np.nan)}).kind == "matrix"
