"""The fast machine against arithmetic, and against the reduction tree."""

import numpy as np
import pytest
from examples import CASES, COIN, program_of
from generator import BIT, programs
from hypothesis import given, settings
from hypothesis import strategies as st

import hoqlab
from hoqlab.frontend.limits import DEFAULT
from hoqlab.hoq.evaluation.paths import Follow, Status
from hoqlab.hoq.evaluation.runner import Runner
from hoqlab.hoq.evaluation.search.merging import merged_runs
from hoqlab.hoq.evaluation.values import observe
from hoqlab.quantum.ensembles import Summand, shortened
from hoqlab.quantum.register import Ket

PRELUDE = f"def coin = {COIN}\n"


def run(source, **budget):
    return hoqlab.run(PRELUDE + source, **budget)


def rarely(probability):
    """ff with this probability."""
    return f"meas (new [sqrt(1 - {probability}), sqrt({probability})])"


@pytest.mark.parametrize(
    "case", [c for c in CASES if c["id"][:5] == "loop-"], ids=lambda c: c["id"]
)
def test_a_loop_case(case):
    result = hoqlab.run(case["source"], max_steps=5_000)
    assert result.distribution == pytest.approx(case["distribution"], abs=1e-11)
    assert result.diverges == pytest.approx(case["diverges"]) and result.unresolved < 1e-14
    assert result.weights == pytest.approx([case["distribution"].get(b, 0) for b in ("tt", "ff")])


def test_sixty_rounds():
    rounds = "let q = if coin then Ry(0.1) q else q in\n" * 60
    result = run(f"let q = new |0> in\n{rounds}meas q", max_steps=2_000)
    # The Bloch vector, as z + ix, is multiplied by (1 + e^0.1i)/2 in each round.
    zero = (1 + (((1 + np.exp(0.1j)) / 2) ** 60).real) / 2
    assert result.distribution == pytest.approx({"tt": zero, "ff": 1 - zero}, abs=1e-12)
    assert result.weights == pytest.approx((zero, 1 - zero), abs=1e-12)
    assert len(next(result.branches).outcomes) == 61


def test_a_sum_of_products_is_not_taken_for_a_product():
    flip = "let <a, b> = if coin then <X a, X b> else <a, b> in\n"
    result = run(f"let <a, b> = <H (new |+>), H (new |+>)> in\n{flip * 40}<meas a, meas b>")
    assert result.distribution == pytest.approx({"<tt, tt>": 0.5, "<ff, ff>": 0.5})


def test_two_registers_that_turn_together():
    angles = np.sqrt(np.arange(2, 32)) / 5
    turns = "".join(
        f"let <a, b> = if coin then <Ry({t}) a, Ry({t}) b> else <a, b> in\n" for t in angles
    )
    result = run(f"let <a, b> = <I (new |0>), I (new |0>)> in\n{turns}<meas a, meas b>")
    # P(01) = E[sin² θ]/4 = (1 − E[cos 2θ])/8
    apart = (1 - np.prod((1 + np.exp(2j * angles)) / 2).real) / 8
    assert result.distribution["<tt, ff>"] == pytest.approx(apart, abs=1e-11)
    assert result.unresolved == 0


def test_merging_does_not_make_a_state_too_mixed_to_join():
    source = "let q = if coin then X (new |0>) else H (new |0>) in let _ = coin in "
    result = run(source + "let <b, _> = meas@1 (cmp <q, new |0000000000000>>) in b")
    assert result.distribution == pytest.approx({"tt": 0.25, "ff": 0.75})


@pytest.mark.parametrize("exit_", [1e-6, 1e-12])
def test_a_slow_loop(exit_):
    body = f"if {rarely(exit_)} then f * else meas (new [0.6, 0.8])"
    result = run(f"letrec f (u:unit) : bit = {body} in f *")
    assert result.distribution == pytest.approx({"tt": 0.36, "ff": 0.64}, abs=1e-12)
    assert (result.diverges, result.unresolved) == (0, 0)


@pytest.mark.parametrize("angle", [1, 1e-3, 1e-6])
def test_a_slow_loop_that_turns_its_state(angle):
    body = f"if {rarely(1e-6)} then f (Ry({angle}) q) else meas q"
    result = run(f"letrec f (q:qbit) : bit = {body} in f (new |0>)")
    turned = 1e-6 / (1e-6 - (1 - 1e-6) * np.expm1(1j * angle))
    assert result.distribution["tt"] == pytest.approx((1 + turned.real) / 2, abs=1e-9)
    assert result.weights[0] == pytest.approx((1 + turned.real) / 2, abs=1e-9)


def test_whether_a_loop_ends_may_depend_on_its_state():
    """|0⟩ loops for ever. |1⟩ leaves, at a rate that keeps changing what is left."""
    source = (
        "gate G[2] = ctrl(Ry(0.5))\n"
        "letrec f (q:qbit) : bit = let <b, q> = meas@2 (G (cmp <q, new |0>>)) in "
        "if b then f q else meas q in f (new [0.6, 0.8])"
    )
    result = run(source)
    assert result.distribution == pytest.approx({"ff": 0.64})
    assert (result.diverges, result.unresolved) == pytest.approx((0.36, 0))


def test_a_loop_that_measures_for_ever_diverges():
    result = run("letrec f (q:qbit) : bit = if coin then f (Ry(1) q) else f q in f (new |0>)")
    assert (result.distribution, result.diverges, result.unresolved) == ({}, pytest.approx(1), 0)


def test_a_loop_that_returns_its_state():
    result = run("letrec f (q:qbit) : qbit = if coin then q else f (Rz(1) q) in f (new |+>)")
    assert np.asarray(result.state)[1, 0] == pytest.approx(1 / (2 - np.exp(1j)) / 2)


def test_a_large_state_that_keeps_changing_is_iterated():
    body = "if coin then let <b, _> = meas@1 q in b else f (Ry(1)@1 q)"
    result = run(f"letrec f (q:7-qbit) : bit = {body} in f (new |0000000>)")
    assert result.distribution["tt"] == pytest.approx(0.757098498805) and result.unresolved < 1e-12


def test_bounds_where_the_configurations_grow():
    """A random walk that comes home with probability 2/3."""
    body = f"if {rarely(0.6)} then * else let * = f * in f *"
    result = run(f"letrec f (u:unit) : unit = {body} in f *", max_steps=5_000)
    assert 0.65 < result.distribution["*"] <= 2 / 3 + 1e-12
    assert result.distribution["*"] + result.unresolved == pytest.approx(1)


def test_weights_without_a_limit_are_lower_bounds():
    body = "let <b, _> = meas@1 (new |+0>) in if b then tt else f *"
    result = run(f"letrec f (u:unit) : bit = {body} in f *", max_steps=2_000)
    assert result.distribution == pytest.approx({"tt": 1})
    with pytest.warns(RuntimeWarning, match="lower bounds"):
        assert result.weights[0] > 100


def by_the_tree(result):
    probabilities, weights = {}, {"tt": 0, "ff": 0}
    for branch in result.branches:
        if branch.probability:
            probabilities[branch.value] = probabilities.get(branch.value, 0) + branch.probability
        weights[branch.value] = weights.get(branch.value, 0) + branch.weight
    return probabilities, (weights["tt"], weights["ff"])


@given(programs(BIT))
@settings(max_examples=150)
def test_the_fast_machines_agree_with_the_tree(program):
    result = hoqlab.run(program[0])
    probabilities, weights = by_the_tree(result)
    assert result.distribution == pytest.approx(probabilities, abs=1e-11)
    assert result.weights == pytest.approx(weights, abs=1e-10)


_ROUNDS = [
    "<H a, b>",
    "<Ry(0.7) a, T b>",
    "<b, a>",
    "<S a, Rx(0.3) (new [[0.7, 0.1], [0.1, 0.3]])>",
    "let <c, r> = meas@1 (CNOT (cmp <a, b>)) in if c then <r, I (new |+>)> else <I (new |1>), r>",
    "let <_, r> = meas@2 (cmp <a, H b>) in <r, X (new [[0.5, 0], [0, 0.25]])>",
]
rounds = st.lists(st.tuples(*[st.sampled_from(_ROUNDS)] * 2), min_size=1, max_size=4)
_START, _END = "<Ry(1) (new |0>), H (new |0>)>", "if meas a then meas b else ff"


def written(chosen):
    return "".join(f"let <a, b> = if coin then {one} else {other} in " for one, other in chosen)


@given(rounds)
@settings(max_examples=60)
def test_merged_registers_agree_with_the_tree(chosen):
    result = run(f"let <a, b> = {_START} in {written(chosen)}{_END}")
    probabilities, weights = by_the_tree(result)
    assert result.distribution == pytest.approx(probabilities, abs=1e-11)
    assert result.weights == pytest.approx(weights, abs=1e-10)


@given(rounds.map(lambda chosen: chosen[:1]))
@settings(max_examples=20)
def test_a_solved_loop_agrees_with_an_iterated_one(chosen):
    body = f"let <a, b> = p in {written(chosen)}if {rarely(0.2)} then {_END} else f <a, b>"
    source = f"{PRELUDE}letrec f (p:qbit * qbit) : bit = {body} in f {_START}"
    iterated = {}
    for status, position, mass in merged_runs(
        Runner(program_of(source), DEFAULT, Follow.NONZERO_PROBABILITY)
    ):
        if status is Status.VALUE:
            value = observe(position.focus).text
            iterated[value] = iterated.get(value, 0) + mass
    assert hoqlab.run(source).distribution == pytest.approx(iterated, abs=1e-10)


@pytest.mark.filterwarnings("error")
def test_states_whose_traces_underflow_still_merge():
    tiny = [Summand(0.5, (Ket(ket).with_trace(1e-320),)) for ket in "01"]
    ((_, (state,)),) = shortened(tiny, with_traces=True, most_mixed_qubits=12)
    assert state.density() == pytest.approx(np.eye(2) / 2)


@pytest.mark.parametrize(
    "noisy", ["(depolarize(0.01)^200)@1", "(for k in 1..200 (depolarize(0.01)@1))"]
)
def test_branches_that_measure_unequally_often_stay_in_step(noisy):
    result = hoqlab.run(f"let <b, _> = new |00> |> {noisy} |> meas@1 in b", max_steps=20_000)
    assert result.distribution["tt"] == pytest.approx((1 + 0.99**200) / 2, abs=1e-12)
