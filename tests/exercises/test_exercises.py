import os
import subprocess
import sys

import nbformat
import numpy as np
import pytest
from examples import COIN, TELEPORT
from hypothesis import given, settings
from hypothesis import strategies as st

import hoqlab
from hoqlab.exercises import Exercise, equivalent

QTEL = TELEPORT.rpartition("\n")[0] + "\nqtel"
DEPHASE = r"\q:qbit. if meas q then new |0> else new |1>"


def test_teleportation_is_the_identity():
    assert equivalent(QTEL, r"\q:qbit. q") and equivalent(QTEL, "I").counterexample is None


@pytest.mark.parametrize("correction", ["I q", "X q", "Z q", "[[0, 1], [-1, 0]] q"])
def test_with_one_correction_wrong_it_is_not(correction):
    outcome = equivalent(QTEL.replace(correction, "S q"), "I")
    example = outcome.counterexample
    assert not outcome and "Expected" in outcome._repr_html_() and "Actual" in repr(example)
    assert np.allclose(example.expected.state, hoqlab.run(example.input).state)
    assert not np.allclose(example.expected.state, example.actual.state)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("Rz(1)", "P(1)"),
        ("new [0, i]", "new |1>"),
        (f"if {COIN} then new |+> else new |->", "new [[0.5, 0], [0, 0.5]]"),
        (DEPHASE, rf"\q:qbit. if {COIN} then q else Z q"),
        (
            r"\b:bit. \q:qbit. if b then q else X q",
            r"\b:!bit. \q:qbit. if b then q else H (Z (H q))",
        ),
        (
            r"\s:qbit + bit. s",
            r"\s:!qbit + !bit. match s with (q -> inl[bit] q | b -> inr[qbit] b)",
        ),
        (r"\u:unit. \z:0-qbit. tt", r"\u:!unit. \z:0-qbit. meas (new |0>)"),
        (f"letrec f (u:unit) : bit = if {COIN} then tt else f * in f *", "tt"),
        (r"\r:7-qbit. H@7 (H@7 r)", r"\r:7-qbit. r"),
    ],
)
def test_alike(a, b):
    assert equivalent(a, b) and equivalent(b, a)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("S", "dagger"),
        (DEPHASE, "I"),
        ("CZ", "I[2]@1"),
        ("Rx(1e-6)", "I"),
        ("new [[0.5, 0], [0, 0]]", "new |0>"),
        ("CNOT (new |+0>)", f"if {COIN} then new |00> else new |11>"),
        # Each register alone has the same state in both.
        (
            f"if {COIN} then <new |0>, new |0>> else <new |1>, new |1>>",
            "let m = new [[0.5, 0], [0, 0.5]] in <m, m>",
        ),
        # The same on |0⟩, |1⟩, |+⟩ and |+i⟩ would not be enough, since these are not linear.
        (r"\q:!qbit. <meas q, meas q>", r"\q:!qbit. let b = meas q in <b, b>"),
        (f"letrec f (u:unit) : bit = f * in if {COIN} then tt else f *", "tt"),
        (
            r"\s:bit + qbit. s",
            r"\s:bit + qbit. match s with (b -> inl[qbit] b | q -> inr[bit] (Z q))",
        ),
        ("gate G[7] = ctrl(ctrl(ctrl(ctrl(ctrl(CZ)))))", r"\r:7-qbit. r"),
    ],
)
def test_unlike(a, b):
    b = b.replace("dagger", "gate G[1] = S†")
    for outcome in (equivalent(a, b), equivalent(b, a)):
        assert not outcome and "Actual" in outcome.counterexample._repr_html_()


MATRICES = {
    "H@1": np.kron([[1, 1], [1, -1]], np.eye(2)) / np.sqrt(2),
    "S@1": np.diag([1, 1, 1j, 1j]),
    "Z@1": np.diag([1, 1, -1, -1]),
    "X@1": np.eye(4)[[2, 3, 0, 1]],
    "CNOT": np.eye(4)[[0, 1, 3, 2]],
}
CIRCUITS = st.lists(st.sampled_from(list(MATRICES)), max_size=3)


@settings(max_examples=40)
@given(CIRCUITS, CIRCUITS)
def test_circuits_are_alike_just_if_their_matrices_are_proportional(first, second):
    def matrix(gates):
        return np.linalg.multi_dot(
            [np.eye(4), np.eye(4), *(MATRICES[gate] for gate in gates[::-1])]
        )

    sources = (" |> ".join([r"\r:2-qbit. r", *gates]) for gates in (first, second))
    assert bool(equivalent(*sources)) == np.isclose(abs(np.vdot(matrix(first), matrix(second))), 4)


def test_what_cannot_be_compared():
    outcome = equivalent("meas", "H")
    assert not outcome and outcome.counterexample is None and "The type is" in repr(outcome)
    for source, said in (
        (r"\f:qbit -o qbit. f", "cannot be compared"),
        ("<H, H>", "cannot be compared"),
        (r"\r:11-qbit. r", "at most 10 qubits"),
        ("def a = (", "syntax error"),
        ("", "no term"),
    ):
        with pytest.raises(hoqlab.HoqError, match=said):
            equivalent(source, source)


def test_a_run_that_is_left_open_decides_nothing(monkeypatch):
    monkeypatch.setattr(
        "hoqlab.frontend.limits.DEFAULT", hoqlab.frontend.limits.Budget(max_steps=300)
    )
    with pytest.raises(hoqlab.HoqError, match="does not finish"):
        equivalent(f"letrec f (u:unit) : unit = if {COIN} then * else f (f *) in f *", "*")


SETUP = (
    'from hoqlab.exercises import Exercise\nflip = Exercise(type="qbit -o qbit", like="X", '
    'hint="<b>Try `Z`.")'
)


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (r"\q:qbit. H (Z (H q))", "✓"),
        ("def mine = X", "✓"),
        ("", "○"),
        ("# nothing yet", "○"),
        (r"\q:qbit. ...", "○"),
        ("# YOUR CODE HERE\nraise NotImplementedError()", "○"),
        ("X  # and so on...", "✓"),
        ("meas", "but the exercise asks for `qbit -o qbit`"),
        ("Y", "On the input `new |+>`"),
        (r"\q:qbit. cmp <q, q>", "used again here"),
    ],
)
def test_no_answer_fails_its_cell_but_a_check_does(notebook, answer, said):
    notebook.run(SETUP)
    notebook.run("%%hoq --exercise flip\nX")
    assert notebook.run(f"%%hoq --exercise flip\n{answer}\n").success and said in notebook.text
    assert ("&lt;b&gt;Try <code>Z</code>" in notebook.html) == (said != "✓")
    assert notebook.run("flip.check()").success == (said == "✓")


def test_a_teachers_fault_is_not_blamed_on_the_learner(notebook):
    notebook.run(SETUP.replace('"X"', '"Q"'))
    assert "`Q` is not defined" in str(notebook.run("%%hoq --exercise flip\nX").error_in_exec)
    assert "did you mean `flip`" in str(notebook.run("%%hoq --exercise flop\nX").error_in_exec)
    assert "--dialect ql" in str(notebook.run("%%hoq --exercise discard\nX").error_in_exec)
    with pytest.raises(hoqlab.HoqError, match="needs a"):
        Exercise(hint="Think.")


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        ("X\nraise NotImplementedError()", "Delete the line `raise NotImplementedError()`"),
        ("# YOUR CODE HERE\nraise NotImplementedError()\nX", "Delete the line"),
        ("# YOUR CODE HERE\nraise NotImplementedError()", "in place of `raise NotImpl"),
    ],
)
def test_nbgraders_stub_is_named(notebook, answer, said):
    notebook.run(SETUP)
    assert notebook.run(f"%%hoq --exercise flip\n{answer}").success and said in notebook.text
    assert not notebook.run("flip.check()").success
    assert said in repr(Exercise(like="X").judge(answer))


QUARTER = Exercise(like="meas (new [sqrt(3)/2, 1/2])")


@pytest.mark.parametrize(
    ("exercise", "answer", "is_rounding"),
    [
        (QUARTER, "meas (new [0.866, 0.5])", True),
        (QUARTER, "meas (Ry(1.047) (new |0>))", True),
        (QUARTER, "meas (Ry(1.040) (new |0>))", False),
        (QUARTER, "meas (new [0.5, 0.866])", False),
        (Exercise(like="S"), "P(1.57)", True),
        (Exercise(like="I"), "Rx(1e-6)", False),
        # Close on |0⟩, which is tried first, and wrong on |+⟩.
        (Exercise(like="Ry(pi/3)"), r"\q:qbit. Ry(1.047) (Z q)", False),
        (Exercise(like="|+>", language="lambda_s"), "[0.707].(|0> + |1>)", True),
        (Exercise(like="|+>", language="lambda_s"), "[0.707].(|0> - |1>)", False),
    ],
)
def test_the_verdict_says_if_only_rounding_differs(exercise, answer, is_rounding):
    verdict = exercise.judge(answer)
    assert not verdict and "Expected" in repr(verdict)
    assert ("Only rounding differs" in repr(verdict)) == is_rounding


def test_a_last_term_of_the_right_type_is_the_answer_whatever_it_uses():
    flip = Exercise(like="X")
    assert not flip.judge("def mine = X\n\\q:qbit. mine (mine q)")
    assert not flip.judge("def mine = X\nmeas")
    assert flip.judge("def mine = X\nmeas (mine (new |0>))")


SPREAD = Exercise(
    type="2-qbit -o 2-qbit",
    cases={"answer(2)": "(H ⊗ H)", "answer(7) (new |0>^7)": "new |+>^7"},
)
ALL_H = "gate All(n)[n] = H@all\n"


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (ALL_H, "✓"),
        ("def all(n) r = r |> (for k in 1..n (H@k))", "✓"),
        (ALL_H + "meas_all (All(3) (new |000>))", "exercise asks. (The definition `All` was"),
        (ALL_H + "def zeros(n) = new |0>^n\nAll(3) zeros(3)", "asks. (The definition `All` was"),
        ("gate All(n)[n] = H@3\nAll(3)", "there is no qubit"),
        ("gate All(n)[n] = H@9", "where n = 2"),
        ("gate All(n)[n] = H@(1..2)", "The test ran `answer(7) (new |0>^7)`"),
        ("def zeros(n) = new |0>^n", "The type of `answer(2)` is `!2-qbit`"),
        (
            "gate All[2] = H@all",
            "1 number in brackets, as in `answer(2)`, but the answer takes none",
        ),
        ("def zeros(n) = new |0>^n\ndef two = zeros(2)", "but the answer takes none"),
        ("gate All(n, k)[n] = H@(1..k)", "but the answer takes 2 numbers"),
    ],
)
def test_a_definition_with_parameters(notebook, answer, said):
    notebook.variables["spread"] = SPREAD
    assert notebook.run(f"%%hoq --exercise spread\n{answer}").success and said in notebook.text
    assert bool(SPREAD.judge(answer)) == (said == "✓" or "asks." in said)


def test_parameters_where_none_are_asked_for():
    for exercise in (Exercise(like="X"), Exercise(type="qbit -o qbit")):
        assert "asks for no numbers" in repr(exercise.judge("gate G(n) = X^n"))
        assert exercise.judge("gate G(n) = X^n\nG(3)")
    assert Exercise(cases={"answer(new |0>)": "new |1>"}).judge("X")


def test_the_circuit_is_that_of_like():
    drawn = Exercise(like=r"\r. meas@2 (Pair r)", given="gate Pair[2] = H@1 ; CZ").circuit()
    steps = [(each.kind, each.wires) for each in drawn.operations]
    assert steps == [("gate", (1,)), ("gate", (1, 2)), ("meas", (2,))]
    for exercise in (SPREAD, Exercise(like="|+>", language="lambda_s")):
        with pytest.raises(hoqlab.HoqError, match="with a `like` has a circuit"):
            exercise.circuit()


def test_a_test_may_assert_or_return():
    fair = Exercise(test=lambda answer: abs(answer.run().distribution.get("tt", 0) - 0.5) < 1e-9)
    assert fair.judge(COIN) and not fair.judge("tt") and not fair.judge(...)
    with pytest.raises(AssertionError, match="Not yet"):
        fair.check("ff")


def test_nbgrader_autogrades(tmp_path):
    def cell(source, name=None, **role):
        marks = {"grade": False, "solution": False, "locked": False} | role
        metadata = {"nbgrader": marks | {"grade_id": name, "schema_version": 3}} if name else {}
        return nbformat.v4.new_code_cell(source, metadata=metadata)

    def nbgrader(*arguments):
        command = [sys.executable, "-m", "nbgrader", *arguments]
        environment = os.environ | {"JUPYTER_CONFIG_DIR": str(tmp_path)}
        subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True)

    hidden = "### BEGIN HIDDEN TESTS\nExercise(like='X').check(flip.answer)\n### END HIDDEN TESTS"
    cells = [
        cell(
            "%load_ext hoqlab\nfrom hoqlab.exercises import Exercise\nflip = Exercise(type='qbit "
            "-o qbit')"
        ),
        cell(
            "%%hoq --exercise flip\n### BEGIN SOLUTION\nX\n### END SOLUTION",
            "answer",
            solution=True,
        ),
        cell("flip.check()", "type", grade=True, points=1),
        cell(hidden, "meaning", grade=True, points=2),
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    (tmp_path / "source/week").mkdir(parents=True)
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "source/week/a.ipynb"
    )
    nbgrader("generate_assignment", "week")
    answers = {"right": r"\q:qbit. H (Z (H q))", "wrong": "Z", "absent": None}
    for student, answer in answers.items():
        released = nbformat.read(tmp_path / "release/week/a.ipynb", 4)
        assert "like=" not in str(released)
        if answer:
            released.cells[1].source = f"%%hoq --exercise flip\n{answer}"
        (folder := tmp_path / "submitted" / student / "week").mkdir(parents=True)
        nbformat.write(released, folder / "a.ipynb")
    nbgrader("autograde", "week")

    from nbgrader.api import Gradebook

    with Gradebook(f"sqlite:///{tmp_path}/gradebook.db") as grades:
        scores = {student: grades.find_submission("week", student).score for student in answers}
    assert scores == {"right": 3, "wrong": 1, "absent": 0}


@pytest.mark.parametrize(
    ("type_", "answer", "cause"),
    [
        ("qbit -o !(unit -o bit)", r"\q. \u. meas q", "only if it holds no qubit"),
        ("(qbit -o qbit) -o qbit -o qbit", r"\f q. f (f q)", "uses its `f` more than once"),
    ],
)
def test_a_verdict_on_the_type_names_the_cause(type_, answer, cause):
    assert cause in repr(Exercise(type=type_).judge(answer))
