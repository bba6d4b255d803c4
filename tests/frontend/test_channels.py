"""`kraus($ks)` reads each library's channels as that library applies them."""

import numpy as np
import pytest
from examples import package, program_of

import hoqlab
from hoqlab.hoq.printer import to_source

_qiskit, _aer, _cirq, _qutip = map(package, ("qiskit", "qiskit_aer", "cirq", "qutip"))

DAMPING = [np.diag([1, 0.6]), np.array([[0, 0.8j], [0, 0]])]
PSI = np.array([0.1, 0.7j, -0.5, 0.5])
RHO = np.outer(PSI, PSI.conj())
ON_TWO = [np.kron(each, [[0.6, 0.8j], [0.8, -0.6j]]) for each in DAMPING]


def applied(channel, rho=RHO):
    return np.asarray(hoqlab.run("kraus($k) (new $rho)", {"k": channel, "rho": rho}).state)


def by_the_definition(matrices, rho=RHO):
    return pytest.approx(sum(each @ rho @ each.conj().T for each in matrices), abs=1e-12)


def refused(channel):
    with pytest.raises(hoqlab.HoqError) as caught:
        hoqlab.check("kraus($k)", {"k": channel})
    assert (caught.value.kind, caught.value.column) == ("matrix", 7)
    return str(caught.value)


@pytest.mark.parametrize("form", [list, tuple, np.array, lambda each: np.array(each).tolist()])
def test_a_list_of_matrices(form):
    assert applied(form(ON_TWO)) == by_the_definition(ON_TWO)


@pytest.mark.parametrize("form", ["Kraus", "SuperOp", "Choi", "PTM", "Chi", "Stinespring"])
def test_qiskit(qiskit, form):
    info = qiskit.quantum_info
    channel = getattr(info, form)(info.Kraus(ON_TWO))
    assert applied(channel) == by_the_definition(ON_TWO)
    assert "Qiskit's qubit 0 is the last" in repr(hoqlab.run("kraus($k)", {"k": channel}))
    assert "completely positive" in refused(info.SuperOp(np.eye(4)[[0, 2, 1, 3]]))


def test_aer_and_very_weak_noise(qiskit_aer):
    noise = qiskit_aer.noise
    assert applied(noise.kraus_error(ON_TWO)) == by_the_definition(ON_TWO)
    flipped = applied(noise.pauli_error([("X", 1e-9), ("I", 1 - 1e-9)]), np.diag([1, 0]))
    assert flipped[1, 1] == pytest.approx(1e-9, rel=1e-4)


def test_cirq(cirq):
    assert applied(cirq.KrausChannel(ON_TWO)) == by_the_definition(ON_TWO)
    damped = applied(cirq.amplitude_damp(0.3).on(cirq.LineQubit(0)), np.diag([0, 1]))
    assert damped == pytest.approx(np.diag([0.3, 0.7]))
    assert applied(cirq.X, np.diag([0, 1])) == pytest.approx(np.diag([1, 0]))


def test_qutip(qutip):
    operators = [qutip.Qobj(each) for each in ON_TWO]
    superoperator = qutip.kraus_to_super(operators)
    for channel in (operators, superoperator, qutip.to_choi(superoperator)):
        assert applied(channel) == by_the_definition(ON_TWO)


@pytest.mark.parametrize(
    ("channel", "words"),
    [
        ([np.eye(2), np.eye(2)], "add up to 2"),
        ([np.diag([1.1, 0])], "add up to 1.21"),
        ([], "empty"),
        ([np.eye(2), np.eye(4)], "differ in size"),
        ([np.eye(3)], "cannot be 3×3"),
        ([np.ones((2, 4))], "cannot be 2×4"),
        (np.zeros((0, 2, 2)), "cannot be"),
        ([np.eye(2) * np.nan], "NaN"),
        (0.5, "one number"),
        ("noise", "not a number"),
    ],
)
def test_what_is_no_channel_is_refused(channel, words):
    assert words in " ".join(refused(channel).split())


def test_a_near_miss_is_mended_and_a_loss_is_noted():
    result = hoqlab.run("kraus([[[0.71, 0], [0, 0.71]], [[0, 0.705], [0.705, 0]]]) (new |0>)")
    assert "was moved" in repr(result) and result.distribution["qbit"] == pytest.approx(1)
    result = hoqlab.run("kraus([[1, 0], [0, 0]]) (new |+>)")
    assert "loses" in repr(result) and result.distribution["qbit"] == pytest.approx(0.5)


def test_written_matrices_take_parameters_and_parse_back():
    source = "def decay(g) = kraus([[[1, 0], [0, sqrt(1-g)]], [[0, sqrt(g)], [0, 0]]])\n"
    printed = to_source(program_of(source + "decay(0.3)").term.body)
    for text in (source + "decay(0.3)", printed):
        state = hoqlab.run(f"{text} (new |1>)").state
        assert np.asarray(state) == pytest.approx(np.diag([0.3, 0.7]))
