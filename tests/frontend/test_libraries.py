"""Values of Qiskit, Cirq, QuTiP and SciPy as `$name`. Only outside CI may a package be missing."""

import subprocess
import sys

import numpy as np
import pytest
from examples import ROOT, package, refusal

import hoqlab
from hoqlab import goi

_qiskit, _cirq, _qutip = package("qiskit"), package("cirq"), package("qutip")
_sparse, _library = package("scipy.sparse"), package("qiskit.circuit.library")

CNOT = np.eye(4)[[0, 1, 3, 2]]


def measured(term, value):
    """The one outcome, as bits."""
    ((outcome, probability),) = hoqlab.run(f"meas_all ({term})", {"v": value}).distribution.items()
    assert probability == pytest.approx(1, abs=1e-12)
    return outcome.replace("tt", "0").replace("ff", "1").replace(", ", "").strip("<>")


def image(gate, bits):
    return measured(f"$v (new |{bits}>)", gate)


def prepared(state):
    return measured("new $v", state)


def said(term, value):
    return " ".join(repr(hoqlab.run(term, {"v": value})).split())


def refused(term, value, kind="matrix"):
    error = refusal(term, {"v": value})
    assert error.kind == kind
    return " ".join(str(error).split())


def test_a_qiskit_gate_is_taken_wire_for_wire(qiskit, library):
    assert image(library.CXGate(), "10") == "11"
    assert image(library.CXGate(ctrl_state=0), "00") == "01"
    assert image(library.CSwapGate(), "110") == "101"
    assert image(library.SwapGate().control(1, annotated=True), "110") == "101"
    assert "note" not in said("$v", library.CXGate())
    circuit = qiskit.QuantumCircuit(3)
    circuit.x(0)
    circuit.cx(0, 1)
    for value in (circuit, circuit.to_gate(), circuit.to_instruction()):
        assert image(value, "000") == "110"


def test_a_qiskit_matrix_stays_as_it_prints_with_a_note(qiskit, library):
    info = qiskit.quantum_info
    operator = info.Operator(library.CXGate())
    assert (image(operator, "01"), image(operator.reverse_qargs(), "10")) == ("11", "11")
    assert image(info.Pauli("IX"), "00") == "01"
    assert "`Operator(v).reverse_qargs()`" in said("$v", info.Pauli("IX"))
    assert said("<$v, $v>", operator).count("qubit 0 is the last here, qubit 2") == 1
    for kind in (info.Statevector, info.DensityMatrix):
        state = kind.from_label("001")
        assert (prepared(state), prepared(state.reverse_qargs())) == ("001", "100")
        assert "`v.reverse_qargs()`" in said("new $v", state)
        assert "note" not in said("new $v", kind.from_label("1"))


def test_what_qiskit_has_besides(qiskit, library):
    info = qiskit.quantum_info
    for kind in (info.SuperOp, info.Choi, info.PTM, info.Kraus):
        assert "superoperator" in refused("$v", kind(library.ZGate()))
    circuit = qiskit.QuantumCircuit(2)
    circuit.measure_all()
    assert "leave out measurements" in refused("$v", circuit)
    assert "assign_parameters" in refused("$v", library.RXGate(qiskit.circuit.Parameter("t")))
    assert "call it" in refused("$v", library.CXGate)
    for huge in (qiskit.QuantumCircuit(30), info.Pauli("X" * 30)):
        refused("$v", huge, "limit")


def test_cirq_gates(cirq):
    a, b, c = cirq.LineQubit.range(3)
    assert image(cirq.X, "0") == "1"
    assert image(cirq.CNOT, "10") == image(cirq.CNOT(a, b), "10") == "11"
    assert image(cirq.CNOT(b, a), "01") == "11"
    assert "sorted order" in said("$v", cirq.CNOT(b, a))
    assert image(cirq.DensePauliString("XI"), "00") == image(cirq.X(a) * cirq.Z(b), "00") == "10"
    assert image(cirq.Circuit(cirq.X(a), cirq.CNOT(a, b), cirq.Z(c)), "000") == "110"
    for value in (cirq.Circuit(cirq.H(a), cirq.measure(a)), cirq.depolarize(0.1)):
        assert "not a unitary gate" in refused("$v", value)
    refused("$v", cirq.IdentityGate(30), "limit")


def test_cirq_states(cirq):
    a, b = cirq.LineQubit.range(2)
    assert measured("H (new $v)", cirq.KET_PLUS) == "0"
    assert measured("H@1 (new $v)", cirq.KET_ZERO(b) * cirq.KET_MINUS(a)) == "10"
    assert prepared(cirq.quantum_state(2, qid_shape=(2, 2))) == "10"
    circuit = cirq.Circuit(cirq.X(a), cirq.H(a), cirq.I(b))
    for simulator in (cirq.Simulator(), cirq.DensityMatrixSimulator()):
        assert measured("H@1 (new $v)", result := simulator.simulate(circuit)) == "10"
        assert "note" not in said("new $v", result)


@pytest.mark.parametrize("size", [2, 10])
def test_single_precision(cirq, size):
    qubits = cirq.LineQubit.range(size)
    circuit = cirq.Circuit(
        [cirq.ry(0.3 + index).on(qubit) for index, qubit in enumerate(qubits)],
        map(cirq.CNOT, qubits, qubits[1:]),
    )
    zero = np.abs(circuit.final_state_vector(dtype=np.complex128)[: 2 ** (size - 1)]) ** 2
    for term, value in (
        ("new $v", cirq.Simulator().simulate(circuit).final_state_vector),
        ("new $v", cirq.DensityMatrixSimulator().simulate(circuit).final_density_matrix),
        (f"$v (new |{'0' * size}>)", circuit.unitary().astype(np.complex64)),
    ):
        assert value.dtype == np.complex64
        result = hoqlab.run(f"let <b, _> = meas@1 ({term}) in b", {"v": value})
        assert result.distribution["tt"] == pytest.approx(zero.sum(), abs=1e-6)
        assert sum(result.distribution.values()) == pytest.approx(1, abs=1e-11)
        assert "was moved" not in repr(result)


def test_single_precision_excuses_only_rounding():
    assert "was moved" in said("new $v", np.float32([0.707, 0.707]))
    assert "was moved" in said("new $v", np.float64([0.70711, 0.70711]))
    assert "not unitary" in refused("$v", np.eye(1024, dtype=np.complex64) * 1.01)
    rounded = np.kron(np.eye(1024), [[0.6, 0.8], [0.8, -0.6]]).astype(np.float32)
    assert "single precision" in said("$v", rounded)


def test_qutip(qutip):
    ket = qutip.tensor(qutip.basis(2, 1), qutip.basis(2, 0))
    assert prepared(ket) == prepared(qutip.ket2dm(ket)) == "10"
    assert image(qutip.tensor(qutip.sigmax(), qutip.qeye(2)), "00") == "10"
    assert "`v.dag()`" in refused("new $v", ket.dag())
    for term in ("$v", "new $v"):
        assert "superoperator" in refused(term, qutip.to_super(qutip.sigmaz()))
    assert "vector_to_operator" in refused("new $v", qutip.operator_to_vector(ket.proj()))


@pytest.mark.parametrize("kind", ["csr_matrix", "csc_array", "coo_matrix", "lil_matrix"])
def test_sparse_matrices(sparse, kind):
    make, ket = getattr(sparse, kind), np.array([[0, 0, 1, 0]])
    assert image(make(CNOT), "10") == "11"
    assert prepared(make(ket)) == prepared(make(ket.T)) == prepared(make(ket.T @ ket)) == "10"
    refused("$v", sparse.coo_matrix((2**20, 2**20)), "limit")


def test_the_model_reads_the_same_values(library, cirq, qutip, sparse):
    for gate in (library.CXGate(), cirq.CNOT, sparse.csr_matrix(CNOT)):
        after = goi.Operation(gate)(qutip.basis(4, 2))
        assert after == pytest.approx(np.diag([0, 0, 0, 1]))
    assert goi.Operation(qutip.basis(2, 1).dag())(cirq.KET_PLUS).item() == pytest.approx(0.5)
    turn = goi.Operation(np.float32([[0.6, 0.8], [0.8, -0.6]]))
    assert (turn @ turn)([1, 0]) == pytest.approx(np.diag([1, 0]), abs=1e-6)
    one = goi.Q_state(cirq.KET_ONE)
    assert one.is_below(goi.Q_state("1")) and not one.is_below(goi.Q_state("0"))
    assert "superoperator" in str(refusal(qutip.to_super(qutip.sigmaz()), run=goi.Q_gate))


def test_hoqlab_imports_none_of_them():
    program = (
        "import sys, hoqlab; hoqlab.run('new $v', {'v': [0, 1]});"
        "print({'qiskit', 'cirq', 'qutip', 'scipy'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    assert output == "set()\n"
