"""The pictures of tree(M), of a program's pipes, and of adequacy."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from examples import COIN, SOURCES, TELEPORT
from generator import programs
from hypothesis import given, settings
from textbook import DEUTSCH, TELEPORTATION, TEXTBOOK, TOSS, TWICE

import hoqlab
from hoqlab.draw.net import adequacy, result_tree
from hoqlab.draw.net.probabilities import Reduced
from hoqlab.goi.semantics.outline import loose_ends
from hoqlab.goi.semantics.routes import likeliest_path

GROVER = TEXTBOOK["grover"]


def lines(picture):
    return repr(picture).splitlines()


def words(svg):
    return [each.text for each in ElementTree.fromstring(svg).iter() if each.tag.endswith("text")]


def test_a_small_tree_keeps_its_zeros():
    tree = hoqlab.denote(COIN).tree
    assert lines(tree) == ["00: ½ for tt", "01: 0 for ff", "10: 0 for tt", "11: ½ for ff"]
    assert tree.graphviz().source.count("->") == 6


def test_grovers_tree_has_every_label():
    # Two rounds on 8 items give 121/128, and the other seven share the rest.
    shown = lines(hoqlab.denote(GROVER).tree)
    assert shown.pop(5) == "1011010: 0.9453 for ⟨ff, tt, ff⟩"
    assert [line.split()[1] for line in shown] == ["1/128"] * 7


@pytest.mark.parametrize(
    ("source", "path"),
    [
        (GROVER, "1011010"),
        (TELEPORT, "010"),
        (TEXTBOOK["teleportation"], "110"),
        ("meas (Ry(2) (new |0>))", "11"),
        ("meas_all (new |1101101110>)", "1101101110" * 2 + "0"),
        ("letrec f (u:unit) : bit = if meas (Ry(0.01) (new |0>)) then f u else tt in f *", "10"),
        (DEUTSCH + "deutsch", "0"),
    ],
    ids=[
        "Grover",
        "I is no correction",
        "X and Z",
        "biased",
        "ten qubits",
        "rare exit",
        "function",
    ],
)
def test_the_token_starts_on_the_likeliest_path(source, path):
    assert likeliest_path(hoqlab.denote(source)._model) == path


@given(programs(depth=2))
@settings(max_examples=60)
def test_an_outline_with_no_loose_end_has_all_the_weight(program):
    denotation = hoqlab.denote(program[0])
    outline = denotation._model.outline
    drawn = sum(edge.weight for edge in outline)
    whole = sum(total.mass for total in denotation._model.totals().values())
    assert drawn == pytest.approx(whole) or (drawn < whole and loose_ends(outline))
    for picture in (denotation.tree, denotation.pipes()):
        is_said = {"Only the likeliest paths found are drawn.", "No label but 0 was found."}
        assert is_said.isdisjoint(words(picture.svg())) or loose_ends(outline)


def progress(source, how_many=None):
    model = hoqlab.denote(source, max_moves=200_000)._model
    fetched = (
        [edge for edge in model.outline if edge.weight][:how_many] if how_many else model.outline
    )
    html = adequacy.progress_html(Reduced(model), fetched)
    return re.sub("<[^>]*>", " ", html)


def test_a_partial_sum_says_so():
    assert "partial sum, with 7 labels other than 0 to go" in progress(GROVER, 1)
    assert "partial" not in progress(GROVER) and progress(GROVER).count("✓") == 8
    assert "partial sum: there may be labels" in progress(TOSS, 4)
    assert "partial sum: the tree was not read" in progress(SOURCES["loop-half-diverges"])


def test_every_label_is_added_up_though_not_all_are_drawn():
    # CHSH is won with cos²(π/8), and its 16 paths are more than are drawn.
    assert re.search(r"tt +0.8536 ✓ .* ff +0.1464 ✓", progress(TEXTBOOK["chsh played"]))


def test_teleportation_is_one_piping_that_names_its_qubits():
    assert lines(hoqlab.denote(TEXTBOOK["teleportation"]).pipes()) == [
        "new |00⟩ on q2, q3 → H on q2 → CNOT on q2, q3 → new |0⟩ on q1 → Ry(pi/3) on q1 → S on q1"
        " → CNOT on q1, q2 → H on q1",
        "  ⟨0| on q1",
        "    ⟨0| on q2 → edge 000: ρ/4",
        "    ⟨1| on q2 → X on q3 → edge 010: ρ/4",
        "  ⟨1| on q1",
        "    ⟨0| on q2 → Z on q3 → edge 100: ρ/4",
        "    ⟨1| on q2 → X on q3 → Z on q3 → edge 110: ρ/4",
    ]
    assert "G on q3, q1" in repr(hoqlab.denote(TEXTBOOK["out of order"]).pipes())


@pytest.mark.parametrize(
    ("source", "questions"),
    [
        (COIN, []),
        (GROVER, []),
        (TELEPORT, ["Why this order?"]),
        (TOSS, ["Why do later steps come first?"]),
        (DEUTSCH + "deutsch CNOT", ["Why is a measurement missing?"]),
    ],
    ids=["coin", "Grover", "teleportation", "loop", "Deutsch"],
)
def test_an_order_that_is_not_the_programs_is_explained(source, questions):
    assert re.findall(r"Why [\w ]+\?", hoqlab.denote(source).pipes()._repr_html_()) == questions


def test_what_is_left_out_is_said():
    loop = hoqlab.denote(TOSS)
    for picture in (loop.tree, loop.pipes()):
        assert "Only the likeliest paths found are drawn." in words(picture.svg())
    diverging = hoqlab.denote(SOURCES["loop-half-diverges"], max_moves=50_000)
    assert "no end found" in words(diverging.tree.svg()) and "no end" in repr(diverging.pipes())


def test_teleportations_tree_fits_beside_the_net():
    scene = result_tree.edges_scene(hoqlab.denote(TELEPORT)._model.outline)
    assert scene.width <= 380 and scene.height <= 170


def test_the_adequacy_comparison_is_a_picture(tmp_path):
    hoqlab.denote(GROVER).save(file := tmp_path / "adequacy.svg")
    shown = words(file.read_text("utf-8"))
    assert shown.count("0.9453") == 3 and "by tokens: Σ of labels" in shown
    assert "lower bound" in " ".join(words(hoqlab.denote(TOSS, depth=2).svg()))


def test_the_comparison_keeps_its_heaviest_rows():
    turns = "".join(f" |> Ry(2.5)@{qubit}" for qubit in range(1, 6))
    said = repr(hoqlab.denote(f"new |00000>{turns} |> meas_all"))
    # sin¹⁰(1.25)
    assert said.count("0.5924") == 2 and "16 more values" in said


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("X (new [0.8, 0.6])", ["ρ", "σ"]),
        ("X (X (new [0.8, 0.6]))", ["ρ", "ρ"]),
        ("Z (new [0, -1])", ["ρ", "ρ"]),
        ("meas@1 (CNOT (new |+0>))", ["ρ/2", "σ/2"]),
        ("cmp <new [0.8, 0.6], new [0.6, 0.8]>", ["σ", "ρ", "τ"]),
        (TELEPORTATION + "qtel (new [0.8, 0.6])", ["ρ"] + ["ρ/4"] * 4),
        (TELEPORTATION + "X (qtel (new [0.8, 0.6]))", ["ρ"] + ["σ/4"] * 4),
        (
            TELEPORTATION.replace("else Z q", "else q") + "qtel (new [0.8, 0.6])",
            ["ρ", "ρ/4", "ρ/4", "σ/4", "σ/4"],
        ),
    ],
    ids=range(8),
)
def test_states_share_a_name_only_if_they_are_equal(source, names):
    assert re.findall(r"[ρστ]\S*", repr(hoqlab.denote(source).pipes())) == names


def test_different_matrices_have_different_names():
    one, other = (np.roll(np.eye(4, dtype=int), by, 0).tolist() for by in (1, 2))
    said = repr(hoqlab.denote(f"new |00> |> {one} |> {other} |> {one}").pipes())
    assert re.findall(r"U\S*", said) == ["U", "U₂", "U"]


@pytest.mark.parametrize(
    "source",
    [
        TEXTBOOK["chsh played"],
        "<meas (new |+>), meas (new |->)>",
        "letrec go q = let <a, q> = meas@1 (CNOT (cmp <new |+>, q>)) in if a then q else go q "
        "in go (new |1>)",
    ],
    ids=["CHSH", "two coins", "a loop"],
)
def test_qubits_have_the_circuits_numbers(source):
    made = [each.wires for each in hoqlab.circuit(source).operations if each.kind == "new"]
    named = re.findall(r"new \S+ on (q[q\d, ]*\d)", repr(hoqlab.denote(source).pipes()))
    assert len(made) > 1 and {*named} == {", ".join(f"q{n}" for n in each) for each in made}


def test_the_pipes_of_a_function_say_to_apply_it():
    pipes = hoqlab.denote(TWICE + "twice H").pipes()
    assert "apply it" in repr(pipes) and "hoq-pipe" not in pipes.svg()
