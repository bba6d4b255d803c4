"""`split` and the forms that stand for it: their sizes, how they print, and what hides them."""

import numpy as np
import pytest
from examples import program_of, refusal

import hoqlab
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.evaluation.reduction import decompose, reductions
from hoqlab.hoq.printer import Style, to_doc, to_source
from hoqlab.support.pretty import as_text

HALVES = "def halves r = split r\n"


def reading(term):
    return as_text(to_doc(term, Style(for_reading=True)))


@pytest.mark.parametrize(
    ("source", "type_"),
    [
        ("split (new |00>)", "qbit * qbit"),
        ("split (new |000>)", "qbit * 2-qbit"),
        ("split[2,1]", "!(3-qbit -o 2-qbit * qbit)"),
        ("split[1,2,0]", "!(3-qbit -o qbit * 2-qbit * 0-qbit)"),
        ("split", "!(n-qbit -o qbit * (n-1)-qbit)"),
        ("split_all", "!(n-qbit -o qbit^n)"),
        ("split_all[1]", "!(qbit -o qbit)"),
        (r"\r:3-qbit. split r", "!(3-qbit -o qbit * 2-qbit)"),
        (r"\r. let <a, b> = split r in <CNOT a, CCX b>", "!(5-qbit -o 2-qbit * 3-qbit)"),
        (r"\r. let <a, b> = split (H@3 r) in <b, a>", "!(n-qbit -o (n-1)-qbit * qbit)"),
        (r"\r. let <a, b, c> = split_all r in H c", "!(3-qbit -o qbit)"),
        ("let <a, b> = split (new |0>^5) in <H@2 a, b>", "2-qbit * 3-qbit"),
        ("let <a, b> = split (new |0>^5) in <a, H b>", "4-qbit * qbit"),
        ("let <a, b> = split (new |0>^5) in <a, split (H@all b)>", "qbit * qbit * 3-qbit"),
        (r"(\f. f (split (new |0>^4))) (\<a, b>. <b, a>)", "3-qbit * qbit"),
        (HALVES + "halves (new |0>^4)", "qbit * 3-qbit"),
        (HALVES + "let <a, b> = halves (new |0>^4) in <a, meas b>", "3-qbit * !bit"),
        ("def cut(n) = split[n, 1] (new |0>^(n+1))\ncut(3)", "3-qbit * qbit"),
        ("def cut(n) = split_all (new |0>^n)\ncut(2)", "qbit * qbit"),
        (r"\a b. CNOT <a, b>", "!(qbit -o qbit -o qbit * qbit)"),
        (r"\<a, b>. H@all <a, b>", "!(n-qbit * m-qbit -o n-qbit * m-qbit)"),
        (r"\a:2-qbit. \b. CCX <a, b>", "!(2-qbit -o qbit -o 2-qbit * qbit)"),
        (r"\<a, b, c>. cmp <a, b, c>", "!(n-qbit * m-qbit * k-qbit -o (n+m+k)-qbit)"),
        ("reset", "!(qbit -o qbit)"),
    ],
)
def test_type(source, type_):
    assert str(hoqlab.check(source)) == type_


PROGRAMS = {
    "CNOT <new |1>, new |0>> |> cmp": "11",
    "<new |1>, new |1>, new |0>> |> CCX |> cmp": "111",
    "cmp (CCX <new |11>, new |0>>)": "111",
    "<new |1>, new |00>> |> SWAP@(1,3) |> X@2 |> cmp": "011",
    "cmp (SWAP (CNOT (SWAP <new |0>, new |1>>)))": "11",
    "cmp ((X ⊗ I) <new |0>, new |0>>)": "10",
    "cmp <new |1>, new |01>, new |0>>": "1010",
    "let <a, b, c> = split_all (new |110>) in cmp <c, a, b>": "011",
    "let <a, b, c> = split[1,2,1] (new |1010>) in cmp <c, b, a>": "0011",
    "let <a, b> = split (new |100>) in cmp <b, a>": "001",
    r"(\a:qbit. \b:2-qbit. cmp (CSWAP <a, b>)) (new |1>) (new |10>)": "101",
    r"(\split. cmp (CNOT <split, new |0>>)) (new |1>)": "11",
    "cmp <reset (H (new |0>)), new |1>>": "01",
}


def bits_of(source):
    (value,) = hoqlab.run(source).distribution
    return "".join("01"[bit == "ff"] for bit in value.strip("<>").split(", "))


@pytest.mark.parametrize(("source", "bits"), PROGRAMS.items())
def test_a_program_runs_and_what_is_printed_parses_back(source, bits):
    term = program_of(f"meas_all ({source})").term
    for text in (f"meas_all ({source})", to_source(term), reading(term)):
        assert bits_of(text) == bits


@pytest.mark.parametrize(
    "definition", ["gate G = CNOT", "def G = CNOT", "def G = CNOT@(1,2)", "gate G = ctrl(X)"]
)
def test_a_defined_gate_takes_a_tuple(definition):
    assert bits_of(f"{definition}\nmeas_all (cmp (G <new |1>, new |0>>))") == "11"


def test_an_instance_and_a_python_gate_take_a_tuple():
    source = "gate G(n)[n] = X@n\nmeas_all (cmp ($u (G(2) <new |0>, new |0>>)))"
    assert hoqlab.run(source, {"u": np.eye(4)[[0, 2, 1, 3]]}).distribution == {"<ff, tt>": 1}


@pytest.mark.parametrize(
    "source",
    [
        "CNOT ⟨H (new |0⟩), new |0⟩⟩",
        "λa. λb. λc. ⟨a, b, c⟩ |> CCX |> H@2",
        "cmp ⟨new |0⟩, new |1⟩, new |0⟩⟩",
        "split_all (new |00⟩)",
        "split (CNOT (cmp ⟨new |0⟩, new |0⟩⟩))",
        "split[1,1] (new |00⟩)",
    ],
)
def test_it_reads_as_it_was_written(source):
    assert reading(program_of(source).term) == source


def test_a_gate_on_a_tuple_reads_so_until_its_cmp_is_reduced():
    position = decompose(program_of(r"CNOT <(\q:qbit. q) (new |0>), new |1>>").term)
    texts = []
    for _ in range(2):
        (reduction,) = reductions(position.focus)
        position = decompose(reduction.contractum, position.context)
        texts.append(reading(position.term()))
    assert texts[0] == "CNOT ⟨new |0⟩, new |1⟩⟩" and texts[1].startswith("split (CNOT (new ")


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("<split_all (new |00>), split (new |00>)>", "split_all"),
        ("split (cmp (split[1,1] (new |00>)))", "split"),
        (
            "def epr = CNOT <H (new |0>), new |0>>\ndef f u = epr\nf *",
            "CNOT <H (new |0>), new |0>>",
        ),
        ("def f(n) = split[n,1]\nf(2)", "split[n,1]"),
        ("def f(n) = split[n,1]", "split[n,1]"),
        (HALVES + "halves (new |000>)", "split"),
        ("kraus([[1, 0], [0, 1]])", "kraus([[1, 0], [0, 1]])"),
        ("cmp <new |0>, new |0>, reset (new |0>)>", None),
    ],
)
def test_a_program_knows_its_first_split(source, text):
    place = Hoq().program(source).beyond_paper
    assert (place and place.source[place.span]) == text


@pytest.mark.parametrize("word", ["split", "split_all", "reset", "kraus"])
def test_no_new_word_is_reserved(word):
    for source in (
        f"let {word} = X in meas ({word} (new |0>))",
        f"def {word} q = X q\nmeas ({word}(new |0>))",
        f"gate {word} = X\nmeas ({word}[1]@1 (new |0>))",
        f"def {word}(n) = X^n\nmeas ({word}(3) (new |0>))",
        f"def {word} g = g (new |0>)\nmeas ({word}($x))",
        f"def {word} g = g (new |0>)\nmeas ({word}([[0, 1], [1, 0]]))",
    ):
        assert hoqlab.run(source, {"x": np.eye(2)[::-1]}).distribution == {"ff": 1}


def test_a_variable_hides_split_only_in_its_scope_and_a_later_definition_everywhere():
    assert str(hoqlab.check(r"(\split. split) (split (new |00>))")) == "qbit * qbit"
    space = hoqlab.Workspace()
    space.run("def two = split (new |00>)")
    space.run("def split = CNOT")
    assert str(space.check("two")) == "2-qbit"


def test_only_a_gate_takes_a_tuple():
    assert refusal(r"\CNOT:2-qbit -o 2-qbit. CNOT <new |0>, new |0>>").kind == "type"
    assert refusal("def f r = CNOT r\nf <new |0>, new |0>>").kind == "type"


def test_a_long_chain_on_a_tuple_and_definitions_that_double():
    assert str(hoqlab.check("<new |0>, new |0>>" + " |> CNOT" * 1_500)) == "qbit * qbit"
    lines = "".join(f"def f{n + 1} r = f{n} (f{n} r)\n" for n in range(40))
    assert str(hoqlab.check(f"def f0 r = cmp (split r)\n{lines}f40 (new |000>)")) == "3-qbit"
