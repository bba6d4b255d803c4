import io
import json
import sys
import tomllib
from importlib.metadata import distributions

import pytest
from examples import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from hoqlab.cli import main
from hoqlab.notebook.launch import copy_notebooks, lab_command

PROGRAM = "%%hoq\n# café\ndef é = meas (H (new |0>))\né\n"


def exit_status(*arguments):
    try:
        return main(list(map(str, arguments)))
    except SystemExit as stop:
        return stop.code


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_run_as_json(tmp_path, capsys, encoding, line_end):
    file = tmp_path / "coin.hoq"
    file.write_bytes(PROGRAM.replace("\n", line_end).encode(encoding))
    assert exit_status("run", file, "--json") == 0
    assert json.loads(capsys.readouterr().out) == {
        "type": "!bit",
        "distribution": {"tt": 0.5, "ff": 0.5},
        "diverges": 0,
        "unresolved": 0,
        "weights": [0.5, 0.5],
    }


@pytest.mark.parametrize(
    ("command", "program", "status", "said"),
    [
        ("run", PROGRAM.encode(), 0, "type: !bit\ntt  (0)  0.5\nff  (1)  0.5\n"),
        ("check", PROGRAM.encode(), 0, "!bit\n"),
        ("check", b"def a = H", 0, "a : !(qbit -o qbit)\n"),
        ("run", b"\nH tt", 1, "--> standard input, line 2, column 3"),
        ("run", b"", 1, "no term"),
        ("run", b"\x89PNG\0\0\0\0\x81", 1, "not a text file"),
    ],
)
def test_standard_input(monkeypatch, capsys, command, program, status, said):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(program)))
    assert exit_status(command, "-") == status
    out, err = capsys.readouterr()
    assert said in err if status else said == out


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["run"], "FILE"),
        (["run", "missing.hoq"], "cannot read missing.hoq"),
        (["run", "."], "cannot read ."),
        (["check", "-", "--json"], "--json"),
        (["run", "-", "--max-steps", "0"], "1 or more"),
        (["chek", "a.hoq"], "did you mean `check`?"),
        (["--folder", __file__], "cannot keep the notebooks"),
    ],
)
def test_a_wrong_call(capsys, arguments, said):
    assert exit_status(*arguments) == 2
    assert said in capsys.readouterr().err


def test_edited_notebooks_are_never_overwritten(tmp_path):
    first = copy_notebooks(tmp_path / "mine")[0]
    first.write_text("my work")
    assert copy_notebooks(tmp_path / "mine") == []
    assert first.read_text() == "my work"
    assert (tmp_path / "mine" / "examples" / "codes.hoq").is_file()


def test_jupyter_listens_on_loopback_unless_told_otherwise(tmp_path):
    assert "--ip=127.0.0.1" in lab_command(tmp_path, [])
    command = lab_command(tmp_path, ["--ip", "localhost", "--port=9000"])
    assert "--ip=127.0.0.1" not in command and command[-3:] == ["--ip", "localhost", "--port=9000"]


def test_notebooks_only_copies_them(tmp_path):
    assert main(["notebooks", "--folder", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("*.ipynb"))) == len(list(tmp_path.glob("solutions/*"))) == 16


def test_binder_pins_every_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = dict(line.split("==") for line in (ROOT / "binder/requirements.txt").read_text().split())
    for requirement in map(Requirement, project["dependencies"]):
        assert pins[requirement.name] in requirement.specifier
    # What a package needs in turn is known only for the versions that are installed here.
    for package in distributions():
        if pins.get(canonicalize_name(package.name)) == package.version:
            for needed in map(Requirement, package.requires or ()):
                if not needed.marker or needed.marker.evaluate({"python_version": "3.12"}):
                    assert pins[canonicalize_name(needed.name)] in needed.specifier


def test_the_dialect(tmp_path, capsys):
    (file := tmp_path / "a.hoq").write_text("meas (new |0>)")
    assert main(["check", str(file), "--dialect", "ql"]) == 0
    assert capsys.readouterr().out == "bit\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("text", "place"),
    [("é\0", "1, column 2"), ("# é\nt\0t\n", "2, column 2"), ("tt # \0\n", "1, column 6")],
)
def test_a_stray_nul_is_named(tmp_path, capsys, encoding, text, place):
    (file := tmp_path / "a.hoq").write_bytes(text.encode(encoding))
    assert exit_status("run", file) == 1
    message = capsys.readouterr().err
    assert "NUL" in message and f"line {place}" in message and "UTF-16" not in message


def test_run_with_outcomes_as_numbers(tmp_path, capsys):
    (file := tmp_path / "five.hoq").write_text("meas_all (new |101>)")
    assert exit_status("run", file, "--numbers") == 0
    assert "5  (101)  1" in capsys.readouterr().out
