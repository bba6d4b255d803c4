"""The model against the evaluator (Cor. 6.9), and against the paper's examples."""

import sys
from itertools import islice, product

import numpy as np
import pytest
from examples import CASES, COIN, SOURCES, TELEPORT, TOSS_UNTIL_TT, program_of
from generator import BIT, programs
from hostile import DEEP, doubling
from hypothesis import given, settings

import hoqlab
from hoqlab.goi.semantics.interpretation import interpret

RUNNABLE = [case for case in CASES if "error" not in case]


def by_reduction(source):
    totals = {}
    for branch in hoqlab.run(source).branches:
        matrix = np.array([[branch.weight]])
        for state in branch.states:
            matrix = np.kron(matrix, state._register.trace * np.asarray(state))
        totals[branch.value] = totals.get(branch.value, 0) + matrix
    return {value: matrix for value, matrix in totals.items() if matrix.any()}


def assert_adequate(source):
    denotation, expected = hoqlab.denote(source), by_reduction(source)
    assert denotation.complete and denotation.sums.keys() == expected.keys()
    for value, total in denotation.sums.items():
        assert np.atleast_2d(total) == pytest.approx(expected[value], abs=1e-9)


@pytest.mark.parametrize("case", RUNNABLE, ids=lambda case: case["id"])
def test_case(case):
    if case["id"].startswith("loop-"):
        expected = [case["distribution"].get(bit, 0) for bit in ("tt", "ff")]
        assert hoqlab.denote(case["source"]).weights == pytest.approx(expected, abs=1e-9)
    else:
        assert_adequate(case["source"])
        assert hoqlab.denote(case["source"]).weights == pytest.approx(
            hoqlab.run(case["source"]).weights
        )


@given(programs(BIT))
@settings(max_examples=300)
def test_generated_bits(program):
    assert hoqlab.denote(program[0]).weights == pytest.approx(
        hoqlab.run(program[0]).weights, abs=1e-9
    )


@given(programs())
@settings(max_examples=150)
def test_generated_programs_of_any_type(program):
    assert_adequate(f"({program[0]} : {program[1]})")


@given(programs(depth=2))
@settings(max_examples=60)
def test_a_fresh_trip_fetches_the_label_that_shared_trips_do(program):
    denotation = hoqlab.denote(program[0])
    edges = list(islice(denotation._model.edges(), 24))
    assert edges
    for edge in edges:
        expected = edge.label.trace * edge.label.density() if edge.label else np.zeros((1, 1))
        assert np.atleast_2d(denotation.tree.label(edge.path)) == pytest.approx(expected)


def operations(source, path, token):
    trip = hoqlab.denote(source, token=token, max_moves=60_000).trip(path)
    return [(move.operation, move.matrix.round(9).tolist()) for move in trip if move.operation]


def test_both_tokens_pick_up_the_same_operations():
    compared = []

    @given(programs(depth=1))
    @settings(max_examples=50)
    def compare(program):
        edges = islice(hoqlab.denote(program[0])._model.edges(), 20)
        for path in [edge.path for edge in edges if edge.label][:1]:
            try:
                plain = operations(program[0], path, "plain")
            except hoqlab.HoqError:
                continue
            assert plain == operations(program[0], path, "jumping")
            compared.append(len(plain))

    compare()
    assert len(compared) >= 20 and max(compared) >= 4


def test_the_plain_token_on_the_coin():
    """Example 5.39."""
    assert [name for name, _ in operations(COIN, "11", "plain")] == ["1", "|0⟩", "H", "⟨1|"]
    coin = hoqlab.denote(COIN, token="plain")
    assert coin.weights == pytest.approx((0.5, 0.5)) and coin.complete
    labels = [coin.tree.label(path) for path in ("0", "1", "00", "01", "10", "11", "000")]
    assert labels == pytest.approx([0, 0, 0.5, 0, 0, 0.5, 0])


def test_the_plain_token_says_when_it_runs_out():
    denotation = hoqlab.denote(TELEPORT, token="plain", max_moves=5_000)
    assert not denotation.complete and 'token="jumping"' in repr(denotation)
    with pytest.raises(hoqlab.HoqError, match='token="jumping"'):
        denotation.tree.label("000")


def test_teleportation_gives_a_quarter_of_rho_on_each_path():
    ket = np.array([np.cos(0.5), -1j * np.sin(0.5)])
    tree = hoqlab.denote(TELEPORT).tree
    for outcomes in product("01", repeat=2):
        assert tree.label("".join(outcomes) + "0") == pytest.approx(np.outer(ket, ket.conj()) / 4)


def test_lower_bounds_rise_with_depth():
    for depth in (0, 1, 2, 40):
        denotation = hoqlab.denote(TOSS_UNTIL_TT, depth=depth)
        assert denotation.weights == pytest.approx((1 - 2**-depth, 0), abs=1e-13)
        assert not denotation.complete
    assert hoqlab.denote(COIN, depth=1).complete
    assert denotation.tree.label("1" * 39 + "00") == pytest.approx(2**-40)


@pytest.mark.parametrize("depth", range(4))
def test_the_drawn_tree_has_just_the_labels_that_are_summed(depth):
    lines = repr(hoqlab.denote(TOSS_UNTIL_TT, depth=depth).tree).split("\n")
    labels = [line.split()[1] for line in lines if " for " in line]
    assert [label for label in labels if label != "0"] == ["½", "¼", "1/8"][:depth]


def test_a_trip_is_lazy_and_can_be_replayed():
    trip = hoqlab.denote(SOURCES["loop-never-ends"]).trip("0")
    first, again = ([repr(move) for move in islice(trip, 500)] for _ in range(2))
    assert first == again and len(first) == 500
    moves = list(hoqlab.denote(COIN).trip("00"))
    gate = next(move for move in moves if move.operation == "H")
    assert (gate.place, gate.direction, gate.address) == ("Q[H] in H (Ax.2)", "↓", "0")
    assert len(gate.copies) == 1 and moves[-1].direction == "↑"


def test_each_node_remembers_its_subterm_and_rule():
    net = interpret(program_of(r"(\x:qbit. x) (new |0>)"))
    assert {(node.origin.text.strip("()"), node.origin.derivation.rule) for node in net.walk()} >= {
        ("x", "Ax.1"),
        (r"\x:qbit. x", "⊸.I₂"),
        ("new |0>", "Ax.2"),
    }


def reducers_called_by(work):
    """Each function that runs, of the evaluator, of the stepper, or for substituting in a term."""
    called = set()

    def note(frame, event, argument):
        called.add(f"{frame.f_globals.get('__name__')}.{frame.f_code.co_name}")

    sys.setprofile(note)
    try:
        work()
    finally:
        sys.setprofile(None)
    reducers = ("hoqlab.hoq.evaluation.", "hoqlab.hoq.stepper.", "hoqlab.hoq.terms.substitute")
    return {name for name in called if name.startswith(reducers)}


def test_the_model_never_reduces():
    def read_the_model():
        assert hoqlab.denote(SOURCES["example-5.40"]).weights == pytest.approx((2 / 3, 1 / 3))
        assert hoqlab.denote(TOSS_UNTIL_TT, depth=2).weights == pytest.approx((3 / 4, 0))
        assert hoqlab.denote("tt", token="plain").weights == (1, 0)
        assert np.trace(hoqlab.denote(TELEPORT).tree.label("000")) == pytest.approx(1 / 4)

    assert not reducers_called_by(read_the_model)
    # The same watch does see each of the three at work.
    seen = reducers_called_by(lambda: repr(hoqlab.run(TELEPORT).steps()))
    assert {name.split(".")[2] for name in seen} == {"evaluation", "stepper", "terms"}


@pytest.mark.parametrize("name", DEEP)
def test_deep_nesting(name):
    assert hoqlab.denote(DEEP[name]).weights == pytest.approx((1, 0))


def test_definitions_that_double_are_shared():
    source = doubling("def", "X", "\\q:qbit. {0} ({0} q)") + "meas (d60 (new |0>))"
    assert not hoqlab.denote(source, max_moves=20_000).complete


def test_the_two_sides_are_shown():
    assert repr(hoqlab.denote(SOURCES["example-5.40"])).splitlines()[1:] == [
        "value  by reduction  by tokens",
        "tt     ⅔ = 0.6667    ⅔ = 0.6667",
        "ff     ⅓ = 0.3333    ⅓ = 0.3333",
        "The two sides agree, as adequacy says they must.",
    ]
    assert "lower bound" in hoqlab.denote(TOSS_UNTIL_TT, depth=3)._repr_html_()


@pytest.mark.parametrize(
    "call",
    [
        lambda: hoqlab.denote(COIN, depth=-1),
        lambda: hoqlab.denote(COIN, token="fast"),
        lambda: hoqlab.denote(COIN).trip(""),
        lambda: hoqlab.denote(COIN).tree.label("02"),
        lambda: hoqlab.denote("<new |0000>, new |0000>>", max_qubits=6).sums,
    ],
)
def test_bad_calls(call):
    with pytest.raises(hoqlab.HoqError):
        call()
