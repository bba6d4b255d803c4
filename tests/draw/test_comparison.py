"""What the model's views claim: agreement for what was compared, and weights as weights."""

import re

import pytest
from examples import COIN, program_of
from generator import BIT, programs
from hypothesis import given, settings
from textbook import DEUTSCH, TELEPORTATION, TWICE

import hoqlab
from hoqlab.draw.net import adequacy
from hoqlab.draw.net.probabilities import Reduced
from hoqlab.frontend.limits import DEFAULT
from hoqlab.goi.semantics.model import Model
from hoqlab.goi.state_operations import Transform
from hoqlab.hoq.dropped import Dropped
from hoqlab.notebook.explorer.hoq_tabs import hoq_tabs

# CNOT kicks the phase back, so the outcome is 1.
KICKBACK = "let <a, r> = new |+-> |> CNOT |> H@1 |> meas@1 in a"
LEFT = "let <a, r> = meas@1 (Ry(pi/3)@1 (new |0+>)) in "


@pytest.mark.parametrize(
    ("source", "claim"),
    [
        (COIN, "agree, as adequacy says"),
        ("H (new |0>)", "agree on the matrix"),
        ("<tt, ff>", "agree on the weight"),
        ("H", "agree as channels: the realizer was applied to 4 inputs"),
        (TELEPORTATION + "qtel", "agree as channels"),
        (
            r"\b:bit. \s:qbit + unit. \r:qbit. <r, s, b>",
            "agree as channels: the realizer was applied to 40 inputs",
        ),
        (TWICE + "twice", "observed at first order"),
        ("<H, new |0>>", "observed at first order"),
        (r"\q:!qbit. <q, q>", "observed at first order"),
        ("H[4]@1", "over 64 inputs"),
        ("letrec f (q:qbit) : qbit = f q in f", "lower bound"),
    ],
    ids=range(11),
)
def test_agreement_is_claimed_only_for_what_was_compared(source, claim):
    said = repr(hoqlab.denote(source, max_moves=200_000))
    assert claim in said
    assert [word in said for word in ("agree", "adequacy")] == [
        word in claim for word in ("agree", "adequacy")
    ]


@pytest.mark.parametrize("source", ["Z", "Z (new |+>)"])
def test_a_token_that_skipped_a_gate_would_be_found_out(source, monkeypatch):
    monkeypatch.setattr(Transform, "act", lambda self, carried: carried)
    assert "The two sides differ" in repr(hoqlab.denote(source))


def weights_once_measured(source):
    totals = Model(Dropped(program_of(source)).measured, DEFAULT).totals()
    return {value: total.mass for value, total in totals.items()}


@pytest.mark.parametrize(
    "source",
    [
        LEFT + "a",
        LEFT + "if a then (let _ = meas r in tt) else ff",
        LEFT + "let <_, _> = <new |1>, H r> in a",
        LEFT + "let p = <tt, inl[bit] r> in a",
        LEFT + r"(\<_, b>. b) <r, a>",
        LEFT + "letrec f q = a in f r",
        "def first r = let <a, _> = meas@1 r in a\n(first (Ry(pi/3)@1 (new |000>)) : bit)",
    ],
)
def test_measuring_what_is_dropped_gives_the_probabilities(source):
    assert hoqlab.denote(source).weights != pytest.approx((3 / 4, 1 / 4))
    assert weights_once_measured(source) == pytest.approx({"tt": 3 / 4, "ff": 1 / 4})
    assert "agree, as adequacy" in hoqlab.denote(source)._repr_html_().partition("<details>")[2]


def test_measuring_what_is_dropped_on_generated_programs():
    changed = []

    @given(programs(BIT))
    @settings(max_examples=60)
    def check(program):
        dropped = Dropped(program_of(program[0]))
        if not (dropped.may_hold_back or dropped.has_a_short_trace):
            found, run = weights_once_measured(program[0]), hoqlab.run(program[0]).distribution
            for bit in ("tt", "ff"):
                assert found.get(bit, 0) == pytest.approx(run.get(bit, 0), abs=1e-9)
            changed.append(bool(dropped.names))

    check()
    assert sum(changed) >= 3


def test_a_register_deep_in_a_dropped_tuple():
    said = repr(hoqlab.denote(LEFT + f"let p = <{'tt, ' * 400}r> in a").pipes())
    assert "tt: weight 1, probability ¾" in said and "dropped `p`" in said


def text_of(html):
    return " ".join(re.sub("<script.*?</script>|<[^>]*>", " ", html).split())


def test_probabilities_stand_beside_weights_that_differ():
    denotation = hoqlab.denote(KICKBACK)
    assert [line.split() for line in repr(denotation).splitlines()[2:4]] == [
        ["tt", "1", "1", "0"],
        ["ff", "1", "1", "1"],
    ]
    assert "tt: weight 1, probability 0" in repr(denotation.pipes())
    for picture in (denotation, denotation.pipes()):
        assert "never fetches the dropped `r`" in repr(picture)
        assert "not probabilities" in picture.svg()
    in_a_function = hoqlab.denote(LEFT + r"let f = \u:unit. r in a")
    assert "¾" in repr(in_a_function) and "<details" not in in_a_function._repr_html_()
    for source in (COIN, "let q = H (new |0>) in tt"):
        assert "probabilit" not in repr(hoqlab.denote(source)) + repr(hoqlab.denote(source).pipes())


@pytest.mark.parametrize(
    ("tab", "as_written", "measured"),
    [("Diagram", "tt 1 1 0 ff 1 1 1", "tt 0 ✓ 0 ff 1 ✓ 1"), ("Pipes", "tt 1 0", "CNOT on q1, q2")],
)
def test_the_switch_measures_the_dropped_register(tab, as_written, measured):
    tabs = hoq_tabs(program_of(KICKBACK), DEFAULT, tab)
    assert "Measure the dropped r" in text_of(tabs.live())
    tabs.act("fetch")
    for wanted, unwanted in [(as_written, measured), (measured, as_written)] * 2:
        assert wanted in text_of(tabs.live()) and unwanted not in text_of(tabs.live())
        tabs.act("measure")


def test_where_qubits_are_dropped_the_token_starts_on_a_possible_value():
    reduced = Reduced(hoqlab.denote(DEUTSCH + "deutsch CNOT")._model)
    assert adequacy.likeliest_value(reduced) == "ff"  # CNOT is balanced.
