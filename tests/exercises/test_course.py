"""Every notebook runs. Each exercise fails as it is handed out, and passes as it is solved."""

import json
import re

import nbformat
import pytest
from examples import ROOT
from nbclient import NotebookClient

from hoqlab.exercises import Exercise, course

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
        ("correction", r"\m:bit * bit * qbit. let <z, x, q> = m in q", "tried as `answer`"),
        ("chsh_bob", r"\y:bit. meas", "probability 0.750"),
        ("first_player", r"\c:!(unit -o bit). meas (new [sqrt(2/3), sqrt(1/3)])", "tried as"),
        ("discard", r"\q:qbit. *", "never used"),
        ("z_gate", r"\x:B. x ? |1> : [-1].|0>", "On the input `|0>`"),
        ("vanishing", r"\x:B. x ? |1> : |0> + |1>", "tried as"),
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
