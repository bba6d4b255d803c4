"""`without=` and `only=`."""

import numpy as np
import pytest

import hoqlab
from hoqlab.exercises import Exercise

SWAP = "[[1,0,0,0],[0,0,1,0],[0,1,0,0],[0,0,0,1]]"
ROOT_OF_X = "[[(1+i)/2, (1-i)/2], [(1-i)/2, (1+i)/2]]"
BY_CNOTS = "gate G[2] = CNOT ; CNOT@(2,1) ; CNOT"


def judged(answer, **rules):
    """By an exercise that asks nothing else."""
    return Exercise(test=lambda answer: True, **rules).judge(answer)


@pytest.mark.parametrize(
    ("without", "answer"),
    [
        ("SWAP, CZ", "SWAP"),
        ("CZ,SWAP", "SWAP"),
        (["CZ, SWAP"], "SWAP"),
        ({"SWAP"}, "gate G[3] = ctrl(SWAP)"),
        ("CNOT@(1, 2) H", "gate G[2] = CNOT@(1,2)"),
        (["Rz(pi)"], "Rz(pi)"),
        ("Rz(pi)", "Rz( π )"),
        ("Rz(pi)", "Rz(6*pi/2)"),
        ("Rz(pi)", "Rz(3.141592653589793)"),
        ("Rz(pi)", "[[1, 0], [0, -1]]"),
        ("Rz", "Rz(1)"),
        ("Rx", ROOT_OF_X),
        (["new |+>"], "meas (new |+⟩)"),
        ("dagger", "gate G[1] = S†"),
        ("sqrt", "new [1/√2, 1/√2]"),
        ("matrix", "[[1, 0], [0, 1]]"),
        ("amplitudes", "new [[0.5, 0], [0, 0.5]]"),
        ("SWAP", SWAP),
        ("X", "[[0, i], [i, 0]]"),
        ("X", f"gate G[1] = {ROOT_OF_X} ; {ROOT_OF_X}"),
        ("X", "[[0,1,0,0],[1,0,0,0],[0,0,0,1],[0,0,1,0]]"),
        ("X", "def a = X\ngate B[1] = a\ndef c = \\q:qbit. B q\nc"),
        ("X", "def a = X\na\ndef a = Z"),
        ("X", "def a = X\ndef b = a\ndef a = Z"),
        ("twice", "def twice = \\f:!(qbit -o qbit). \\q:qbit. f (f q)\ntwice S"),
    ],
)
def test_without_refuses(without, answer):
    verdict = judged(answer, without=without)
    assert not verdict and "to be done without" in repr(verdict)


@pytest.mark.parametrize(
    ("without", "answer"),
    [
        ("SWAP, CZ", BY_CNOTS),
        ("SWAP", BY_CNOTS.replace("G", "SWAP")),
        ("SWAP", "def unused = SWAP\nCNOT  # no SWAP"),
        ("SWAP", ROOT_OF_X),
        ("X", "CCX"),
        ("X", "Rx(pi)"),
        ("X", "[[1, 0], [0, -1]]"),
        ("X", "new [[0.5, 0], [0, 0.5]]"),
        ("Rz(pi)", r"\q:qbit. Rz(pi/2) (Rz(pi/2) q)"),
        ("new", ROOT_OF_X),
        ("X", "def a = X\n\\a:qbit. a"),
    ],
)
def test_without_accepts(without, answer):
    assert judged(answer, without=without)


@pytest.mark.parametrize(
    ("only", "answer", "used"),
    [
        ("H Z", r"\q:qbit. let r = H q in r |> Z |> H", None),
        ("H, Z", "def f = \\X:qbit. H X\nf", None),
        (["H", "Z"], "X", "`X`"),
        ("H Z", "def H = X\nH", "`X`"),
        ("H Z", "Rx(pi)", "`Rx(pi)`"),
        ("H Z", "[[0, 1], [1, 0]]", "a matrix"),
        ("H Z", "gate G[2] = ctrl(Z)", "`ctrl`"),
        ("H Z", "H (new |0>)", "`new`"),
        ("matrix", "[[0, 1], [1, 0]]", None),
        ("Rz", "Rz(1)", None),
        ("Rz(pi/2)", "Rz(0.5*pi)", None),
        ("Rz(pi/2)", "Rz(pi)", "`Rz(pi)`"),
        ("new meas", "meas (new |+>)", None),
        ("new meas", "if meas (new |+>) then tt else tt", "`tt`"),
        ("new meas", "meas (new [0.6, 0.8])", "a state given by its amplitudes"),
        ("amplitudes meas", "meas (new [0.6, 0.8])", None),
        (["new |0>", "H"], "H (new |0>)", None),
        ("new |0> H", "new |+>", "`|+>`"),
        ("", r"\b:bit. \q:qbit. <q, b>", None),
        ((), "I", "`I`"),
    ],
)
def test_only(only, answer, used):
    verdict = judged(answer, only=only)
    assert bool(verdict) == (used is None)
    assert used is None or f"uses {used}." in repr(verdict)


def test_a_listed_definition_is_trusted_only_as_it_was_given():
    coin = "def coin = meas (new |+>)"
    assert judged(f"{coin}  # fair\n<coin, coin>", only="coin", given=coin)
    assert not judged("def coin = meas (new |1>)\n<coin, coin>", only="coin", given=coin)
    assert not judged(f"{coin}\n<coin, meas (new |+>)>", only="coin", given=coin)


def test_the_companions():
    assert judged("def not = unfold ; swap+ ; fold\nnot", only="unfold swap+ fold", language="rpi")
    assert not judged("swap*", only="swap+", language="rpi")
    assert not judged("def r = arr id ⋙ arr id\nr", without=">>>", language="rpi")
    assert judged(r"\x:B^2. head x", only="head", language="lambda_s")
    assert not judged("def f = \\x:B^2. tail x\nf", only="head", language="lambda_s")
    with pytest.raises(hoqlab.HoqError, match="not for a Python value"):
        judged(1, only="C", language="python")


@pytest.mark.parametrize("rule", [{"without": "X"}, {"only": "H Z"}])
def test_earlier_cells_and_python_variables_are_seen(notebook, rule):
    flip = Exercise(like="X", **rule)
    notebook.variables.update(flip=flip, U=np.array([[0, 1], [1, 0]]))
    notebook.run("%%hoq\ngate G[1] = X\ndef f = \\q:qbit. G q\ngate M[1] = $U")
    notebook.run("U = U @ U")
    for answer, said in (("f", "the definition `G` uses"), ("M", "`M` uses"), ("$U", "matrix")):
        notebook.run(f"%%hoq --exercise flip\n{answer}")
        assert "✗" in notebook.text and said in notebook.text
        assert not Exercise(like="X", **rule).judge(flip.answer)
    notebook.run("%%hoq\ngate G[1] = H ; Z ; H")
    notebook.run("%%hoq --exercise flip\nf")
    assert "✓" in notebook.text


@pytest.mark.parametrize(
    ("rules", "answer", "passes"),
    [
        ({"without": "X"}, "depolarize(1)", False),
        ({"without": "meas"}, "def f(p) = damp(p)\nf(1)", False),
        ({"without": "if"}, "xor", False),
        ({"without": "Z"}, "bit_flip(1)", True),
        ({"only": "H"}, "bit_flip(1)", False),
        ({"only": "bit_flip"}, "bit_flip(1)", True),
        ({"without": "CNOT"}, "CX", False),
        ({"without": "CNOT"}, "gate CX[2] = H@2 ; CZ ; H@2\nCX", True),
        ({"without": "CNOT"}, "oracle([0, 1], 1)", False),
        ({"without": "SWAP"}, "CSWAP", False),
        ({"without": "X"}, "U(pi, 0, pi)", False),
        ({"without": "X"}, "gate U = H ; Z ; H\nU (new |0>)", True),
        ({"without": "Rz(pi)"}, "gate G(t) = Rz(t)\nG(pi)", False),
        ({"only": "H"}, "gate U = U(pi, 0, pi)\nU", False),
        ({"only": "H"}, "phase([0, 1], 1)", False),
        ({"only": "H"}, "gate G(n)[n] = for k in 1..n (T@k)\nG(2)", False),
        ({"only": "Ry Rz"}, "gate U(a, b, c) = Rz(c) ; Ry(a) ; Rz(b)\nU(1, 2, 3)", True),
        ({"only": "T"}, "T^4", True),
    ],
)
def test_parameters_and_the_prelude_hide_nothing(rules, answer, passes):
    assert bool(judged(answer, **rules)) == passes


@pytest.mark.parametrize(
    ("rule", "answer", "is_allowed"),
    [
        ({"without": "split"}, r"\<a, b>. CNOT <a, b>", False),
        ({"without": "cmp"}, r"\<a, b>. CNOT <a, b>", False),
        ({"without": "split"}, "def f p = split_all (CNOT (cmp p))\nf", False),
        ({"only": "CNOT cmp"}, r"\<a, b>. CNOT <a, b>", False),
        ({"only": "CNOT cmp"}, r"\p. split[1,1] (CNOT (cmp p))", False),
        ({"only": "CNOT cmp split"}, r"\<a, b>. CNOT <a, b>", True),
        ({"only": "CNOT cmp split_all"}, r"\p. split_all (CNOT (cmp p))", True),
        ({"only": ["a matrix", "H"]}, r"\<a, b>. <kraus([[1, 0], [0, 1]]) a, b>", False),
        ({"only": "H"}, r"\<split, b>. <H split, b>", True),
    ],
)
def test_split_is_a_word_also_where_a_short_form_stands_for_it(rule, answer, is_allowed):
    verdict = Exercise(type="qbit * qbit -o qbit * qbit", **rule).judge(answer)
    assert ("is to be done" not in str(verdict)) == bool(verdict) == is_allowed


def test_a_gate_on_a_tuple_is_found_in_a_definition_that_has_no_small_example():
    family = "def f(n) (a:qbit) (b:qbit) = <CNOT <a, b>, new |0>^(n-6)>\n"
    for rule in ({"without": "split"}, {"only": "CNOT new cmp"}):
        for answer, case in ((family + "f(7)", "answer"), (family, "answer(7)")):
            cases = {case: r"\a:qbit. \b:qbit. <CNOT <a, b>, new |0>>"}
            assert Exercise(cases=cases).judge(answer)
            assert "`split`" in repr(Exercise(cases=cases, **rule).judge(answer))


def test_a_swap_inside_an_allowed_gate_is_allowed():
    given = "gate G = SWAP ; CNOT\n"
    assert judged("CSWAP", only="CSWAP") and judged(
        f"{given}(G ; G†)", only="G dagger", given=given
    )
