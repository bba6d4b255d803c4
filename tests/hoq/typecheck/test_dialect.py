"""qλℓ: Def. IV.2 and Table I of the conference paper."""

import pytest
from examples import refusal

import hoqlab

DISCARD = "def discard = \\q:qbit. if meas q then * else *\n"
EPR = "CNOT (cmp <H (new |0>), new |0>>)"


@pytest.mark.parametrize(
    ("source", "type_"),
    [
        ("meas", "!(qbit -o bit)"),
        ("meas[3]@2", "!(3-qbit -o bit * 2-qbit)"),
        ("meas_all[2]", "!(2-qbit -o bit * bit)"),
        ("\\x:!qbit. tt", "!(!qbit -o !bit)"),
        ("let q = new |0> in tt", "!bit"),
        ("\\b:bit. \\q:qbit. if b then q else X q", "!(bit -o qbit -o qbit)"),
        ("\\b:bit. match b with (x -> let * = x in ff | y -> let * = y in tt)", "!(bit -o !bit)"),
        ("let b = if meas (new |0>) then tt else ff in <b, b>", "!(!bit * !bit)"),
    ],
)
def test_types(source, type_):
    assert str(hoqlab.check(source, dialect="ql")) == type_


@pytest.mark.parametrize(
    ("source", "kind"),
    [
        ("\\x:qbit. tt", "linearity"),
        ("\\x:qbit. \\x:qbit. x", "linearity"),
        ("let _ = H (new |0>) in tt", "linearity"),
        (f"let <b, q> = meas@1 ({EPR}) in b", "linearity"),
        (f"let <b, q> = meas@1 ({EPR}) in q", "linearity"),
        ("\\x:qbit. \\y:qbit. if tt then x else y", "linearity"),
        ("\\x:qbit. if tt then new |0> else x", "linearity"),
        ("letrec f (q:qbit) : bit = tt in f", "linearity"),
        ("let b = meas (new |0>) in <b, b>", "linearity"),
        ("(\\b:!bit. b) (meas (new |0>))", "type"),
        ("new |1>", "type"),
        ("new |00>", "type"),
        ("new [1, 0]", "type"),
    ],
)
def test_what_only_hoq_allows(source, kind):
    error = refusal(source, dialect="ql")
    assert error.kind == kind and "Hoq would allow this" in " ".join(str(error).split())
    assert hoqlab.check(source)


def test_what_neither_allows_does_not_point_to_hoq():
    assert "Hoq" not in str(refusal("\\x:qbit. <x, x>", dialect="ql"))
    assert "'hoq' or 'ql'" in str(refusal("tt", dialect="qll"))


def test_weights_are_probabilities_in_the_evaluator_and_the_model():
    source = (
        DISCARD
        + "let <b, q> = meas@1 (CNOT (cmp <Ry(pi/3) (new |0>), new |0>>)) in let * = discard q in b"
    )
    assert hoqlab.run(source, dialect="ql").weights == pytest.approx((0.75, 0.25))
    assert hoqlab.denote(source, dialect="ql").weights == pytest.approx((0.75, 0.25))


def test_a_definition_is_checked_in_the_dialect_of_its_use():
    space = hoqlab.Workspace()
    chain = "".join(f"def c{n + 1} = c{n}\n" for n in range(1_500))
    space.check(f"def c0 = meas (new |0>)\n{chain}def drop = \\q:qbit. tt")
    assert (str(space.check("c1500", dialect="ql")), str(space.check("c1500"))) == ("bit", "!bit")
    with pytest.raises(hoqlab.HoqError, match="`drop` does not check in qλℓ"):
        space.check("drop", dialect="ql")
    space.check("def c0 = tt", dialect="ql")
    assert str(space.check("c1500", dialect="ql")) == "!bit"


@pytest.mark.parametrize(
    "view", ["--step", "--tree", "--types", "--diagram", "--pipes", "--denote"]
)
def test_every_view(notebook, view):
    assert notebook.run(f"%%hoq --dialect ql {view}\nmeas_all ({EPR})").success
    assert "cannot be shown" not in notebook.html and "type: bit * bit" in notebook.text
    assert not notebook.run(f"%%hoq --dialect ql {view}\nnew |+>").success


def test_the_line_magic(notebook):
    notebook.run("r = %hoq --dialect ql meas (new |0>)")
    assert str(notebook.variables["r"].type) == "bit"
