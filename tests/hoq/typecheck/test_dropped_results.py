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


def notes_on_copies(source, before=""):
    space = hoqlab.Workspace()
    space.run(before)
    return [line for line in repr(space.run(source)).splitlines() if "no qubit is copied" in line]


CLONE = "def clone q = <q, q>\n"


@pytest.mark.parametrize(
    ("before", "source"),
    [
        ("", CLONE + "clone (new |+>)"),
        (CLONE, "clone (new |+>)"),
        (CLONE, "new |00> |> clone"),
        (CLONE, "let q = new |+> in clone q"),
        (CLONE, "clone <tt, new |+>>"),
        (CLONE, r"(\f x. f x) clone (new |+>)"),
        ("def clone q = cmp <q, q>", "clone (new [0.6, 0.8])"),
        (r"def clone = \q:!qbit. <q, q>", "clone (new |+>)"),
        ("def first <a, b> = <a, a>", "first <new |0>, H (new |0>)>"),
        ("", "def clone q = cmp <q, q>\nclone (new |+>)"),
        ("", r"(\q. <meas q, meas q>) (new |+>)"),
        ("", "let q = new |+> in <q, q>"),
        ("", "let q = new |+> in <meas q, meas q, meas q>"),
        ("def plus = new |+>", "let q = plus in let r = q in cmp <r, r>"),
        ("", "let <a, b> = <new |0>, new |+>> in <b, b>"),
        ("", "let p = <new |0>, tt> in <p, p>"),
        ("", "match inl[unit] (new |+>) with (q -> meas (cmp <q, q> |> meas@1 |> snd) | _ -> tt)"),
        ("", r"let q = new |+> in let peek = \u. meas q in <peek *, peek *>"),
        ("", "let q = new |+> in letrec f u = if meas q then tt else f * in f *"),
    ],
)
def test_what_looks_like_cloning_gets_one_note(before, source):
    assert len(notes_on_copies(source, f"def snd <a, b> = b\n{before}")) == 1


@pytest.mark.parametrize(
    "source",
    [
        CLONE + "clone tt",
        CLONE + "clone H",
        CLONE + r"\x. clone x",
        r"\<x, y>. <x, x>",
        "def plus = new |+>\n<plus, plus>",
        "let q = new |+> in if meas (new |+>) then q else X q",
        "let q = new |+> in let b = meas q in <b, b>",
        r"let coin = \u. meas (new |+>) in <coin *, coin *>",
    ],
)
def test_other_repeated_uses_get_no_note(source):
    assert not notes_on_copies(source)


def test_the_note_names_the_line_and_the_variable():
    assert notes_on_copies("let q = new |+> in\n<q, q>") == [
        "note: On line 2, `q` is used more than once. It stands for a `new` state, which each use "
        "prepares afresh: no qubit is copied."
    ]
