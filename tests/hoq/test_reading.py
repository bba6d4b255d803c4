"""Reading an answer in Python, against arithmetic and Qiskit."""

import pickle
import tracemalloc

import numpy as np
import pytest
from examples import COIN, refusal, require

import hoqlab

ANGLES = 0.4, 1.1, 2.3
TURNED = "new |000>" + "".join(f" |> Ry({a})@{k + 1}" for k, a in enumerate(ANGLES))
A, B, C = ([np.cos(angle / 2) ** 2, np.sin(angle / 2) ** 2] for angle in ANGLES)


def test_probabilities():
    result = hoqlab.run(f"{TURNED} |> meas_all")
    assert result.probabilities() == pytest.approx(np.kron(np.kron(A, B), C))
    assert result.probabilities(bits=[1, 2]) == pytest.approx(np.kron(A, B))
    assert result.probabilities(np.array([3, 1])) == pytest.approx(np.kron(C, A))
    assert hoqlab.run(f"{TURNED} |> meas@2").probabilities() == pytest.approx(B)
    assert hoqlab.run("ff").probabilities().tolist() == [0, 1]


def test_probabilities_of_bits_that_repeat_or_never_change():
    result = hoqlab.run(f"let b = {COIN} in <<b, ff>, {'tt, ' * 70}b>")
    assert result.probabilities([73, 2, 1]) == pytest.approx([0, 0, 0.5, 0, 0, 0, 0, 0.5])
    assert refusal(result, run=lambda each: each.probabilities()).kind == "limit"


def test_partial_probabilities_say_so():
    walk = "letrec f u = if meas (Ry(2) (new |0>)) then tt else let _ = f * in f * in f *"
    with pytest.warns(RuntimeWarning, match="lower bounds"):
        assert hoqlab.run(walk, max_steps=500).probabilities().sum() < 0.5


def state_pair(seed, qubits, rank):
    """A random state, as hoqlab and as Qiskit have it. Both print the same matrix."""
    root = np.random.default_rng(seed).normal(size=(2**qubits, rank, 2)) @ [1, 1j]
    root /= np.linalg.norm(root)
    given = root[:, 0] if rank == 1 else root @ root.conj().T
    theirs = require("qiskit").quantum_info.DensityMatrix(given)
    return hoqlab.run("new $s", {"s": given}).state, theirs


@pytest.mark.parametrize("rank", [1, 2, 8])
def test_a_state_against_qiskit(rank):
    info, (ours, theirs) = require("qiskit").quantum_info, state_pair(0, 3, rank)
    terms = {"ZZI": 0.5, "XIY": -2, "III": 1, "IYI": 0.25}
    operator = info.SparsePauliOp.from_list(terms.items())
    mean = theirs.expectation_value(operator).real
    assert [ours.expectation(terms), ours.expectation(operator.to_matrix())] == pytest.approx(
        [mean] * 2
    )
    assert ours.expectation("XYZ") == pytest.approx(theirs.expectation_value(info.Pauli("XYZ")))
    skew = np.triu(np.arange(64).reshape(8, 8))
    assert ours.expectation(skew) == pytest.approx(np.trace(skew @ theirs.data))
    assert isinstance(ours.expectation(terms), float)
    kept = info.partial_trace(theirs, [1])
    assert np.asarray(ours.reduced([1, 3])) == pytest.approx(kept.data)
    assert np.asarray(ours.reduced([3, 1])) == pytest.approx(kept.reverse_qargs().data)
    for other_rank in (1, 3):
        other, others = state_pair(1, 3, other_rank)
        expected = info.state_fidelity(theirs, others)
        assert ours.fidelity(other) == pytest.approx(expected, abs=1e-7)
        assert ours.fidelity(others.data) == pytest.approx(expected, abs=1e-7)
    assert ours.fidelity(ours) == pytest.approx(1, abs=1e-12)


def test_a_large_pure_state_builds_no_matrix():
    state = hoqlab.run("new |+>^18 |> Ry(1)@2").state
    tracemalloc.start()
    found = state.expectation("XZ" + "I" * 16), state.reduced([2]), state.fidelity(state)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found[0] == pytest.approx(-np.sin(1)) and found[1].ket is not None
    assert found[2] == pytest.approx(1) and peak < 6 * 16 * 2**18


@pytest.mark.parametrize(
    ("call", "said"),
    [
        ("state.expectation('Z')", "no Pauli string for 2 qubits"),
        ("state.expectation('ZA')", "I, X, Y or Z"),
        ("state.expectation({'ZZ': 'a'})", "finite numbers"),
        ("state.expectation([[1, 0], [0, 1]])", "(4, 4)"),
        ("state.reduced([0])", "no qubit 0"),
        ("state.reduced([1, 1])", "same qubit twice"),
        ("state.reduced(1)", "a list of whole numbers"),
        ("state.fidelity([1, 1, 1, 1])", "matrix error"),
        ("state.fidelity([[1, 0], [0]])", "rows of one length"),
        ("hoqlab.run('tt').probabilities([2])", "no bit 2 among 1 bit"),
        ("hoqlab.run('new |0>').probabilities()", "values that hold bits"),
        (f"hoqlab.run('if {COIN} then inl tt else inr tt').probabilities()", "differ only"),
    ],
)
def test_bad_input_is_refused(call, said):
    names = {"hoqlab": hoqlab, "state": hoqlab.run("new |00>").state}
    assert said in str(refusal(call, run=lambda text: eval(text, names)))


def test_outcomes_as_numbers(notebook):
    assert notebook.run("%%hoq --numbers\nmeas_all (new |1+1>)").success
    assert "5  (101)  0.5\n7  (111)  0.5" in notebook.text and ">number<" in notebook.html
    assert notebook.run("%%hoq --numbers\nmeas_all (new |+>^8)").success
    assert ">192<" in notebook.html
    assert notebook.run(f"%%hoq --numbers\nif {COIN} then inl tt else inr tt").success
    assert "inl tt" in notebook.text


def test_the_notebooks_workspace_reads_its_variables(notebook):
    assert notebook.run("turns = 3\nunpicklable = (each for each in ())").success
    space = hoqlab.Workspace.current()
    assert space.run("meas (X^$turns (new |0>))").distribution == {"ff": 1}
    assert space.equivalent("X^$turns", "X")
    assert refusal("X^$turns", run=lambda text: space.run(text, {})).kind == "scope"
    assert refusal("X^$turns", run=pickle.loads(pickle.dumps(space)).run).kind == "scope"


def test_python_sees_what_the_cells_define(notebook):
    assert notebook.run("%%hoq\ndef turn(n) = T^n").success
    space = hoqlab.Workspace.current()
    assert space.equivalent("turn($n)", "def z = Z\nz", {"n": 4})
    assert not space.equivalent("turn(2)", "Z")
    assert refusal("z", run=space.run).kind == "scope"
    space.run("def one = X (new |0>)")
    assert notebook.run("%%hoq\nmeas one").success and "ff" in notebook.text
    assert notebook.run("%hoq_reset").success and hoqlab.Workspace.current() is space
    assert refusal("one", run=space.run).kind == "scope"
