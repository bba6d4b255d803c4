import re
from itertools import islice, product

import numpy as np
import pytest
from examples import COIN, SOURCES, TELEPORT, TOSS_UNTIL_TT

import hoqlab


def test_an_impossible_branch_is_in_the_tree_but_not_the_distribution():
    result = hoqlab.run(SOURCES["deutsch-balanced"])
    leaves = [
        (each.outcomes, each.value, each.probability, each.weight) for each in result.branches
    ]
    assert leaves == [("0", "tt", 0, 1), ("1", "ff", pytest.approx(1), 1)]
    assert list(result.distribution) == ["ff"]


def test_the_branches_of_an_infinite_tree_come_lazily():
    branches = list(islice(hoqlab.run(TOSS_UNTIL_TT).branches, 80))
    assert [branch.outcomes for branch in branches] == ["1" * n + "0" for n in range(80)]
    assert branches[-1].probability == pytest.approx(2**-80, rel=1e-9, abs=0)


def test_weights_are_only_for_bits():
    assert hoqlab.run("<tt, tt>").weights is None


@pytest.mark.parametrize(
    "source",
    [
        "tt",
        "<new |0>, new |0>>",
        f"if {COIN} then inl[unit] (new |0>) else inr[qbit] *",
        f"if {COIN} then inl[2-qbit] (new |0>) else inr[qbit] (new |00>)",
    ],
)
def test_no_state_unless_there_is_one_register(source):
    assert hoqlab.run(source).state is None


def test_the_state_beside_a_bit_is_averaged():
    state = hoqlab.run("meas@1 (new [0.6, 0, 0, 0.8])").state
    assert np.asarray(state) == pytest.approx(np.diag([0.36, 0.64]))
    assert state.ket is None


def test_branches_that_agree_up_to_phase_average_to_a_pure_state():
    ket = hoqlab.run(TELEPORT).state.ket
    assert abs(np.vdot(ket, [np.cos(0.5), -1j * np.sin(0.5)])) == pytest.approx(1)


def test_states_cannot_be_changed_from_outside():
    state = hoqlab.run("H (new |0>)").state
    with pytest.raises(ValueError, match="read-only"):
        state.ket[0] = 0


def test_sampling():
    result = hoqlab.run(SOURCES["loop-half-diverges"])
    counts = result.sample(10_000, seed=3)
    assert counts == result.sample(10_000, seed=3)
    assert counts.keys() == {"tt", "(diverges)"} and sum(counts.values()) == 10_000
    assert abs(counts["tt"] - 5_000) < 250  # five standard deviations


def test_a_generator_is_a_seed_that_moves_on():
    result, chance = hoqlab.run(COIN), np.random.default_rng(3)
    first, second = result.sample(10**6, seed=chance), result.sample(10**6, seed=chance)
    assert first == result.sample(10**6, seed=3) != second
    assert first == result.sample(10**6, seed=np.random.SeedSequence(3))


@pytest.mark.parametrize(
    "source",
    [
        "meas_all (new |+++>)",
        "meas_all (Ry(2.5)@1 (Ry(2)@3 (new |0+0>)))",
        f"letrec f (u:unit) : bit * bit * bit = if {COIN} then f * "
        "else meas_all (new |+++>) in f *",
    ],
)
def test_outcomes_run_from_000_to_111(source):
    result = hoqlab.run(source)
    values = [f"<{', '.join(bits)}>" for bits in product(["tt", "ff"], repeat=3)]
    assert list(result.distribution) == list(result.sample(10**5, seed=0)) == values
    assert list(hoqlab.denote(source, depth=6).sums) == values
    assert re.findall(r"\((\d+)\)", repr(result)) == [f"{n:03b}" for n in range(8)]
    assert "qubit 1 is leftmost" in repr(result)


def test_a_state_in_plain_text_states_the_qubit_order():
    assert "Qubit 1 is leftmost" in repr(hoqlab.run("new |01>").state)


def test_a_picture_is_saved_under_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    hoqlab.run(COIN).tree().save("~/tree.svg")
    assert "<svg" in (tmp_path / "tree.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "source",
    [
        "letrec f (b:bit) : bit = if b then f ff else f tt in f tt",
        "letrec f (u:unit) : bit = if f u then ff else tt in f *",
        "letrec f (q:qbit) : bit = f (Ry(1) q) in f (new |0>)",
    ],
)
def test_a_repeating_run_diverges(source):
    result = hoqlab.run(source)
    assert (result.diverges, result.unresolved) == (1, 0)


def test_the_same_call_made_twice_is_no_repetition():
    source = "letrec f (b:bit) : bit = if b then tt else f tt in <f ff, f ff, f ff, f ff, f ff>"
    assert hoqlab.run(source).distribution == {"<tt, tt, tt, tt, tt>": 1}


GROWS = r"letrec f (g:!(unit -o bit)) : bit = f (\u:unit. g u) in {}f (\u:unit. tt){}"


def test_a_branch_that_never_ends_does_not_starve_its_buddy():
    result = hoqlab.run(GROWS.format(f"if {COIN} then ", " else ff"), max_steps=10_000)
    assert result.distribution == pytest.approx({"ff": 0.5})
    assert result.unresolved == pytest.approx(0.5)
    assert "--max-steps 100000" in repr(result)
