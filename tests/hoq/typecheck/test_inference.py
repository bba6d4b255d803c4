"""Programs without labels. Their refusals are in tests/errors/hoq-inference.txt."""

import pickle
import re
from collections import Counter
from html import unescape

import numpy as np
import pytest
from erasure import erased, with_a_copy, with_definitions, with_other_bangs
from examples import program_of, refusal
from generator import programs
from hypothesis import given, settings
from hypothesis import strategies as st

import hoqlab
from hoqlab.exercises import Exercise, equivalent
from hoqlab.frontend.limits import DEFAULT
from hoqlab.hoq.printer import to_source
from hoqlab.notebook.explorer.hoq_tabs import hoq_tabs

TWICE = "def twice f x = f (f x)\n"
randoms = st.randoms(use_true_random=True)


def accepts(source, dialect="hoq"):
    try:
        return bool(hoqlab.check(source, dialect=dialect))
    except hoqlab.HoqError as error:
        assert error.kind in ("type", "linearity"), error
        assert not re.search(r"Unknown|object at|\?\d", str(error))
        return False


def assert_same_results(source, labelled):
    ours, theirs = hoqlab.run(source), hoqlab.run(labelled)
    assert ours.distribution == pytest.approx(theirs.distribution, abs=1e-9)
    for one, other in zip(ours.branches, theirs.branches, strict=True):
        for state, expected in zip(one.states, other.states, strict=True):
            assert np.asarray(state) == pytest.approx(np.asarray(expected), abs=1e-9)
    sums, expected = hoqlab.denote(source).sums, hoqlab.denote(labelled).sums
    assert sums.keys() == expected.keys()
    assert all(sums[value] == pytest.approx(expected[value], abs=1e-9) for value in sums)


@given(programs(), randoms, st.sampled_from([0, 0, 0.3, 0.8]), st.booleans())
@settings(max_examples=100)
def test_erasing_any_labels_keeps_the_results(generated, random, share, uses_definitions):
    labelled = "({} : {})".format(*generated)
    source = erased(labelled, lambda: random.random() < share)
    assert_same_results(with_definitions(source) if uses_definitions else source, labelled)


@given(programs())
@settings(max_examples=60)
def test_the_inferred_labels_are_accepted_as_written_ones(generated):
    source = erased(generated[0])
    assert ":" not in source
    program = program_of(source)
    written = program_of(to_source(program.term))
    assert not written.has_inferred_annotations and written.type is program.type


@pytest.mark.parametrize("dialect", ["hoq", "ql"])
def test_inference_is_complete_and_a_definition_is_an_abbreviation(dialect):
    verdicts = Counter()

    @given(programs(depth=2), randoms)
    @settings(max_examples=100)
    def holds(generated, random):
        source = with_a_copy(generated[0], random)
        if dialect == "ql":
            source = re.sub(r"new (\|..>|\[0.6, 0,.*?\])", "cmp <new |0>, new |0>>", source)
            source = re.sub(r"new (\|.>|\[\[.*?\]\]|\[.*?\])", "new |0>", source)
        for labelled in (source, *(with_other_bangs(source, random) for _ in range(3))):
            bare = erased(labelled, lambda: random.random() < 0.2)
            is_accepted = accepts(bare, dialect)
            verdicts[accepts(labelled, dialect), is_accepted] += 1
            assert not verdicts[True, False]
            assert is_accepted == accepts(with_definitions(bare), dialect)

    holds()
    assert min(verdicts[True, True], verdicts[False, False]) >= 5


@pytest.mark.parametrize(
    ("source", "type_"),
    [
        (r"\x. H x", "!(qbit -o qbit)"),
        (TWICE + "twice", "!(!(a -o a) -o a -o a)"),
        (r"\f g x. f (g x)", "!((a -o b) -o (c -o a) -o c -o b)"),
        (r"\<x, y>. <y, x>", "!(a * b -o b * a)"),
        (r"\<x, y>. <x, x>", "!(!a * b -o !(!a * !a))"),
        (r"\(b:bit) (q:qbit). if b then q else X q", "!(bit -o qbit -o qbit)"),
        (r"\s. match s with (x -> inr x | y -> inl y)", "!(a + b -o b + a)"),
        ("inl tt", "!(!bit + a)"),
        ("H@2", "!(n-qbit -o n-qbit)"),
        ("meas@2", "!(n-qbit -o !bit * (n-1)-qbit)"),
        ("meas_all", "!(n-qbit -o bit^n)"),
        ("cmp", "!(n-qbit * m-qbit -o (n+m)-qbit)"),
        (r"\r. let <b, q> = meas@1 r in CNOT q", "!(3-qbit -o 2-qbit)"),
        (r"\r. if meas@1 r then tt else ff", "!(qbit -o !bit)"),
        (r"\r. let <a, b> = meas_all r in if b then * else *", "!(2-qbit -o !unit)"),
        (r"\q. CCX (cmp <q, new |0>>)", "!(2-qbit -o 3-qbit)"),
        (r"\q. CNOT (cmp <q, q>)", "!(!qbit -o 2-qbit)"),
        (r"\r. let <b, q> = meas@1 r in b", "!(n-qbit -o !bit)"),
        ("letrec f n q = if n then q else f tt (H q) in f ff", "qbit -o qbit"),
        ("let flip q = X q in flip", "!(qbit -o qbit)"),
        ("def f (x:bit) : bit = x\nf", "!(bit -o bit)"),
        (r"(\x. x : !qbit -o !qbit)", "!qbit -o !qbit"),
        ("def same x = x\nlet b = same (meas (new |+>)) in <b, b>", "!(!bit * !bit)"),
    ],
)
def test_type(source, type_):
    assert str(hoqlab.check(source)) == type_


@pytest.mark.parametrize(
    ("source", "remark", "example"),
    [
        (r"\q. H q", "", ""),
        (r"\x. x", "for any type `a`; other placings of `!` would do", "`a` = `qbit`"),
        (r"\r. CNOT@(3,1) r", "for any `n ≥ 3`", "`n` = 3"),
        (r"\p. H@4 (cmp p)", "for any `n`, `m` and `n+m ≥ 4`", "`n` = 3 and `m` = 1"),
    ],
)
def test_what_the_letters_stand_for(source, remark, example):
    assert program_of(source).general[1:] == (remark, example)


def test_a_definition_serves_many_types_across_cells_and_follows_a_change():
    space = hoqlab.Workspace()
    space.run(TWICE + "def last r = X@2 r\ndef four f = twice (twice f)")
    source = "<meas (twice X (new |0>)), meas_all (four last (new |01>)), twice twice not tt>"
    assert space.run("def not b = if b then ff else tt\n" + source).distribution == {
        "<tt, <tt, ff>, tt>": 1
    }
    space = pickle.loads(pickle.dumps(space))
    space.run("def twice f x = f x")
    assert space.run("meas_all (four last (new |000>))").distribution == {"<tt, ff, tt>": 1}


def test_a_fault_inside_an_earlier_cell_is_shown_at_the_use():
    space = hoqlab.Workspace()
    space.run("def dup x = <x, x>\ndef third r = H@3 r")
    copied = refusal("tt\ndup (H (new |0>))", run=space.run)
    assert (copied.kind, copied.line, copied.column) == ("linearity", 2, 1)
    assert "`dup` uses its `x` more than once" in str(copied) and "what `H` gives" in str(copied)
    small = refusal("tt\nthird (new |00>)", run=space.run)
    assert (small.line, small.column) == (2, 1) and "no qubit 3" in str(small)


@pytest.mark.parametrize("count", [60, 400])
def test_definitions_that_each_use_the_last_twice(count):
    lines = [f"def d{n + 1} f x = d{n} f (d{n} f x)\n" for n in range(count)]
    source = "def d0 f x = f x\n" + "".join(lines) + f"<d{count} H, d{count} meas_all>"
    assert refusal(source, run=hoqlab.check).kind == "type"
    assert "2-qbit" in str(hoqlab.check(source.replace("meas_all", "CNOT")))


@pytest.mark.parametrize(
    "step", ["def d{1} x = d{0} (d{0} <x, x>)", "def d{1} x = let _ = d{0} (inl x) in d{0} (inr x)"]
)
def test_types_that_multiply_get_a_limit_error(step, monkeypatch):
    monkeypatch.setattr("hoqlab.frontend.limits.INFERENCE_STEPS", 20_000)
    source = "\n".join(["def d0 x = x", *(step.format(n, n + 1) for n in range(40))])
    source = source.replace("d0 x = x", "d0 x = *") if "inl" in step else source
    assert refusal(source, run=hoqlab.check).kind == "limit"


def test_deep_nesting():
    source = "(\\x. " * 3_000 + "H x" + ") x" * 2_999 + ") (new |0>)"
    assert str(hoqlab.check(source)) == "qbit"


def test_a_state_that_is_used_twice_gets_a_note():
    assert "no qubit is copied" in repr(hoqlab.run(r"\q. <H q, X q>"))
    assert "no qubit is copied" not in repr(hoqlab.run(r"\x. <x, x>"))


def test_an_answer_needs_no_labels():
    exercise = Exercise(type="2-qbit -o 2-qbit", like=r"\r:2-qbit. CNOT (H@1 r)")
    assert exercise.judge("def bell r = r |> H@1 |> CNOT")
    assert not exercise.judge(r"\r. H@1 r")
    assert Exercise(type="bit * qbit -o qbit * bit").judge(r"\<x, y>. <y, x>")
    assert not Exercise(type="qbit -o qbit * qbit").judge(r"\q. <q, q>")
    assert Exercise(like="I[3]@1", only=["H"]).judge(TWICE + "twice H@2")
    assert equivalent(r"\x. x", r"\b:bit. b") and not equivalent("H@1", "H[2]@2")


def tab_text(source, tab):
    return unescape(re.sub("<[^>]*>", "", hoq_tabs(program_of(source), DEFAULT, tab).live()))


def test_steps_shows_what_was_written_and_typing_what_was_inferred():
    source = TWICE + r"(\b. inl (twice H (new |0>))) tt"
    assert "λb. inl (" in tab_text(source, "Steps")
    assert "λb:bit. inl[⊤]" in tab_text(source, "Typing")
    assert "twice = λf:!(qbit ⊸ qbit). λx:qbit. f (f x)" in tab_text(source, "Typing")


@pytest.mark.parametrize(
    ("short", "sized", "argument"),
    [
        ("H@2", "H[2]@2", "(new |00>)"),
        ("CNOT@(3,1)", "CNOT[3]@(3,1)", "(new |000>)"),
        ("meas@2", "meas[3]@2", "(new |000>)"),
        ("meas_all", "meas_all[2]", "(new |00>)"),
        ("cmp", "cmp[1,2]", "<new |0>, new |00>>"),
    ],
)
def test_steps_shows_a_size_only_if_it_was_written(short, sized, argument):
    steps = tab_text(f"{short} {argument}", "Steps")
    assert f"{short} " in steps and sized not in steps
    assert sized in tab_text(f"{short} {argument}", "Typing")
    assert sized in tab_text(f"{sized} {argument}", "Steps")


def test_the_typing_of_a_refused_program_goes_into_the_definition(notebook):
    notebook.run("%%hoq\ndef dup x = <x, x>")
    notebook.run("%%hoq --types --expect-error\ndup (H (new |0>))")
    assert "x:qbit ⊢ <x, x> : ?" in unescape(notebook.html)
