"""What was written against a release keeps working.

A release's folder is written once, by `record.py`. If a test here fails, mend the code.
"""

import inspect
import json
from pathlib import Path

import pytest
from examples import ROOT
from judging import verdict_on
from release.record import notebooks

import hoqlab
import hoqlab.exercises.course
from hoqlab.cli import main
from hoqlab.notebook.explorer.recording import page


def recorded(file, today=()):
    """The entries of that file from every release, but for those that are the same today."""
    return [
        pytest.param(key, value, id=f"{path.parent.name}-{key}")
        for path in sorted(Path(__file__).parent.glob(f"*/{file}.json"))
        for key, value in json.loads(path.read_text(encoding="utf-8")).items()
        if (key, value) not in today
    ]


def assert_takes_every_old_call(function, old_parameters):
    old, new = map(inspect.signature, (eval(f"lambda {old_parameters}: None"), function))
    for place, before in enumerate(old.parameters.values()):
        if before.kind in (before.POSITIONAL_ONLY, before.VAR_POSITIONAL):
            assert list(new.parameters.values())[place].kind is before.kind
        elif before.kind is before.VAR_KEYWORD:
            assert before.kind in {each.kind for each in new.parameters.values()}
        else:
            now = new.parameters[before.name]
            assert now.kind in (before.kind, now.POSITIONAL_OR_KEYWORD)
            assert before.kind is before.KEYWORD_ONLY or list(new.parameters)[place] == now.name
            assert before.default is before.empty or now.default == before.default
    for now in new.parameters.values():
        is_optional = now.default is not now.empty or now.kind.name.startswith("VAR_")
        assert is_optional or now.name in old.parameters


@pytest.mark.parametrize(("expression", "members"), recorded("api"))
def test_public_names_and_their_parameters(expression, members):
    owner = eval(expression, {"hoqlab": hoqlab})
    assert members.keys() <= set(getattr(owner, "__all__", dir(owner)))
    for name, parameters in members.items():
        value = getattr(owner, name)
        if parameters is not None:
            assert_takes_every_old_call(value, parameters)


# Today's notebooks are run by tests/exercises/test_course.py.
@pytest.mark.parametrize(("name", "cells"), recorded("notebooks", notebooks(ROOT).items()))
def test_lessons_run_and_solutions_are_right(name, cells, notebook, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    marks = []
    for cell in cells:
        outcome = notebook.run(cell)
        assert outcome.success and "cannot be shown" not in notebook.html, cell
        if "--exercise" in cell:
            marks.append(notebook.outputs[-1]["text/plain"][0])
        elif "course." in cell and ".judge(" in cell:
            marks.append(repr(outcome.result)[0])
    assert len(marks) >= 3 and set(marks) <= ({"✓"} if "solutions" in name else {"○", "✗"})


@pytest.mark.parametrize(("name", "table"), recorded("answers"))
def test_answers_that_were_right_still_are(name, table):
    assert table["right"]
    for answer in table["right"]:
        assert verdict_on(name, answer, table), answer


@pytest.mark.parametrize(("body", "lines"), recorded("magics"))
def test_magics_and_their_flags(body, lines, notebook):
    for line in lines:
        assert notebook.run(f"{line}\n{body}").success, line


@pytest.mark.parametrize(("call", "expected"), recorded("commands"))
def test_command_line(call, expected, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    # A short recording tries `export` as well as a whole one.
    monkeypatch.setattr(page, "_LIMITS", page._LIMITS._replace(work=5_000, work_for_extras=0))
    Path("one.hoq").write_text("meas (X (new |0>))", encoding="utf-8")
    Path("cloning.hoq").write_text(r"\q:qbit. <q, q>", encoding="utf-8")
    Path("one.qasm").write_text("qubit q; bit c; U(pi, 0, pi) q; c = measure q;", encoding="utf-8")
    try:
        status = main(call.split())
    except SystemExit as stop:
        status = stop.code
    printed = "".join(capsys.readouterr())
    assert status == expected["status"] and all(text in printed for text in expected["prints"])
