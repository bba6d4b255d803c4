"""James, Ortiz and Sabry's examples, and the laws of Π and RΠ against NumPy's matrices."""

from functools import partial
from itertools import compress, product

import examples
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hoqlab.rpi import run

PRELUDE = """\
def r1 = s2r {(F,F), (T,F), (T,T)}
def r2 = s2r {(F,F), (F,T), (T,F)}
def alice0 = arr id
def alice1 = arr (unfold ; swap+ ; fold)
def alice2 = r1
def alice3 = alice1 >>> alice2
def duals = [{(F,T),(T,F),(T,T)}, {(F,F),(T,F),(T,T)}, {(F,T),(T,F)}, {(F,F),(T,T)}]
"""


def value(source, union="exclusive"):
    return run(PRELUDE + source, union).value


refusal = partial(examples.refusal, run=run)


@pytest.mark.parametrize(
    ("iso", "inverse", "type_", "table"),
    [
        ("id", "id", "a <-> a", {"T": "T"}),
        ("zeroe", "zeroi", "0 + a <-> a", {"right T": "T"}),
        ("swap+", "swap+", "a + b <-> b + a", {"left T": "right T", "right ()": "left ()"}),
        (
            "assocl+",
            "assocr+",
            "a + (b + c) <-> (a + b) + c",
            {
                "left T": "left (left T)",
                "right (left T)": "left (right T)",
                "right (right T)": "right T",
            },
        ),
        ("unite", "uniti", "1 * a <-> a", {"((),F)": "F"}),
        ("swap*", "swap*", "a * b <-> b * a", {"(T,())": "((),T)"}),
        ("assocl*", "assocr*", "a * (b * c) <-> (a * b) * c", {"(T,(F,()))": "((T,F),())"}),
        ("distrib0", "factor0", "0 * a <-> 0", {}),
        (
            "distrib",
            "factor",
            "(a + b) * c <-> a * c + b * c",
            {"(left T,F)": "left (T,F)", "(right (),F)": "right ((),F)"},
        ),
        ("unfold", "fold", "bool <-> 1 + 1", {"T": "left ()", "F": "right ()"}),
    ],
)
def test_each_isomorphism_both_ways(iso, inverse, type_, table):
    assert str(run(iso).type) == type_
    assert str(run(inverse).type) == str(run(f"inverse {iso}").type)
    for before, after in table.items():
        assert run(f"{iso} @ {before}").value == after
        assert run(f"{inverse} @ {after}").value == run(f"inverse {iso} @ {after}").value == before


def test_composition_cancels():
    assert value("r1 >>> r2") == {"(F,F)", "(F,T)", "(T,T)"}
    assert run(PRELUDE + "r1 >>> r2").matrix.tolist() == [[True, False], [True, True]]
    ordinary = run(PRELUDE + "r1 >>> r2", "ordinary")
    assert ordinary.counts == {"(F,F)": 1, "(F,T)": 1, "(T,F)": 2, "(T,T)": 1}
    assert value("{T} ++ {F, T}") == {"F"} and value("{F, F}") == set()


def test_the_matrices_of_strength_eta_and_eps():
    def rows(source):
        return ["".join("FT"[entry] for entry in row) for row in run(source).matrix.tolist()]

    strength = "(strength : (bool * S bool) R (bool * bool))"
    assert rows(strength) == ["FTFTFFFF", "FFTTFFFF", "FFFFFTFT", "FFFFFFTT"]
    assert rows("eta[bool]") == list("TFFT") and rows("(eps : (bool * bool) R 1)") == ["TFFT"]


def test_six_of_the_sixteen_maps_on_a_qubit_are_invertible():
    pairs, invertible = ["(F,F)", "(F,T)", "(T,F)", "(T,T)"], 0
    for a, b, c, d in product([0, 1], repeat=4):
        result = run(f"(s2r {{{', '.join(compress(pairs, (a, b, c, d)))}}} : bool R bool)")
        assert result.invertible == bool((a * d - b * c) % 2)
        invertible += result.invertible
    assert invertible == 6


BASES = {"X": ("{T}", "{F, T}"), "Y": ("{F, T}", "{F}"), "Z": ("{F}", "{T}")}


@pytest.mark.parametrize("name", BASES)
def test_the_three_bases(name):
    basis = f"dual [{', '.join(BASES[name])}]"
    (third,) = {"{F}", "{T}", "{F, T}"} - set(BASES[name])
    assert [value(f"measure {state} ({basis})") for state in (*BASES[name], third)] == [
        [0],
        [1],
        [0, 1],
    ]


def test_the_dual_of_the_x_basis():
    assert value("dual [{T}, {F, T}]") == [{"F", "T"}, {"F"}]
    assert value("measure {T} [{F, T}, {F}]") == [0]


@pytest.mark.parametrize(
    ("message", "prolog"), list(enumerate(["13013", "01202", "1302013", "1301202"]))
)
def test_superdense_coding(message, prolog):
    source = f"measure (first alice{message} @ {{(F,F), (T,T)}}) duals"
    assert value(source) == [message]
    counts = run(PRELUDE + source, "ordinary").counts
    assert counts == {int(answer): prolog.count(answer) for answer in prolog}


# A type is the list of its printed values in order, with its name.


def sum_of(a, b):
    tagged = [f"left ({v})" for v in a[1]] + [f"right ({v})" for v in b[1]]
    return f"({a[0]} + {b[0]})", tagged


def product_of(a, b):
    return f"({a[0]} * {b[0]})", [f"({v},{w})" for v in a[1] for w in b[1]]


BOOL, ONE = ("bool", ["F", "T"]), ("1", ["()"])
SETS = ("(S bool)", ["{}", "{F}", "{T}", "{F,T}"])
TYPES = st.sampled_from([BOOL, ONE, ("0", []), sum_of(ONE, BOOL), product_of(BOOL, BOOL), SETS])


@st.composite
def relation(draw, a, b):
    """Its source, and its matrix."""
    size = len(a[1]) * len(b[1])
    entries = draw(st.lists(st.booleans(), min_size=size, max_size=size))
    pairs = ", ".join(compress(product_of(a, b)[1], entries))
    matrix = np.array(entries, dtype=int).reshape(len(a[1]), len(b[1])).T
    return f"(s2r {{{pairs}}} : {a[0]} R {b[0]})", matrix


def has_matrix(source, expected):
    return np.array_equal(run(source).matrix, expected % 2)


@settings(max_examples=30)
@given(st.data(), TYPES, TYPES, TYPES, st.sampled_from([0, 64]))
def test_lemma_vii_3_relations_agree_with_their_matrices(data, a, b, c, largest_by_the_core):
    (r, m), (q, n) = data.draw(relation(a, b)), data.draw(relation(b, c))
    (loop, k), (s, u) = (
        data.draw(relation(product_of(a, c), product_of(b, c))),
        data.draw(relation(ONE, a)),
    )
    (t, v), (f, g) = data.draw(relation(ONE, a)), data.draw(relation(product_of(c, a), b))
    s, t = f"({s} @ {{()}})", f"({t} @ {{()}})"
    A, B, C = (len(each[1]) for each in (a, b, c))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("hoqlab.rpi.interpreter.LARGEST_RUN_BY_DEFINITION", largest_by_the_core)
        assert has_matrix(f"{r} >>> {q}", n @ m)
        assert has_matrix(f"first {r} >>> second {q}", np.kron(m, n))
        assert has_matrix(f"adjoint {r}", m.T)
        assert has_matrix(f"trace {loop}", np.einsum("bcac->ba", k.reshape(B, C, A, C)))
        assert has_matrix(f"state ({r} @ {s})", m @ u)
        assert has_matrix(f"dot {s} {t}", v.T @ u) and has_matrix(f"outer {s} {t}", u @ v.T)
        assert has_matrix(f"curry {f}", g.reshape(B, C, A).transpose(2, 0, 1).reshape(A * B, C))
        assert has_matrix(f"uncurry curry {f}", g)
        assert sum(run(f"{r} >>> {q}", "ordinary").counts.values()) == (n @ m).sum()


@given(TYPES)
def test_the_snake_equations(a):
    identity = np.eye(len(a[1]), dtype=int)
    eta = f"eta[{a[0]}]"
    assert has_matrix(
        f"arr uniti >>> first {eta} >>> arr assocr* >>> second eps >>> arr (swap* ; unite)",
        identity,
    )
    assert has_matrix(
        f"arr (uniti ; swap*) >>> second {eta} >>> arr assocl* >>> first eps >>> arr unite",
        identity,
    )


@st.composite
def isomorphism(draw, type_, depth=3):
    """Its source, and the type that it leads to. Here a type is a name or a nested tuple."""
    options = [("id", type_), ("uniti", ("*", "1", type_)), ("zeroi", ("+", "0", type_))]
    match type_:
        case "bool":
            options.append(("unfold", ("+", "1", "1")))
        case (sign, a, b):
            options += [(f"swap{sign}", (sign, b, a))] * 2
            if depth:
                (c, x), (d, y) = draw(isomorphism(a, depth - 1)), draw(isomorphism(b, depth - 1))
                options += [(f"({c} {sign} {d})", (sign, x, y))] * 3
            if b[0] == sign:
                options += [(f"assocl{sign}", (sign, (sign, a, b[1]), b[2]))] * 3
            if (sign, a[0]) == ("*", "+"):
                options += [("distrib", ("+", ("*", a[1], b), ("*", a[2], b)))] * 3
    first, middle = draw(st.sampled_from(options))
    if not depth:
        return first, middle
    then, last = draw(isomorphism(middle, depth - 1))
    return f"({first} ; {then})", last


@settings(max_examples=60)
@given(isomorphism(("*", ("+", "bool", ("+", "1", "bool")), ("*", "bool", "bool"))))
def test_inverses_undo(found):
    whole = "(bool + (1 + bool)) * (bool * bool)"
    assert has_matrix(f"({found[0]} ; inverse {found[0]} : {whole} <-> b)", np.eye(20, dtype=int))
    assert run(f"({found[0]} : {whole} <-> b)").invertible


def test_a_definition_is_polymorphic():
    source = "def turn = adjoint (arr swap*)\n(turn @ {(F,())}, turn @ {(T,F)})"
    assert run(source).value == "({((),F)},{(F,T)})"
    assert run("arr swap*").value is None


def test_relations_are_values_compared_by_their_pairs():
    assert value("{r1, alice1, alice1 >>> alice1 >>> r1}") == {"s2r {(F,T),(T,F)}"}
    assert len(run("eta[bool R bool] @ {()}").value) == 16
    assert value("(unite @ ((), r1)) @ {T}") == {"F", "T"}


def doubling(first, rule):
    lines = (f"def d{n + 1} = {rule.format(f'd{n}')}\n" for n in range(60))
    return f"def d0 = {first}\n{''.join(lines)}"


def test_definitions_that_double_are_not_expanded():
    assert run(doubling("s2r {(F,T), (T,F), (T,T)}", "{0} >>> {0}") + "d60 @ {F}").value == {"T"}
    assert run(doubling("unfold ; swap+ ; fold", "{0} ; {0}") + "d60 @ F").value == "F"


def test_depth_is_not_bounded_by_the_stack(notebook):
    source = PRELUDE + "(alice1 >>> " * 2_001 + "arr id" + ")" * 2_001 + " @ {F}"
    assert run(source).value == {"T"}
    assert (
        notebook.run(f"%%rpi\n{source}").success and notebook.run(f"%%rpi --step\n{source}").success
    )


@pytest.mark.parametrize(
    "source",
    [
        "eta[S (S (S (S (S bool))))]",
        "(arr id : (S S S S S bool) R a)",
        doubling("F", "({0}, {0})") + "d60",
        doubling("uniti", "{0} ; {0}") + "d60",
        "left " * 3_000 + "F",
        "eta[S S S S bool] >>> arr uniti >>> first eta[S S S S bool] @ {()}",
        "{" * 200_000,
    ],
    ids=lambda source: source[:20],
)
def test_limits(source):
    assert refusal(source, max_steps=100_000).kind == "limit"


def test_an_unknown_union():
    assert "'exclusive' or 'ordinary'" in str(refusal("F", "xor"))


def test_the_magic_shows_paths_and_matrices(notebook):
    notebook.run(f"%%rpi\n{PRELUDE}")
    notebook.run("%%rpi --out r\nr1 >>> r2 @ {T}")
    assert notebook.variables["r"].value == {"T"} and notebook.text == "{T} : S bool"
    assert notebook.html.count("hoq-cancelled") == 1
    notebook.run("%%rpi --union ordinary\nr1 >>> r2 @ {T}")
    assert notebook.text == "{F ×2, T} : S bool" and "hoq-cancelled" not in notebook.html
    notebook.run("%%rpi\ns2r {(F,F), (F,T), (T,F), (T,T)}")
    assert "its rank is 1 of 2" in notebook.html
    notebook.run("%hoq_reset")
    assert not notebook.run("%%rpi\nr1").success


def test_a_list_shows_whatever_it_holds_and_has_no_steps(notebook):
    assert repr(run("[F, T]")) == "[F, T] : [bool]"
    assert repr(run("[s2r {(F,T)}]")) == "[s2r {(F,T)}] : [bool R bool]"
    assert "a list has no steps" in str(notebook.run("%%rpi --step\n[{F}, {T}]").error_in_exec)


@pytest.mark.parametrize(
    "source",
    [
        "measure {F} [{F},{F}]",
        "measure {F} [{F}]",
        "measure (arr id @ {F}) (dual [{F},{F}])",
        "def duals = [{F}, {}]\n(measure {F} duals)",
        "(arr id : (S S S S S bool) R a)",
    ],
)
def test_the_stepper_gives_the_plain_cells_error(notebook, source):
    plain, stepped = (
        notebook.run(f"%%rpi{flag}\n{source}").error_in_exec for flag in ("", " --step")
    )
    assert plain and str(plain).splitlines()[0] == str(stepped).splitlines()[0]


def test_the_stepper_shows_a_state_cancel_and_then_refuses_to_measure_it(notebook):
    source = "measure (s2r {(F,F), (T,F)} @ {F, T}) [{F}, {T}]"
    assert notebook.run(f"%%rpi --step\n{source}").success
    assert "2 cancel" in notebook.html and "the empty set cannot be measured" in notebook.html
