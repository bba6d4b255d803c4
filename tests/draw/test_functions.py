"""What the output says a function does."""

import re
import time
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from examples import COIN, TELEPORT

import hoqlab
from hoqlab.draw.quantum.bloch_map import bloch_map_scene
from hoqlab.draw.shapes import Box, Circle, Line
from hoqlab.hoq.functions import channel

QTEL = TELEPORT.rpartition("\n")[0] + "\nqtel"
DEPHASE = r"\q:qbit. if meas q then new |0> else new |1>"
DAMP = """gate D[2] = ctrl(Ry(pi/2)) ; CNOT@(2,1)
\\q:qbit. let <_, r> = meas@2 (D (cmp <q, new |0>>)) in r"""
XOR = r"\a:bit. \b:bit. if a then b else if b then ff else tt"
FOREVER = "letrec spin (u:unit) : qbit = spin * in "


def said(source, **options):
    """The lines after the type, with single spaces."""
    return [" ".join(line.split()) for line in repr(hoqlab.run(source, **options)).split("\n")[1:]]


@pytest.mark.parametrize(
    ("source", "name"),
    [
        (QTEL, "the identity"),
        (r"(\f:!(qbit -o qbit). \x:qbit. f (f x)) S", "the gate `Z`"),
        ("H", "the gate `H`"),
        ("[[0.7071067812, 0.7071067812], [0.7071067812, -0.7071067812]]", "the gate `H`"),
        ("cmp[1,1]", "the identity on 2 qubits"),
        (r"\a:qbit. \b:qbit. <b, a>", "the gate `SWAP`"),
        (r"\q:qbit. Z (S q)", "the gate `S†`"),
        ("P(-pi/4)", "the gate `T†`"),
        (r"\q:qbit. X (Z (X q))", "the gate `Z`, up to the global phase −1"),
        (r"\q:qbit. X (Z q)", "the gate `Y`, up to the global phase −i"),
        ("Rz(pi/4)", "the gate `T`, up to the global phase exp(−iπ/8)"),
        ("Rx(2*pi)", "the identity, up to the global phase −1"),
        (r"\q:qbit. H (Rz(pi/3) (H q))", "the gate `Rx(pi/3)`"),
        (r"\q:qbit. X (Ry(0.3) (X q))", "the gate `Ry(-0.3)`"),
        ("P(1)", "the gate `P(1)`"),
        ("Rz(5*pi/3)", "the gate `Rz(5*pi/3)`"),
        ("gate G[2] = H ⊗ H ; CNOT ; H ⊗ H\nG", "the gate `CNOT@(2,1)`"),
        ("gate G[3] = H@1 ; ctrl(CZ) ; H@1\nG", "the gate `CCX@(2,3,1)`"),
        ("gate G[2] = ctrl(S)\nG", "the gate `CP(pi/2)`"),
        ("gate G[3] = CNOT@(3,2) ; CCX ; CNOT@(3,2)\nG", "the gate `ctrl(SWAP)`"),
        ("gate G[3] = H@1 ; T@3\nG", "the gate `H ⊗ I ⊗ T`"),
        ("X[3]@2", "the gate `X@2`"),
        ("Rx(1e-7)", "a unitary on 1 qubit"),
        ("gate G[2] = H@1 ; CNOT\nG", "a unitary on 2 qubits"),
        # The two branches differ by the phase −1, so the function has no phase of its own.
        (rf"\q:qbit. if {COIN} then X (Z (X q)) else Z q", "the gate `Z`"),
        (f"letrec f (q:qbit) : qbit = if {COIN} then T q else f q in f", "the gate `T`"),
    ],
)
def test_a_unitary_is_named(source, name):
    assert said(source)[0] == f"It is {name}."


def test_a_column_of_the_matrix_is_an_input():
    # S·H, whose transpose is H·S.
    assert said(r"\q:qbit. S (H q)")[1:4] == ["|0⟩ |1⟩", "|0⟩ 1/√2 1/√2", "|1⟩ i/√2 −i/√2"]
    measuring = rf"\q:qbit. if {COIN} then Y q else X (Z q)"
    assert said(measuring)[2:4] == ["|0⟩ 0 −i", "|1⟩ i 0"]


@pytest.mark.parametrize(
    ("source", "shape", "image"),
    [
        (DEPHASE, "to a line", "0, 0, z"),
        (rf"\q:qbit. if {COIN} then q else S q", "sphere", "x/2 − y/2, x/2 + y/2, z"),
        (DAMP, "sphere", "x/√2, y/√2, z/2 + ½"),
        (r"\q:qbit. new [1/sqrt(2), -i/sqrt(2)]", "to a point", "0, −1, 0"),
        (r"\q:qbit. new [[0.5, 0], [0, 0.5]]", "to a point", "0, 0, 0"),
        (
            rf"\q:qbit. if {COIN} then q else if {COIN} then X q else Z q",
            "to a disc",
            "x/2, 0, z/2",
        ),
    ],
)
def test_the_image_of_the_bloch_sphere(source, shape, image):
    headline, formula, *_ = said(source)
    assert headline.endswith(f"{shape}.") and formula == f"(x, y, z) ↦ ({image})"


def test_where_four_states_go():
    assert said(DAMP)[3:7] == [
        "|0⟩ ↦ |0⟩ (0, 0, 1)",
        "|1⟩ ↦ fully mixed (0, 0, 0)",
        "|+⟩ ↦ mixed (1/√2, 0, ½)",
        "|+i⟩ ↦ mixed (0, 1/√2, ½)",
    ]


def test_the_ellipsoid_is_drawn_to_scale():
    scene = bloch_map_scene(np.eye(3) / 4, np.zeros(3))
    sphere = [shape for shape in scene.shapes if isinstance(shape, Circle) and shape.radius > 9][-1]
    filled = [shape for shape in scene.shapes if isinstance(shape, Line) and shape.pen.fill][-1]
    distances = np.linalg.norm(np.array(filled.points) - sphere.centre, axis=1)
    assert np.allclose(distances, sphere.radius / 4)


def test_labels_stay_apart_and_inside_the_picture():
    chance = np.random.default_rng(0)
    for _ in range(100):
        size, way = chance.choice([0, 0.03, 0.1, 0.3, 0.9]), chance.normal(size=3)
        linear = np.linalg.qr(chance.normal(size=(3, 3)))[0] * chance.choice([0, size], 3)
        scene = bloch_map_scene(linear, (1 - size) * way / np.linalg.norm(way))
        boxes = [
            (np.array(shape.corner), np.add(shape.corner, (shape.width, shape.height)))
            for shape in scene.shapes
            if isinstance(shape, Box)
        ]
        assert all(
            min(low) >= 0 and all(high <= (scene.width, scene.height)) for low, high in boxes
        )
        assert not any(all(a < d) and all(c < b) for (a, b), (c, d) in combinations(boxes, 2))


@pytest.mark.parametrize(
    ("source", "rows"),
    [
        (
            XOR,
            "tt (0) tt (0) ↦ tt (0); tt (0) ff (1) ↦ ff (1); "
            "ff (1) tt (0) ↦ ff (1); ff (1) ff (1) ↦ tt (0)",
        ),
        (
            r"\b:bit. if b then ff else meas (Ry(pi/3) (new |0>))",
            "tt (0) ↦ ff (1) 1; ff (1) ↦ tt (0) ¾ = 0.75; ff (1) ¼ = 0.25",
        ),
        ("meas", "|0⟩ ↦ tt (0) 1; |1⟩ ↦ ff (1) 1; |+⟩ ↦ tt (0) ½ = 0.5; ff (1) ½ = 0.5"),
        ("meas[2]@2", "|00⟩ ↦ ⟨tt, qbit⟩ (0) |0⟩; |01⟩ ↦ ⟨ff, qbit⟩ (1) |0⟩"),
        (r"\b:bit. \q:qbit. if b then q else H q", "ff (1) |0⟩ ↦ |+⟩; ff (1) |1⟩ ↦ |−⟩"),
        (r"\s:unit + qbit. s", "inl ∗ ↦ inl ∗; inr |0⟩ ↦ inr qbit |0⟩"),
        (
            rf"\u:unit. if {COIN} then <new |0>, new |0>> else <new |1>, new |1>>",
            "joint state; ∗ ↦ ⟨qbit, qbit⟩ mixed: ½ of |00⟩, ½ of |11⟩",
        ),
        # It keeps each basis state, as the identity does.
        (rf"\r:2-qbit. if {COIN} then r else CZ r", "|10⟩ ↦ |10⟩; |11⟩ ↦ |11⟩; These do not"),
    ],
)
def test_tables(source, rows):
    assert rows in "; ".join(said(source))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (FOREVER + r"\q:qbit. if meas (Ry(1e-7) (new |0>)) then q else spin *", "may never end"),
        (r"\q:qbit. if meas (new [[0.5, 0], [0, 0]]) then q else q", "probability is lost"),
        (
            r"letrec f (g:!(qbit -o qbit)) : qbit -o qbit = if meas (Ry(0.01) (new |0>)) then g "
            r"else f (\q:qbit. g q) in f I",
            "unresolved",
        ),
        (r"\q:qbit. if meas (Ry(1e-5) (new |0>)) then q else Z q", "shrinks"),
        (f"if {COIN} then I else Z", "over all outcomes"),
        (r"\q:!qbit. q", "several preparations"),
        (r"\f:qbit -o qbit. f", "takes a function"),
        ("H[4]@1", "more than 3 qubits"),
        (r"\b:bit. " * 6 + "b", "more than 32 inputs"),
        (r"\u:unit. " * 200 + "u", "too large"),
        ("def twice f q = f (f q)\n" + "twice (" * 14 + "H" + ")" * 14, "not worked out"),
        (r"\q:qbit. let _ = H@1 (new |" + "0" * 24 + ">) in q", "not worked out"),
    ],
    ids=lambda text: text[:40],
)
def test_it_claims_no_more_than_is_known(source, words):
    text = " ".join(said(source))
    assert words in text and not re.search("identity|unitary|the gate", text)


def test_a_summary_does_not_depend_on_the_clock(monkeypatch):
    ticks = iter(range(0, 10**9, 100))
    for clock in ("monotonic", "thread_time", "process_time", "perf_counter"):
        monkeypatch.setattr(time, clock, lambda: next(ticks))
    assert "identity" in repr(hoqlab.run(QTEL))


def test_it_is_worked_out_once_and_only_for_display(monkeypatch):
    runs, run = [], channel.behaviour
    monkeypatch.setattr(channel, "behaviour", lambda *given: runs.append(given) or run(*given))
    result = hoqlab.run(DEPHASE)
    assert result.distribution == {"fun": 1.0} and not runs
    assert "Bloch" in repr(result) and "Choi matrix" in result._repr_html_() and len(runs) == 4


@pytest.mark.parametrize(
    ("source", "words"),
    [(QTEL, "identity"), (DAMP, "from |+i⟩"), (XOR, "input 2"), (r"\q:!qbit. q", "No matrix or")],
)
def test_every_form_says_it(source, words, notebook):
    result = hoqlab.run(source)
    assert notebook.run(f"%%hoq\n{source}").success and words in notebook.html
    assert words in "".join(ElementTree.fromstring(result.svg()).itertext())
    assert any(words in text.get_text() for text in result.figure().axes[0].texts)
