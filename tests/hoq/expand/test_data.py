"""Numbers, Python's lists, `if` on numbers, `type` and `import`."""

import math

import numpy as np
import pytest
from examples import program_of, refusal

import hoqlab
from hoqlab.cli import main
from hoqlab.exercises import Exercise
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.expand import settling
from hoqlab.hoq.expand.family import Instance

NAMES = {"big": 2**70 + 1, "xs": [0.1, 0.2, 0.4], "edges": [(1, 2), (2, 3)], "none": []}


@pytest.mark.parametrize(
    ("number", "value"),
    [
        ("-7 % 3", -7 % 3),
        ("5.5 % 2", 1.5),
        ("2 * 7 % 4", 2),
        ("7^(2^10) % 1001", pow(7, 2**10, 1001)),
        ("(10^30 + 1) % 10", 1),
        ("(2^80 + 2) / 2 % 2", 1),
        ("$big % 4", 1),
        ("floor(-2.5) + ceil(pi)", math.floor(-2.5) + 4),
        ("abs(3 - 4i) + abs(-2)", 7),
        ("min(3, 1.5, 2) + max(1, 2)", 3.5),
        ("max($xs)", 0.4),
        ("$xs[1] + $xs[-1]", 0.6),
        ("$edges[1][0] + len($edges) + len($none)", 4),
        ("size(CCX)", 3),
    ],
)
def test_number(number, value):
    matrix = program_of(f"P(({number}) / 1001)", NAMES).term.gate.matrix
    assert np.angle(matrix[1, 1]) * 1001 == pytest.approx(value)


@pytest.mark.parametrize("sign", ["==", "!=", "<", "<=", ">", ">="])
def test_comparison(sign):
    source = f"def f(n) = if n {sign} 2 then tt else ff\n<f(1), f(0.1 * 3 / 0.15), f(3)>"
    wanted = ", ".join("tt" if eval(f"{n} {sign} 2") else "ff" for n in (1, 2, 3))
    assert hoqlab.run(source).distribution == {f"<{wanted}>": 1}


@pytest.mark.parametrize(
    ("steps", "outcome"),
    [
        ("X@1 |> for (a, b) in $edges (CNOT@(a,b))", 0b111),
        ("X@1 |> for (a, b) in reverse($edges) (CNOT@(a,b))", 0b110),
        ("X@3 |> for k in reverse(1..2) (CNOT@(k+1,k))", 0b111),
        ("for x in $xs (Rx(x * pi / 0.7)@2)", 0b010),
        ("for x in $none (X@1)", 0),
        ("for edge in $edges (X@(edge[1]))", 0b011),
        ("for k in 0..len($xs)-1 (if k % 2 == 0 then X@(k+1) else I@(k+1))", 0b101),
        ("Flip([(1, 3), (3, 2)]) |> Flip($edges)", 0b011),
        ("(if 1 > 2 then undefined tt else X@1)", 0b100),
    ],
)
def test_loop(steps, outcome):
    flip = "gate Flip(pairs)[3] = for (a, b) in pairs (X@a ; X@b)\n"
    result = hoqlab.run(f"{flip}new |000> |> {steps} |> meas_all", NAMES)
    assert result.probabilities()[outcome] == pytest.approx(1)


def test_a_term_may_use_itself_with_other_numbers():
    source = "def coins(n) = if n == 1 then meas (new |+>) else <coins(1), coins(n-1)>\ncoins(3)"
    assert hoqlab.run(source).probabilities() == pytest.approx([1 / 8] * 8)


def test_a_range_that_counts_down_gets_a_note():
    assert "`reverse(1..3)`" in Hoq().cell("for k in 3..1 (H@k)").notes[0]
    assert not Hoq().cell("for j in 1..2 (for k in j+1..2 (H@k))").notes


@pytest.mark.parametrize(
    "body",
    [
        "if n == 0 then H else G(n+1)",
        "if n > 60 then H else (G(n+1) ; G(n+1+1/2^n))",
        "if n == 0 then H else (for k in 1..100*n (Rx(k)) ; G(n+1))",
        "for k in 1..n (G(n))",
    ],
)
def test_an_endless_or_huge_expansion_is_refused(body):
    assert refusal(f"gate G(n)[1] = {body}\nG(1)").kind == "limit"


@pytest.mark.parametrize(
    "word", ["type", "import", "size", "perm", "min", "len", "reverse", "floor", "abs"]
)
def test_no_new_word_is_reserved(word):
    for source in (
        f"def {word} x = X x\n{word} (new |0>)",
        f"let {word} = X in let q = new |0> in {word}(q)",
        f"gate G({word})[1] = for k in 1..{word} (X)\nG(3) (new |0>)",
        f"gate {word}(n) = X^n\n{word}(1) (new |0>)",
    ):
        assert np.allclose(hoqlab.run(source).state.ket, [0, 1])


def test_an_abbreviation_follows_its_redefinition():
    space = hoqlab.Workspace()
    space.run("type A = bit\ntype Map = A -o A\ndef same : Map = \\x. x\ndef f(n) (x : !A) = x")
    assert str(space.check("same")) == "bit -o bit"
    space.run("type A = qbit")
    assert str(space.check("<same, f(1)>")) == "(qbit -o qbit) * !(!qbit -o !qbit)"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    files = {
        "lib/base.hoq": "type Q = qbit\ngate Root(G, n) = G^n\nmeas (new |+>)",
        "lib/flip.hoq": 'import "base.hoq"\ndef flip (q : Q) = Root(SX, 2) q',
        "lib/main.hoq": 'import "flip.hoq"\nimport "base.hoq"\nmeas (flip (new |0>))',
        "one.hoq": 'import "other.hoq"',
        "other.hoq": 'def x = tt\nimport "one.hoq"',
        "wrong.hoq": "def fine = tt\ndef wrong = H tt",
    }
    (tmp_path / "lib").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("folder")
class TestImport:
    def test_a_cell_gets_the_definitions_and_not_the_terms(self):
        space = hoqlab.Workspace()
        assert space.run('import "lib/flip.hoq"') is None
        assert space.run("meas (Root(X, 2) (flip (new |0>)))").distribution == pytest.approx(
            {"ff": 1}
        )

    def test_a_file_imports_from_its_own_folder(self, capsys):
        assert main(["run", "lib/main.hoq"]) == 0
        assert "ff" in capsys.readouterr().out

    def test_an_error_names_the_file(self):
        assert "--> wrong.hoq, line 2, column 15" in str(refusal('import "wrong.hoq"'))

    def test_a_circle(self):
        message = str(refusal('import "one.hoq"'))
        assert "--> other.hoq, line 2" in message
        assert "one.hoq imports other.hoq imports one.hoq." in message

    def test_an_answer_may_not_import(self):
        verdict = Exercise(like="X").judge('import "lib/flip.hoq"\nflip')
        assert "may not import" in repr(verdict)


@pytest.mark.parametrize(
    "source",
    [
        "def f(n) q = if n > 2^30 then q else f(2*n) (f(2*n+1) q)\nf(1) (new |0>)",
        "new |0> |> for k in 1..50000 (bit_flip(1/k))",
    ],
)
def test_a_huge_expansion_is_refused_before_its_instances_are_checked(source, monkeypatch):
    checked = []
    monkeypatch.setattr(
        settling, "Instance", lambda *parts: checked.append(parts) or Instance(*parts)
    )
    assert refusal(source).kind == "limit" and 0 < len(checked) < 150
