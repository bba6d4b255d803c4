"""Díaz-Caro and Malherbe's examples, each of their rules, and their theorems."""

import cmath
import re
from functools import partial

import examples
import numpy as np
import pytest
from hypothesis import given, settings
from superpositions import WHOLE_SCALARS, terms

from hoqlab.lambda_s import run
from hoqlab.lambda_s.rules import Rule
from hoqlab.lambda_s.types import is_below

H = "def H = \\x:B. x ? |-> : |+>\n"
ROOT = 0.5**0.5


def numbers(vector):
    return {bits: complex(scalar) for bits, scalar in vector.items()}


def rules(source, ring="C"):
    return [step.rule for step in run(source, ring).steps]


refusal = partial(examples.refusal, run=run)


def test_the_introduction():
    result = run("def v = |0>\ndef w = |1>\n[-1].v + v + [3].w + [-2].w")
    assert [(step.rule, step.term) for step in result.steps] == [
        ("fact^1", "[0].|0> + [3].|1> + [-2].|1>"),
        ("fact", "[0].|0> + [1].|1>"),
        ("zero_α", "zero[B] + [1].|1>"),
        ("neutral", "[1].|1>"),
        ("unit", "|1>"),
    ]
    assert result.vector == result.denotation == {"1": 1}


def test_example_1_the_quantum_if():
    assert run("(? |00> : |11>) ([2].|1> + [3].|0>)").vector == {"00": 2, "11": 3}


def test_example_2_a_product_distributes_only_under_a_cast():
    product = "[1/sqrt(2)].(|0> + |1>) * |0>"
    plain, cast = run(product), run(f"up_r ({product})")
    assert (str(plain.type), plain.vector, plain.denotation) == ("S(B) * B", None, None)
    assert str(cast.type) == "S(B^2)"
    assert numbers(cast.vector) == pytest.approx({"00": ROOT, "10": ROOT})


def test_example_3_copying_is_not_cloning():
    result = run("(\\x:B. x * x) ([1/sqrt(2)].(|0> + |1>))")
    assert [step.rule for step in result.steps[:4]] == ["lin^α_r", "lin^+_r", "β_b", "β_b"]
    assert result.steps[3].term == "[1/sqrt(2)].(|00> + |11>)"
    assert repr(result) == "[1/sqrt(2)].|00> + [1/sqrt(2)].|11> : S(B^2)"


def test_example_4_hadamard():
    assert str(run(H + "H").type) == "B => S(B)"
    assert numbers(run(H + "H |1>").vector) == pytest.approx({"0": ROOT, "1": -ROOT})
    twice = run(H + "H (H |0>)")
    assert (str(twice.type), twice.vector, twice.denotation) == ("S(S(B))", {"0": 1}, {"0": 1})


ID = "(\\x:B. x)"
EACH_RULE = {
    "β_b": ("(\\x:B^2. x * x) |01>", "|0101>"),
    "β_n": ("(\\x:S(B). x * |1>) (|0> + |0>)", "(|0> + |0>) * |1>"),
    "lin^+_r": (f"{ID} (|0> + |1>)", f"{ID} |0> + {ID} |1>"),
    "lin^α_r": (f"{ID} ([2].|0>)", f"[2].{ID} |0>"),
    "lin^0_r": ("(\\x:B. x * x) zero[B]", "zero[B^2]"),
    "lin^+_l": (f"({ID} + {ID}) |0>", f"{ID} |0> + {ID} |0>"),
    "lin^α_l": (f"([2].{ID}) |0>", f"[2].{ID} |0>"),
    "lin^0_l": ("zero[B => B^2] |0>", "zero[B^2]"),
    "if_1": ("|1> ? |00> : |11>", "|00>"),
    "if_0": ("|0> ? |00> : |11>", "|11>"),
    "head": ("head |100>", "|1>"),
    "tail": ("tail |101>", "|01>"),
    "neutral": ("|1> + zero[B]", "|1>"),
    "unit": ("[1].|0>", "|0>"),
    "zero_α": ("[0].|01>", "zero[B^2]"),
    "zero": ("[2].zero[B]", "zero[B]"),
    "prod": ("[2].[3].|0>", "[6].|0>"),
    "αdist": ("[2].(|0> + |1>)", "[2].|0> + [2].|1>"),
    "fact": ("[2].|0> + |1> + [3].|0>", "[5].|0> + |1>"),
    "fact^1": ("|0> + [2].|0>", "[3].|0>"),
    "fact^2": (f"{ID} + (\\y:B. y)", f"[2].{ID}"),
    "dist^+_r": ("up_r ((|0> + |1>) * |1>)", "up_r |01> + up_r |11>"),
    "dist^+_l": ("up_l (|1> * (|0> + |1>))", "up_l |10> + up_l |11>"),
    "dist^α_r": ("up_r ([2].|0> * |1>)", "[2].up_r |01>"),
    "dist^α_l": ("up_l (|0> * [2].|1>)", "[2].up_l |01>"),
    "dist^0_r": ("up_r (zero[B] * |+>)", "zero[B * S(B)]"),
    "dist^0_l": ("up_l (|0> * zero[B])", "zero[B^2]"),
    "dist^+_⇑": ("up_r (|00> + |11>)", "up_r |00> + up_r |11>"),
    "dist^α_⇑": ("up_l ([2].|00>)", "[2].up_l |00>"),
    "dist^0_⇑r": ("up_r zero[S(S(B)) * B]", "up_r zero[S(B) * B]"),
    "dist^0_⇑l": ("up_l zero[B * S(S(B))]", "up_l zero[B * S(B)]"),
    "neut^⇑_0r": ("up_r zero[S(B) * B]", "zero[B^2]"),
    "neut^⇑_0l": ("up_l zero[B * S(B)]", "zero[B^2]"),
    "neut^⇑_r": ("up_r (|0> * |+>)", "|0> * |+>"),
    "neut^⇑_l": ("up_l (|+> * |0>)", "|+> * |0>"),
}


@pytest.mark.parametrize("rule", Rule)
def test_each_rule(rule, notebook):
    before, after = EACH_RULE[rule]
    first = run(before).steps[0]
    assert (first.rule, first.term) == (rule, after)
    assert notebook.run(f"%%lambda_s --step\n{before}").success
    assert f"→ ({re.sub('[_^]', '', rule)})" in re.sub("</?su[bp]>", "", notebook.html)


@pytest.mark.parametrize(
    ("source", "type_"),
    [
        ("|0> * (|1> * |0>)", "B^3"),
        ("[2].|0> + |1>", "S(B)"),
        ("|+> * |0> + |0> * |+>", "S(S(B) * S(B))"),
        ("|000> + (|00> + |11>) * |1>", "S(S(B^2) * B)"),
        (f"{ID} + (\\x:B. |+>)", "S(B => S(B))"),
        ("(\\x:S(B). x) |0>", "S(B)"),
        ("\\x:B. \\y:S(B). x ? y : [2].y", "B => S(B) => S(B)"),
        ("λx:𝔹². ⇑ℓ (head x × |+⟩)", "B^2 => S(B^2)"),
        ("zero[S(B)]", "S(S(B))"),
    ],
)
def test_the_least_type(source, type_):
    assert str(run(source).type) == type_


def test_sums_meet_modulo_order_and_brackets():
    assert rules("(|0> + [2].|1>) * |0> + ([2].|1> + |0>) * |0>") == ["fact^2"]
    assert rules("(\\x:B. (x + |0>) + |1>) - (\\y:B. |1> + (|0> + y))")[-1] == "zero_α"
    assert rules("(\\x:B. \\y:B. x) + (\\x:B. \\y:B. y)") == []


@pytest.mark.parametrize(
    ("source", "vector"),
    [
        (H + "(\\x:S(B). x + |1>) (H (H |0>))", {"0": 1, "1": 1}),
        (H + "(\\x:S(B). H x) zero[S(B)]", {}),
        ("(\\p:S(B) * B. up_r p + |11>) (|00> + [2].|10>)", {"00": 1, "10": 2, "11": 3}),
        ("up_r ((|0> * (|0> + |1>) + |11>) * |0>)", None),
        ("[exp(2*pi*i/5) + exp(4*pi*i/5) + exp(6*pi*i/5) + exp(8*pi*i/5)].|0> + |0>", {}),
        ("[0.1].|0> + [0.2].|0> - [3/10].|0> + [½].|1> + [√2^2/4].|1>", {"1": 1}),
    ],
)
def test_rewriting_and_the_model_on_corner_cases(source, vector):
    result = run(source)
    assert result.vector == result.denotation == vector


@pytest.mark.parametrize(
    ("ring", "vector"),
    [("Z", {"0": 2, "1": -3}), ("Z/2", {"1": 1}), ("Z/3", {"0": 2}), ("Z/6", {"0": 2, "1": 3})],
)
def test_rings(ring, vector):
    result = run("|0> + |0> - [3].|1>", ring)
    assert result.vector == result.denotation == vector


def test_scalars_must_lie_in_the_ring():
    assert run("[1/2].|0>", "Z/7").vector == {"0": 4}
    assert run("[2].[3].|0>", "Z/6").vector == {}
    for source, ring in (("[1/2].|0>", "Z/6"), ("[i].|0>", "Z"), ("|+>", "Z/3")):
        assert f"not in the ring {ring}" in str(refusal(source, ring))
    for ring in ("Q", "Z/1", "Z/n", None):
        assert "there is no ring" in str(refusal("|0>", ring))


@settings(max_examples=60)
@given(terms())
def test_subject_reduction_termination_and_soundness(term):
    source, expected = term
    result = run(source)
    qubits = len(expected).bit_length() - 1
    found = [complex(result.vector.get(f"{at:0{qubits}b}", 0)) for at in range(len(expected))]
    assert np.allclose(found, expected)
    assert result.vector == result.denotation
    type_ = result.type
    for step in result.steps[:: 1 + len(result.steps) // 12]:
        later = run(step.term)
        assert is_below(later.type, type_) and later.denotation == result.denotation
        type_ = later.type
    assert not result.steps or not run(result.steps[-1].term).steps


@settings(max_examples=40)
@given(terms(WHOLE_SCALARS))
def test_soundness_modulo_6(term):
    source, expected = term
    result, qubits = run(source, "Z/6"), len(expected).bit_length() - 1
    residues = {f"{at:0{qubits}b}": round(value) % 6 for at, value in enumerate(expected)}
    assert result.vector == result.denotation == {k: v for k, v in residues.items() if v}


@pytest.mark.parametrize(
    "source",
    [
        "[9^9^9^9].|0>",
        "[1e999999].|0>",
        "[exp(exp(exp(9)))].|0>",
        "[(1 + pi + sqrt(2) + sin(1))^900].|0>",
        "def t0 = [3].|0>\n"
        + "".join(f"def t{n + 1} = (\\x:B. x) t{n} + t{n}\n" for n in range(60))
        + "t60",
        "def p0 = |0>\n" + "".join(f"def p{n + 1} = p{n} * p{n}\n" for n in range(60)) + "p60",
        "zero[B^999999999999]",
        "zero[" + "S(" * 3000 + "B" + ")" * 3000 + "]",
        "(" * 200_000,
    ],
    ids=lambda source: source[:20],
)
def test_limits(source):
    assert refusal(source, max_steps=2_000).kind == "limit"


def test_depth_is_not_bounded_by_the_stack(notebook):
    source = f"{ID} (" * 2_001 + "|0> + |1>" + ")" * 2_001
    assert run(source).denotation == run(source).vector == {"0": 1, "1": 1}
    assert notebook.run(f"%%lambda_s --step\n{source}").success


def test_a_function_shows_its_matrix(notebook):
    notebook.run(f"%%lambda_s\n{H}H")
    assert notebook.html.count("<b>1/√2</b>") == 6 and notebook.html.count("<b>−1/√2</b>") == 2
    assert "The two agree" in notebook.html


def test_definitions_last_and_are_checked_in_the_ring_of_their_use(notebook):
    notebook.run(f"%%lambda_s\n{H}def both = |0> + |1>\ndef twice = both + both")
    notebook.run("%%lambda_s --ring Z/2 --out r\ntwice")
    assert notebook.variables["r"].vector == {}
    assert "`H` does not check in the ring Z" in str(
        notebook.run("%%lambda_s --ring Z\nH |0>").error_in_exec
    )
    notebook.run("%%lambda_s\ndef both = |1>")
    notebook.run("%%lambda_s --ring Z/3\ntwice")
    assert notebook.text == "[2].|1> : S(B)"
    notebook.run("%hoq_defs")
    assert "In %%lambda_s:\nH : B => S(B)" in notebook.text


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("acos(1/2) + asin(1/2) + atan(1)", 3 * cmath.pi / 4),
        ("tan(pi/4) + log(exp(2))", 3),
        ("log(1000)", cmath.log(1000)),
        ("tan(pi/2 - 1)", 1 / cmath.tan(1)),
        (
            "sin(i) + tan(i) + asin(2i) + atan(i/2)",
            1j * (1.175201 + 0.761594 + 1.443635 + 0.549306),
        ),
    ],
)
def test_functions_in_a_scalar_print_so_that_they_parse_back(written, value):
    printed = run(f"[1].[{written}].|0>").steps[-1].term
    assert complex(run(printed).vector["0"]) == pytest.approx(value, abs=1e-5)


@pytest.mark.parametrize("written", ["log(0)", "tan(pi/2)", "atan(i)"])
def test_a_scalar_at_a_pole(written):
    assert "has no value" in str(refusal(f"[{written}].|0>", run=run))
