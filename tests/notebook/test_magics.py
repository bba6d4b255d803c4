import pytest
from examples import COIN, SOURCES, TELEPORT
from IPython.core.error import UsageError

import hoqlab


def test_a_cell_shows_its_definitions_and_every_term(notebook):
    assert notebook.run(f"%%hoq\ndef coin = {COIN}\n<coin, tt>\nnew |+>").success
    assert "coin : !bit" in notebook.text
    assert "⟨ff, tt⟩" in notebook.html and "1/√2 |0⟩ + 1/√2 |1⟩" in notebook.html


def test_out_shots_and_python_variables(notebook):
    notebook.variables["theta"] = 3.141592653589793
    notebook.run("%%hoq --out r --shots 70 --seed 1\nmeas (Rx($theta) (new |0>))")
    assert notebook.variables["r"].distribution == pytest.approx({"ff": 1})
    assert "70 shots: {'ff': 70}" in notebook.text and "70 shots" in notebook.html


def test_the_line_magic_returns_a_result_and_sees_local_variables(notebook):
    notebook.run("%%hoq\ndef zero = new |0>")
    notebook.run(
        "def f(angle):\n    r = %hoq meas (Ry($angle) zero)\n    return r\nr = f(2**0.5 * 0)"
    )
    assert notebook.variables["r"].distribution == {"tt": 1}


def test_check_does_not_run(notebook):
    notebook.run(f"%%hoq --check\n{TELEPORT}")
    assert notebook.text.endswith("type: qbit") and "<svg" not in notebook.html


def test_a_fault_fails_the_cell_without_a_traceback(notebook):
    outcome = notebook.run("%%hoq\ndef a = tt\nH a")
    assert isinstance(outcome.error_in_exec, hoqlab.HoqError)
    assert "line 3, column 3" in notebook.printed and "Traceback" not in notebook.printed
    notebook.run("%hoq_defs")
    assert notebook.text == "Nothing is defined yet."


def test_expect_error(notebook):
    assert notebook.run("%%hoq --expect-error\n\\x:qbit. <x, x> # <script>").success
    assert "used again here" in notebook.html and "<script>" not in notebook.html
    assert not notebook.run("%%hoq --expect-error\ndef a = tt").success
    assert not notebook.run("%hoq a").success


def test_redefining_names_what_broke(notebook):
    notebook.run("%%hoq\ndef q = new |0>\ndef b = meas q\ndef p = <q, q>")
    notebook.run("%%hoq\ndef q = tt")
    assert (
        "`b` no longer checks" in notebook.text and "new meaning: <code>p</code>" in notebook.html
    )
    notebook.run("%hoq_defs")
    assert notebook.text == "q : !bit\nb : no longer checks\np : !(!bit * !bit)"
    notebook.run("%hoq_reset\n%hoq_defs")
    assert notebook.text == "Nothing is defined yet."


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--shot 3", "did you mean `--shots`?"),
        ("--shots many", "whole number"),
        ("--out", "expected one argument"),
        ("--out 1x", "name of a Python variable"),
        ("--check --out r", "does not run"),
        ("meas 'q", "next line"),
    ],
)
def test_a_wrong_flag(notebook, flags, said):
    error = notebook.run(f"%%hoq {flags}\ntt").error_in_exec
    assert isinstance(error, UsageError) and said in str(error)


def test_an_interrupt_harms_nothing(notebook, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("hoqlab.hoq.evaluation.runner.reductions", interrupt)
        assert not notebook.run(f"%%hoq\ndef a = tt\n{COIN}").success
    assert "Interrupted" in notebook.printed and "Traceback" not in notebook.printed
    assert not notebook.run("%hoq a").success


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("epr-residual-dropped", "(1, 1), not these probabilities: the state `q` that `meas[2]@1`"),
        ("deutsch-constant", "the state `rest`"),
        ("trace-below-one", "Probability ¼ is lost"),
        ("loop-half-diverges", "With probability ½ the program never ends"),
    ],
)
def test_notes(notebook, name, said):
    notebook.run(f"%%hoq\n{SOURCES[name]}")
    assert said in notebook.text


def test_no_note_where_weights_are_probabilities(notebook):
    notebook.run(f"%%hoq\n{SOURCES['teleport-then-measure']}")
    assert "note" not in notebook.text
