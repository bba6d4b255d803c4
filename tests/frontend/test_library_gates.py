"""A gate or a circuit of Qiskit or Cirq has the same matrix as `$c` and through `to_hoq`."""

import itertools
from importlib import import_module

import numpy as np
import pytest
from examples import program_of, refusal, require
from hypothesis import given, settings
from hypothesis import strategies as st

import hoqlab
from hoqlab.hoq.printer import to_source
from hoqlab.quantum.tensors import act

qiskit, cirq, library = map(require, ["qiskit", "cirq", "qiskit.circuit.library"])
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:.*CSC")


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
    assert_same_through_to_hoq(value, expected)


def assert_same_through_to_hoq(value, expected):
    """The text may lack the whole circuit's global phase, and no other."""
    size = len(expected).bit_length() - 1
    if isinstance(value, cirq.Gate):
        value = cirq.Circuit(cirq.GateOperation(value, cirq.LineQubit.range(size)))
    elif not isinstance(value, cirq.Circuit | qiskit.QuantumCircuit):
        gate, value = value, qiskit.QuantumCircuit(size)
        value.append(gate, range(size))
    ket = [1, 1j] @ np.random.default_rng(size).normal(size=(2, 2**size))
    ket /= np.linalg.norm(ket)
    text, start = hoqlab.to_hoq(value), f"new |{'0' * size}>"
    assert text.count(start) == 1
    found = hoqlab.run(text.replace(start, "new $ket"), {"ket": ket}).state.ket
    assert abs(np.vdot(found, expected @ ket)) == pytest.approx(1, abs=1e-11)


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
    paulis, evolution = qiskit.quantum_info.SparsePauliOp, library.PauliEvolutionGate
    yield "terms that do not commute", evolution(paulis(["X", "Z"]), time=1)
    yield "a list of terms", evolution([paulis("XI"), paulis("ZZ")], time=0.7)
    yield "terms that commute", evolution(paulis(["XX", "ZZ", "II"], [1, 2, 3]), 0.3).control(1)
    yield "a wide evolution", evolution(paulis(["ZZIIIII", "IIXXIZY"]), time=0.4)
    phase = library.GlobalPhaseGate(0.7)
    for state, annotated in itertools.product(range(4), (False, True)):
        yield f"phase {state} {annotated}", phase.control(2, ctrl_state=state, annotated=annotated)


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
    yield from (cirq.ry(2 * np.arccos(0.6)), cirq.Z ** np.int64(3))
    yield from ((cirq.XX**0.3).controlled(), cirq.ms(0.2).controlled(), (cirq.ZZ**1.4).controlled())
    yield cirq.GlobalPhaseGate(1j).controlled()
    yield cirq.DiagonalGate(list(np.linspace(1, 3, 128) ** 2)).controlled()


@pytest.mark.parametrize("value", list(_cirq_values()), ids=lambda value: type(value).__name__)
def test_cirq(value):
    assert_is(value, cirq.unitary(value))


@given(st.integers(0, 10**6), st.integers(0, 1))
@settings(max_examples=12)
def test_a_random_circuit_under_a_control(seed, value):
    ours = import_module("qiskit.circuit.random").random_circuit(4, 4, seed=seed)
    ours.global_phase = seed
    gate = ours.to_gate().control(1, ctrl_state=value, annotated=True)
    assert_is(gate, qiskit.quantum_info.Operator(gate).reverse_qargs().data)
    powers = [each ** (seed / 1e5) for each in (cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.CZ, cirq.ZZ)]
    domain = {**cirq.testing.DEFAULT_GATE_DOMAIN, **{each: each.num_qubits() for each in powers}}
    inner = cirq.testing.random_circuit(3, 5, 0.9, domain, random_state=seed).freeze()
    theirs = cirq.CircuitOperation(inner).controlled_by(cirq.q("control"), control_values=[value])
    assert_is(cirq.Circuit(theirs), cirq.Circuit(theirs).unitary())


def test_a_controlled_sign_is_z():
    circuit = qiskit.QuantumCircuit(1)
    circuit.append(library.GlobalPhaseGate(np.pi).control(1), [0])
    assert hoqlab.to_hoq(circuit).endswith("new |0> |> Z\n")


def test_an_angle_in_single_precision():
    gate = cirq.ry(np.float32(0.3))
    assert_same_through_to_hoq(gate, cirq.unitary(cirq.ry(float(gate.exponent) * np.pi)))


def test_only_what_is_known_to_do_nothing_is_dropped():
    aer, noise = require("qiskit_aer.library"), require("qiskit_aer.noise")
    circuit = qiskit.QuantumCircuit(1, 1)
    circuit.x(0)
    circuit.delay(10, 0)
    circuit.append(aer.SaveStatevector(1), [0])
    assert matrix_of("$c", circuit) == pytest.approx(np.array([[0, 1], [1, 0]]))
    assert "new |0> |> X in" in hoqlab.to_hoq(circuit)
    for instruction in (
        aer.SetStatevector([0, 1]),
        aer.SetUnitary(np.eye(2)),
        noise.ReadoutError([[0.9, 0.1], [0.1, 0.9]]).to_instruction(),
        noise.depolarizing_error(0.1, 1).to_instruction(),
    ):
        changed = circuit.copy()
        changed.append(instruction, range(instruction.num_qubits), range(instruction.num_clbits))
        for error in (refusal(changed, run=hoqlab.to_hoq), refusal("$c", {"c": changed})):
            assert "is neither a unitary gate" in str(error) or "not a unitary" in str(error)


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
