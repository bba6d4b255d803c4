"""What a verdict rests on: the sizes that were tried, whether the answer ends, and its kind."""

import numpy as np
import pytest

from hoqlab.exercises import Exercise, course, equivalent
from hoqlab.frontend.limits import Budget
from hoqlab.hoq.functions.behaviour import behaviour
from hoqlab.support import progress

THREE = "3-qbit -o 3-qbit"
THREE_HADAMARDS = r"\r. r |> H@1 |> H@2 |> H@3"


@pytest.mark.parametrize(
    ("exercise", "right", "wrong"),
    [
        (Exercise(type=THREE, like="H@all"), THREE_HADAMARDS, "H@1"),
        (Exercise(type=THREE, cases={r"\r. answer r": "H@all"}), THREE_HADAMARDS, "H@1"),
        (
            Exercise(type=THREE, cases={"answer(3)": "H@all"}),
            "def f(n) = H@(1..n)",
            "def f(n) = H@1",
        ),
        (Exercise(type="2-qbit -o bit * bit", like="meas_all"), "meas_all", "meas@1"),
        (Exercise(like="H@all"), "H@all", "H@1"),
        (Exercise(like="H@all"), "H@all", THREE_HADAMARDS),
        (Exercise(like="meas_all"), r"\r. meas_all (Z@1 r)", "meas@1"),
        (Exercise(like=r"\x y. <x, y>"), r"\a b. <a, b>", r"\x y. <y, x>"),
        (Exercise(type="bool R bool", like="arr id", language="rpi"), "arr id", "s2r {(F, T)}"),
    ],
)
def test_open_sizes_hide_no_wrong_answer(exercise, right, wrong):
    assert exercise.judge(right) and not exercise.judge(wrong)


def test_each_open_size_grows_by_itself():
    # They agree whenever the second register is one qubit.
    outcome = equivalent(r"\a b. <H@1 a, H@1 b>", r"\a b. <H@1 a, H@all b>")
    assert not outcome and "at the type `qbit -o" in repr(outcome) and "2-qbit" in repr(outcome)


def test_a_verdict_names_the_sizes_unless_they_are_settled():
    sizes = "`qbit -o qbit`, `2-qbit -o 2-qbit` and `3-qbit -o 3-qbit`"
    assert sizes in repr(Exercise(like="H@all").judge("H@all"))
    assert "only at the type `qbit -o qbit`" in repr(Exercise(like="H@all").judge("H"))
    assert "`bit -o bit`" in repr(equivalent(r"\x. x", r"\y. y"))
    assert repr(Exercise(type=THREE, like="H@all").judge("H@all")).endswith("exercise asks.")


def test_the_visible_type_settles_a_hidden_test():
    visible = Exercise(type=THREE)
    assert visible.judge(THREE_HADAMARDS) and Exercise(like="H@all").judge(visible.answer)


@pytest.mark.parametrize(
    ("type_", "answer"),
    [
        ("qbit -o qbit", "letrec f q = f q in f"),
        ("qbit -o qbit", "letrec f q = H (f q) in f"),
        ("bit", "def loop = letrec f u = if meas (new |+>) then f * else f * in f\nloop *"),
        ("(qbit -o qbit) -o qbit -o qbit", r"\g. letrec f q = f q in f"),
        ("!bit -o 0-qbit -o 12-qbit -o bit", r"\a b. letrec f q = f q in f"),
        ("qbit * (bit + (!2-qbit -o unit))", "<new |0>, inr (letrec f q = f q in f)>"),
    ],
)
def test_a_loop_has_the_type_but_is_not_right(type_, answer):
    verdict = Exercise(type=type_).judge(answer)
    assert not verdict and "never ends" in repr(verdict)


@pytest.mark.parametrize(
    ("type_", "answer", "always_ends"),
    [
        ("qbit -o qbit", "X", True),
        # A critical branching process dies out with probability 1, though no budget sees all of it.
        ("unit", "letrec f u = if meas (new |+>) then f (f u) else u in f *", True),
        # Von Neumann's coin ends only if its argument can give both bits.
        (
            "!(unit -o !bit) -o bit",
            r"\t. letrec f u = let a = t * in if xor a (t *) then a else f * in f *",
            True,
        ),
        ("qbit -o unit", "letrec f q = if meas (H q) then f (new |+>) else * in f", False),
    ],
)
def test_a_verdict_on_the_type_alone_says_so(type_, answer, always_ends):
    verdict = Exercise(type=type_).judge(answer)
    assert verdict and "Only the type was asked" in repr(verdict)
    assert ("runs do not end" not in repr(verdict)) == always_ends


QASM = 'OPENQASM 3;\ninclude "stdgates.inc";\nqubit q;\nbit c;\n'
FLIPPED = QASM + "x q;\nc = measure q;\n"


@pytest.mark.parametrize(
    ("magic", "body", "mark"),
    [
        ("hoq --qasm", FLIPPED + "// and so on...", "✓"),
        ("hoq --qasm", FLIPPED + "/* first\n... */", "✓"),
        ("hoq --qasm", QASM + "...\nc = measure q;", "○"),
        ("hoq --qasm", QASM + "# YOUR CODE HERE\nc = measure q;", "○"),
        ("hoq --qasm", QASM + "// YOUR CODE HERE", "○"),
        ("hoq --qasm", "// nothing yet", "○"),
        ("hoq --qasm", "", "○"),
        ("hoq", "", "○"),
        ("hoq", "not\n  # YOUR CODE HERE", "○"),
        ("hoq", "# YOUR CODE HERE\nff # ...", "✓"),
        ("hoq", "# YOUR CODE HERE\ntt", "✗"),
        ("lambda_s", "", "○"),
        ("lambda_s", "def zero_ket = |0>\n# YOUR CODE HERE", "○"),
        ("lambda_s", "|1> # ...", "✓"),
        ("rpi", "", "○"),
        ("rpi", "def s = {F}\n# YOUR CODE HERE", "○"),
        ("rpi", "{T} # ...", "✓"),
    ],
)
def test_gaps_in_every_language(notebook, magic, body, mark):
    language = magic.split()[0]
    like = {"hoq": "ff", "lambda_s": "|1>", "rpi": "{T}"}[language]
    notebook.variables["one"] = Exercise(like=like, language=language)
    assert notebook.run(f"%%{magic} --exercise one\n{body}").success
    assert notebook.outputs[-1]["text/plain"][0] == mark


def test_a_value_of_the_wrong_kind_shows_no_python_error():
    values = [7.0, "7", True, float("nan"), [[1, 2], [3]], {0: 1}, np.eye(2), object(), len]
    values += [lambda: 0, lambda *_: np.arange(3), lambda *_: [1, "a"], lambda *_: ...]
    exercises = [
        each for each in vars(course).values() if getattr(each, "_language", 0) == "python"
    ]
    verdicts = [repr(each.judge(value)) for each in exercises for value in values]
    assert len(exercises) >= 18
    assert [each for each in verdicts if each[0] != "✗" or "Error" in each] == []


def test_a_python_function_with_nbgraders_stub_is_not_answered():
    def stub(counts):
        raise NotImplementedError()

    assert repr(course.read_counts.judge(stub)).startswith("○")


def test_a_run_that_the_budget_cuts_is_not_said_never_to_end(monkeypatch):
    monkeypatch.setattr(
        "hoqlab.exercises.comparers.hoq.behaviour", lambda use, *_: behaviour(use, Budget(300))
    )
    verdict = Exercise(type="unit").judge(r"letrec f g = f (\u. g (g u)) in f (\u:unit. u)")
    assert not verdict and "within the step budget" in repr(verdict)


@pytest.mark.parametrize(
    ("exercise", "answer"),
    [
        (
            course.first_player,
            r"\t. letrec f u = if t * then not (f *) else and (f *) (f *) in f *",
        ),
        (course.chsh_bob, r"\y. letrec f q = not (f (if meas q then new |+> else new |->)) in f"),
    ],
)
def test_an_answer_that_branches_for_ever_is_given_up_soon(exercise, answer):
    with progress.within(progress.Work(40_000)):
        assert repr(exercise.judge(answer)).startswith("✗")


def test_what_a_release_let_be_assigned_still_can_be():
    exercise, outcome = Exercise(like="X"), equivalent("X", "Z")
    exercise.answer, outcome.counterexample = 3, None
    assert (exercise.answer, outcome.counterexample) == (3, None)


DAMP = "kraus([[[1, 0], [0, 0.6]], [[0, 0.8], [0, 0]]])"
TELEPORTED = r"""let <a, b> = CNOT <H (new |0>), new |0>> in
\q:qbit. let <q, a> = CNOT <q, a> in
let b = if meas a then b else X b in if meas (H q) then b else Z b"""


@pytest.mark.parametrize(
    ("program", "same", "other"),
    [
        (TELEPORTED, "I", "phase_flip(1/2)"),
        (DAMP, "damp(0.64)", "damp(0.36)"),
        ("reset", "damp(1)", r"\q:qbit. if meas q then new |0> else new |1>"),
        (r"\r:2-qbit. let <a, b> = split r in cmp <b, a>", "SWAP", "I[2]@1"),
        # Each qubit alone is the same in all three. Only the joint state tells.
        ("split (CNOT (new |+0>))", "CNOT <new |+>, new |0>>", "split (CNOT (new |-0>))"),
    ],
    ids=range(5),
)
def test_programs_that_split_or_use_channels_are_compared(program, same, other):
    assert equivalent(program, same) and Exercise(like=program).judge(same)
    assert equivalent(program, other).counterexample and not Exercise(like=program).judge(other)


def test_a_counterexample_has_the_joint_states():
    found = equivalent(r"\q. CNOT <q, new |0>>", r"\q. let <a, b> = CNOT <q, new |0>> in <a, Z b>")
    assert found.counterexample.input == "new |+>"
    for result, sign in ((found.counterexample.actual, 1), (found.counterexample.expected, -1)):
        assert np.allclose(result.joint_state, np.outer([1, 0, 0, sign], [1, 0, 0, sign]) / 2)
