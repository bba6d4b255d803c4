"""What is said of a token's trip."""

import re

import pytest
from examples import CASES, COIN, TELEPORT
from textbook import DEUTSCH, TEXTBOOK, TOSS, rounds

import hoqlab
from hoqlab.draw.net.captions import caption
from hoqlab.draw.net.token_story import Story
from hoqlab.goi.folding.folded_trip import fold_trip
from hoqlab.goi.folding.open_boxes import OpenBoxes

PROGRAMS = {
    **{case["id"]: case["source"] for case in CASES if "error" not in case},
    **TEXTBOOK,
    "many measurements": rounds(7),
}


def story_of(source, path=None, token="jumping", boxes=25):
    model = hoqlab.denote(source, max_moves=100_000)._model
    path = path or next((edge.path for edge in model.edges() if edge.label), "0")
    folding = OpenBoxes(model.tree, boxes=boxes).folding
    trip = fold_trip(model.trip(path, token, 30_000), folding)
    return Story(trip, folding, path, model.state_names), trip.stops, folding


def sentences(*arguments, **options):
    return list(story_of(*arguments, **options)[0].steps.values())


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_state_comes_within_eight_steps_and_only_the_program_is_named(name):
    story, stops, folding = story_of(PROGRAMS[name])
    assert len(story.steps) >= 2
    operations = [at for at, stop in enumerate(stops[:-1]) if stop.move._carried.qubits]
    assert not operations or operations[0] in list(story.steps)[:9]
    assert {
        at for at, stop in enumerate(stops[:-1]) if stop.move.operation not in (None, "0", "1")
    } <= set(story.steps)
    on_the_screen = " ".join([PROGRAMS[name], *map(caption, folding.boxes)])
    known = {*re.findall(r"\w+", on_the_screen), "tt", "ff", "then", "else", "meas"}
    for at in range(len(stops)):
        assert known.issuperset(re.findall(r"`([a-z_]\w*)`", story.sentence(at)))


def test_teleportation():
    wanted = [
        "goes in with the number 1",
        "calls `qtel`",
        "calls `Bellmeasure`",
        "In `Bellmeasure`, it comes to `meas[3]@1`, and takes outcome 1",
        "In `Bellmeasure`, it comes to `meas[2]@1`, and takes outcome 0",
        "In `corr`, it matches `b0`, and takes the second arm",
        "In `corr`, it matches `b1`, and takes the first arm",
        "goes back for the qubits",
        *["In `EPR`, it picks up"] * 2,
        "the gate `U0`",
        "picks up `new |0⟩`",
        "the gate `Rx(1)` to its first qubit",
        "the gate `U1`",
        "where qubit 1 is 1",
        "where qubit 1 is 0",
        "In `corr`, it applies the gate `Z`",
        "comes out with ρ/4",
    ]
    for words, sentence in zip(wanted, sentences(TELEPORT, "100"), strict=True):
        assert words in sentence


def test_the_story_is_the_same_however_the_net_is_folded():
    assert sentences(TOSS, "1100", boxes=1) == sentences(TOSS, "1100", boxes=200)


@pytest.mark.parametrize(
    ("source", "path", "words"),
    [
        (COIN, "10", "ends with the value `ff`"),
        (COIN, "10", "asks for the other value"),
        (COIN, "1", "the tree goes on below"),
        (TOSS, "100", "is `ff`, and takes the `else` arm"),
        (TOSS, "111111100", "3 more measurements, and takes the outcomes that its path names: 110"),
        (TEXTBOOK["grover"], "1011010", "ends with the value `<ff, tt, ff>`"),
        (TEXTBOOK["twice alone"], "0", "is a function"),
        (DEUTSCH + "deutsch CNOT", "11", "none are fetched"),
    ],
)
def test_it_says(source, path, words):
    assert words in " ".join(sentences(source, path))


def test_the_plain_token_tells_each_operation_once():
    jumping = [each for each in sentences(COIN, "11") if "takes outcome" not in each]
    assert sentences(COIN, "11", token="plain") == jumping
