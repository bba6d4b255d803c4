"""The note on a gate whose result is dropped while its old qubit is used again."""

import pytest

import hoqlab
from hoqlab.cli import main

IN_PLACE = "let q = new |0> in let r = H q in meas q"
NOTE = (
    "On line 1, `r` is never used, and the `q` at line 1, column 40 is a fresh copy of |0⟩. "
    "A gate returns the qubit, and does not change it in place: go on with `r`."
)


def test_every_front_door_gives_it(notebook, tmp_path, capsys):
    result = hoqlab.run(IN_PLACE)
    assert result.distribution == {"tt": 1} and NOTE in repr(result)
    notebook.run(f"%%hoq\n{IN_PLACE}")
    assert NOTE.replace("line 1", "line 2") in notebook.text
    (file := tmp_path / "a.hoq").write_text(IN_PLACE)
    assert main(["run", str(file)]) == 0
    assert NOTE in capsys.readouterr().err


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("let q = new |1> in let _ = q |> H |> X in meas q", "result of `q |> H |> X` is dropped"),
        ("def q = new |01>\nlet r = H@1 q in meas_all q", "a fresh copy of |01⟩"),
        ("def f = \\x:qbit. H x\n\\q:!qbit. let r = f q in meas q", "a fresh copy of its old"),
        ("let q = new |0> in let r = H q in let r = X q in meas r", "`r` is never used"),
        ("let q = new |0> in let r = if tt then X q else q in meas q", "`r` is never used"),
        ("let p = new |1> in let r = CNOT (cmp <p, new |0>>) in meas p", "the `p` at"),
        ("let q = new |0> in let <a, b> = <H q, X q> in meas q", "is dropped"),
    ],
)
def test_its_kinds(source, said):
    assert said in repr(hoqlab.run(source))


@pytest.mark.parametrize(
    "source",
    [
        "let q = new |0> in let q = H q in meas q",
        "let q = new |0> in let r = H q in <meas r, meas q>",
        "let q = new |0> in let r = H q in tt",
        "let q = new |0> in let r = q in meas q",
        "let q = new |0> in let b = meas q in meas q",
        "let q = new |0> in let r = H q in let q = new |1> in meas q",
        "let q = new |0> in <let r = H q in tt, meas q>",
    ],
)
def test_no_note_otherwise(source):
    assert "fresh copy" not in repr(hoqlab.run(source))
