"""Every notebook runs. Each exercise fails as it is handed out, and passes as it is solved."""

import json
import re
import sys
from math import pi

import nbformat
import numpy as np
import pytest
from examples import ROOT
from kernel import execute

from hoqlab.exercises import Exercise, course

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def exercise_in(cell):
    answers = r"--exercise (\w+)|course\.(\w+)\.judge"
    found = cell.cell_type == "code" and re.search(answers, cell.source)
    return found and (found[1] or found[2])


def lesson_and_solutions(path):
    return [nbformat.read(each, 4) for each in (path, path.parent / "solutions" / path.name)]


def verdicts(notebook):
    """Each exercise that is answered, with the mark that starts its feedback."""
    cells = execute(notebook).cells
    for output in (output for cell in cells for output in cell.get("outputs", ())):
        assert output.get("name") != "stderr" and "cannot be shown" not in json.dumps(output)
    marks = ((exercise_in(cell), cell) for cell in cells)
    return [(name, cell.outputs[-1].data["text/plain"][0]) for name, cell in marks if name]


def statements(notebook):
    texts = (cell.source for cell in notebook.cells if cell.source.startswith("### Exercise"))
    return [text.partition("<details>")[0].strip() for text in texts]


@each_notebook
def test_exercises_fail_as_handed_out_and_pass_as_solved(path, monkeypatch):
    monkeypatch.setenv("HOQLAB_RECORDING", "off")
    lesson, solutions = lesson_and_solutions(path)
    names = list(filter(None, map(exercise_in, lesson.cells)))
    # A solution must also work with no more than the lesson itself defines.
    lesson.cells += [
        nbformat.v4.new_code_cell(cell.source) for cell in solutions.cells if exercise_in(cell)
    ]
    found = verdicts(lesson)
    assert {mark for _, mark in found[: len(names)]} <= {"○", "✗"}
    assert found[len(names) :] == verdicts(solutions) == [(name, "✓") for name in names]


@each_notebook
def test_a_notebook_has_its_parts(path):
    lesson, solutions = lesson_and_solutions(path)
    text = "\n".join(cell.source for cell in lesson.cells if cell.cell_type == "markdown")
    count = len(list(filter(exercise_in, lesson.cells)))
    assert "**Aims.**" in text and "**Predict, then run:**" in text
    assert count >= 4 and re.findall("<summary>(Hint.*?)<", text) == ["Hint 1", "Hint 2"] * count
    numbers = [f"{int(path.name[:2])}.{place}" for place in range(1, count + 1)]
    assert re.findall(r"### Exercise ([\d.]+):", text) == numbers
    assert statements(lesson) == statements(solutions)
    links = re.findall(r"\]\((\S+\.ipynb)\)", text)
    assert links and all((path.parent / link).exists() for link in links)


def test_a_slider_runs_in_a_notebook_but_is_skipped_by_nbclient(notebook):
    """nbclient can miss the reply to a cell that writes to an Output widget, and wait for ever."""
    cells = [
        cell for path in NOTEBOOKS for book in lesson_and_solutions(path) for cell in book.cells
    ]
    sliders = [cell for cell in cells if cell.cell_type == "code" and "ipywidgets" in cell.source]
    skipped = [cell for cell in cells if "skip-execution" in cell.metadata.get("tags", ())]
    assert sliders and sliders == skipped
    for cell in sliders:
        assert notebook.run(cell.source).success and "Traceback" not in notebook.printed
    # Ry(π/2) takes |0⟩ to |+⟩.
    assert np.asarray(notebook.variables["turn"](pi / 2)) == pytest.approx(np.full((2, 2), 0.5))


def test_the_notebooks_set_every_exercise_of_the_course_once():
    used = [exercise_in(cell) for path in NOTEBOOKS for cell in nbformat.read(path, 4).cells]
    known = [name for name, value in vars(course).items() if isinstance(value, Exercise)]
    assert len(known) >= 80 and sorted(filter(None, used)) == sorted(known)


def test_the_tour_and_the_syllabus_name_every_lesson():
    for page in (NOTEBOOKS[0], ROOT / "docs/teaching.md"):
        text = page.read_text(encoding="utf-8")
        assert NOTEBOOKS and [path.name for path in NOTEBOOKS if path.name not in text] == []


def test_the_oracle_may_be_given_to_deutsch_jozsa_in_its_own_cell(notebook):
    cells = nbformat.read(ROOT / "notebooks/06-higher-order.ipynb", 4).cells
    for definition in ("gate AlwaysOne", "def deutsch_jozsa"):
        assert notebook.run(
            next(each.source for each in cells if definition in each.source)
        ).success
    for gates, said in (("CNOT@(1,3) ; CNOT@(2,3)", "✓"), ("CNOT@(1,3)", "On the input")):
        notebook.run(f"%%hoq --exercise xor_oracle\ngate Xor[3] = {gates}\ndeutsch_jozsa Xor")
        assert said in notebook.text and "`Xor` was taken as the answer" in notebook.text


@pytest.mark.parametrize("is_installed", [True, False])
def test_the_lesson_on_qiskit_samples_its_program_either_way(notebook, monkeypatch, is_installed):
    if is_installed:
        pytest.importorskip("qiskit_aer")
    else:
        for name in [each for each in sys.modules if each.startswith("qiskit")] + ["qiskit"]:
            monkeypatch.setitem(sys.modules, name, None)
    for cell in nbformat.read(ROOT / "notebooks/13-from-qiskit.ipynb", 4).cells:
        assert cell.cell_type != "code" or notebook.run(cell.source).success, cell.source
    # Ry(π/3) gives 0 with probability ¾. Only after a 1 does S make the last outcome a coin toss.
    expected = {"00": 750, "01": 125, "11": 125}
    assert notebook.variables["counts"] == pytest.approx(expected, abs=50)
