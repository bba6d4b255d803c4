"""The pictures of tree(M), of a program's pipes, and of adequacy."""

import re
from xml.etree import ElementTree

import pytest
from examples import COIN, SOURCES, TELEPORT
from generator import programs
from hypothesis import given, settings
from textbook import DEUTSCH, TEXTBOOK, TOSS

import hoqlab
from hoqlab.draw.net import adequacy, result_tree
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
    html = adequacy.progress_html(model, adequacy.by_reduction(model, 20_000), fetched)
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
    scene = result_tree.scene_of(hoqlab.denote(TELEPORT)._model)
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


def test_different_states_are_not_both_called_rho():
    said = repr(hoqlab.denote("meas@1 (CNOT (new |+0>))").pipes())
    assert said.count("tr ½") == 2 and "ρ" not in said


def test_where_qubits_are_dropped_the_token_starts_on_a_possible_value():
    model = hoqlab.denote(DEUTSCH + "deutsch CNOT")._model
    assert adequacy.likeliest_value(model) == "ff"  # CNOT is balanced.
    totals = adequacy.by_reduction(model, 1_000)
    assert "not probabilities" in adequacy.progress_html(model, totals, model.outline)
