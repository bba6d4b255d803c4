"""Every notebook runs. Each exercise fails as it is handed out, and passes as it is solved."""

import json
import re

import nbformat
import pytest
from examples import ROOT
from nbclient import NotebookClient

from hoqlab.exercises import Exercise, course
from hoqlab.goi import C, I, K, Q_state, piping, term

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def exercise_in(cell):
    found = cell.cell_type == "code" and re.search(r"--exercise (\w+)|course\.(\w+)", cell.source)
    return found and (found[1] or found[2])


def verdicts(notebook):
    """Each exercise that is answered, with the mark that starts its feedback."""
    cells = NotebookClient(notebook).execute().cells
    for output in (output for cell in cells for output in cell.get("outputs", ())):
        assert output.get("name") != "stderr" and "cannot be shown" not in json.dumps(output)
    marks = ((exercise_in(cell), cell) for cell in cells)
    return [(name, cell.outputs[-1].data["text/plain"][0]) for name, cell in marks if name]


@each_notebook
def test_exercises_fail_as_handed_out_and_pass_as_solved(path):
    lesson, solutions = (
        nbformat.read(each, 4) for each in (path, path.parent / "solutions" / path.name)
    )
    names = list(filter(None, map(exercise_in, lesson.cells)))
    # A solution must also work with no more than the lesson itself defines.
    lesson.cells += [
        nbformat.v4.new_code_cell(cell.source) for cell in solutions.cells if exercise_in(cell)
    ]
    found = verdicts(lesson)
    assert len(names) >= 3 and {mark for _, mark in found[: len(names)]} <= {"○", "✗"}
    assert found[len(names) :] == verdicts(solutions) == [(name, "✓") for name in names]


@each_notebook
def test_a_notebook_has_its_parts(path):
    cells = nbformat.read(path, 4).cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert "**Aims.**" in text and "**Predict, then run:**" in text
    assert text.count("<summary>Hint") == len(list(filter(exercise_in, cells)))
    assert all((path.parent / link).exists() for link in re.findall(r"\]\((\S+\.ipynb)\)", text))


def test_the_notebooks_set_every_exercise_of_the_course():
    used = [exercise_in(cell) for path in NOTEBOOKS for cell in nbformat.read(path, 4).cells]
    known = [name for name, value in vars(course).items() if isinstance(value, Exercise)]
    assert len(NOTEBOOKS) == 12 and list(filter(None, used)) == known


@pytest.mark.parametrize(
    ("name", "answer", "said"),
    [
        ("always_one", "ff", "without `ff`"),
        ("disagree", "meas_all (new |01>)", "not the expected"),
        ("parity", r"\r:2-qbit. let <a, b> = meas_all r in <tt, new |00>>", "On the input"),
        (
            "conjugate",
            r"\f:!(qbit -o qbit). \g:!(qbit -o qbit). \q:qbit. g (f (g q))",
            "The type is",
        ),
        (
            "correction",
            r"\m:bit * bit * qbit. let <z, x, q> = m in q",
            "where `answer` is your program",
        ),
        ("chsh_bob", r"\y:bit. meas", "probability 0.750"),
        ("first_player", r"\c:!(unit -o bit). meas (new [sqrt(2/3), sqrt(1/3)])", "The test ran"),
        ("discard", r"\q:qbit. *", "never used"),
        ("z_gate", r"\x:B. x ? |1> : [-1].|0>", "On the input `|0>`"),
        ("vanishing", r"\x:B. x ? |1> : |0> + |1>", "The test ran"),
        ("cnot_by_laws", "id", "On the input `{(T,F)}`"),
        ("order_three", "arr id", "That is the identity"),
        ("y_duals", "[{F}, {T}]", "not the expected"),
        ("halve", 3, "not a piping"),
        ("deep_enough", 8, "smaller depth"),
        ("deep_enough", "7", "TypeError"),
    ],
)
def test_a_near_miss_gets_its_own_feedback(name, answer, said):
    verdict = getattr(course, name).judge(answer)
    assert not verdict and said in repr(verdict) and "Not yet" in verdict._repr_html_()


THREE = "def three = new [1/sqrt(3), 0, 1/sqrt(3), 1/sqrt(3)]\n"
TWICE = "def twice = \\f:!(qbit -o qbit). \\x:qbit. f (f x)\n"
THIRDS = {0: 1 / 3, 2: 1 / 3, 4: 1 / 3}


@pytest.mark.parametrize(
    ("name", "answer", "said"),
    [
        ("always_one", "inr[unit] *", "without `inr`"),
        ("always_one", "def one = ff\none", "the definition `one` uses it"),
        ("disagree", "meas_all (new [0, 1/sqrt(2), 1/sqrt(2), 0])", "its amplitudes"),
        ("four_times", "[[1, 0], [0, -1]]", "`T` and `twice` alone"),
        ("four_times", r"\q:qbit. H (X (H q))", "uses `H`"),
        ("four_times", "def twice = \\f:qbit -o qbit. Z\ntwice T", "`twice` uses `Z`"),
        ("minus", "def m = new |->\n\\q:qbit. m", "without `new`"),
        ("not_from_h", r"\q:qbit. [[0,1],[1,0]] q", "uses a matrix"),
        ("not_from_h", r"\q:qbit. H (S (S (H q)))", "uses `S`"),
        ("swap_from_cnots", "[[1,0,0,0],[0,0,1,0],[0,1,0,0],[0,0,0,1]]", "uses a matrix"),
        ("swap_from_cnots", "gate G[2] = CNOT ; H@1 ; CZ ; H@1 ; CNOT", "`CNOT` alone"),
        ("thrice", r"\f:!(qbit -o qbit). Rx(3)", "The test ran"),
        (
            "conjugate",
            r"\f:qbit -o qbit. \g:!(qbit -o qbit). \q:qbit. g (f (Rx(1) q))",
            "The test ran",
        ),
        ("honest_weights", "meas (new [1/sqrt(3), sqrt(2/3)])", "`meas@1 three`"),
        ("honest_weights", "meas (Ry(2 * 0.9553166181245093) (new |0>))", "`meas@1 three`"),
        (
            "honest_weights",
            THREE + "let _ = three in meas (new [1/sqrt(3), sqrt(2/3)])",
            "`meas@1 three`",
        ),
        ("honest_weights", THREE + "let <a, b> = meas_all three in if b then ff else tt", "`a`"),
        ("honest_weights", THREE + "let <a, q> = meas@1 three in a", "(⅓, ⅔) are expected"),
        ("ghz", r"\r:2-qbit. new [1/sqrt(2),0,0,0,0,0,0,1/sqrt(2)]", "the pair is lost"),
        ("ghz", r"\r:2-qbit. new |+00> |> CNOT@(1,2) |> CNOT@(1,3)", "the pair is lost"),
        (
            "three_sided",
            "if meas (new [0.5773502691896258, 0.816496580927726]) then <ff,tt> "
            "else <tt, meas (new |+>)>",
            "its amplitudes",
        ),
        ("three_sided", "meas_all (CP(1) (new |++>))", "without `CP`"),
        ("three_kets", "new [0.57735, 0.57735, 0.57735, 0]", "its amplitudes"),
        ("three_kets", "new [3^-0.5, 3^-0.5, 3^-0.5, 0]", "its amplitudes"),
        ("three_kets", "[[0.6, 0.8], [-0.8, 0.6]]@1 (new |00>)", "uses the matrix"),
        ("fair_three", piping({0: {101: 1}, 101: THIRDS}, "D"), "expected to be ½"),
        ("apply_to", term(r"\x y. y x"), "`C` and `I` alone"),
        ("apply_to", C(term(r"\x. x")), "`C` and `I` alone"),
        ("thrice_piping", K(K(piping(lambda n: 2 * n + 30))), "where `{21: True}` is expected"),
        ("deep_enough", 6.9, "TypeError"),
        ("y_duals", "def d = dual [{F, T}, {F}]\nd", "without `dual`"),
    ],
)
def test_an_answer_that_the_exercise_rules_out(name, answer, said):
    verdict = getattr(course, name).judge(answer)
    assert not verdict and said in repr(verdict)


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("always_one", "meas (new |1>)"),
        ("disagree", "meas_all (CNOT (new |+1>))"),
        ("four_times", TWICE + r"\q:qbit. twice T (twice T q)"),
        ("minus", "[[1/sqrt(2), 1/sqrt(2)], [-1/sqrt(2), 1/sqrt(2)]]"),
        ("not_from_h", "gate X[1] = H ; Z ; H"),
        ("not_from_h", "def unused = X\nλq:qbit. let S = H q in H (Z S)  # not X"),
        ("swap_from_cnots", r"\r:2-qbit. r |> CNOT@(2,1) |> CNOT |> CNOT@(2,1)"),
        ("honest_weights", THREE + "let <a, _> = meas_all three in a"),
        ("honest_weights", THREE + "let <a, q> = meas@1 three in\nif meas (H q) then a else a"),
        ("honest_weights", "let <a, b> = meas_all (new [√(1/3), 0, √(1/3), √(1/3)]) in a"),
        ("ghz", r"\r:2-qbit. CNOT@(3,1) (cmp <new |0>, r>)"),
        ("ghz", r"\r:2-qbit. cmp <r |> CNOT |> H@1, new |0>> |> H@1 |> CNOT@(1,2) |> CNOT@(1,3)"),
        (
            "three_sided",
            "def coin = meas (H (new |0>))\nletrec roll (u:unit) : bit * bit =\n"
            "  if coin then <tt, coin> else if coin then <ff, tt> else roll * in roll *",
        ),
        ("apply_to", term("C I")),
        ("apply_to", I(C(I(I)))),
    ],
)
def test_another_honest_answer(name, answer):
    getattr(course, name).check(answer)


@pytest.mark.parametrize(
    ("name", "answer", "expected"),
    [
        ("halve", piping(lambda n: n), "entrance 1 gives `{1: True}`, where `{}` is expected"),
        ("fair_three", piping({0: {0: 0.5, 2: 0.5}}, "D"), "`{0: ⅓, 1: ⅓, 2: ⅓}` is expected"),
        ("plus_or_minus", I, "where `{0: 1}` is expected"),
        ("apply_to", K, "where `{10: True}` is expected"),
        ("pair_piping", Q_state("00"), "[[½, 0, 0, ½], [0, 0, 0, 0], [0, 0, 0, 0], [½, 0, 0, ½]]"),
        ("weight_two", "tt", "(1, 0), where (2, 0) are expected"),
        ("chsh_bob", r"\y:bit. meas", "at least 0.85"),
        ("deep_enough", 3, "over 0.99"),
    ],
)
def test_a_verdict_shows_what_was_expected(name, answer, expected):
    assert expected in repr(getattr(course, name).judge(answer))


def test_the_oracle_may_be_given_to_deutsch_jozsa_in_its_own_cell(notebook):
    cells = nbformat.read(ROOT / "notebooks/06-higher-order.ipynb", 4).cells
    for definition in ("gate AlwaysOne", "def deutsch_jozsa"):
        assert notebook.run(
            next(each.source for each in cells if definition in each.source)
        ).success
    for gates, said in (("CNOT@(1,3) ; CNOT@(2,3)", "✓"), ("CNOT@(1,3)", "On the input")):
        notebook.run(f"%%hoq --exercise xor_oracle\ngate Xor[3] = {gates}\ndeutsch_jozsa Xor")
        assert said in notebook.text and "`Xor` was taken as the answer" in notebook.text
