"""Measuring in bulk, against one branch at a time, or against arithmetic where that is too slow."""

import json
import pickle
import re
import tracemalloc
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from examples import COIN, program_of
from generator import programs
from hypothesis import given, settings
from hypothesis import strategies as st
from measuring import LOGIC, Writer

import hoqlab
from hoqlab.cli import main
from hoqlab.draw.hoq.remarks import remarks
from hoqlab.frontend.limits import DEFAULT
from hoqlab.hoq.evaluation.bulk import attempts, deferral
from hoqlab.hoq.evaluation.distribution import Table
from hoqlab.hoq.evaluation.evaluator import Evaluation


def observed(source):
    """All the numbers and states of a result, by name, and its notes."""
    result = hoqlab.Result(evaluation := Evaluation(program_of(source), DEFAULT))
    numbers = {"diverges": result.diverges, "unresolved": result.unresolved}
    numbers |= dict(zip("pq", result.weights or (), strict=False))
    states = {"state": result.state} if result.state else {}
    for value in result.distribution:
        for index, mixture in enumerate(evaluation.states.within(value)):
            states[value, index] = result._state(mixture.average())
    # A loop that is iterated leaves about 1e-16, which depends on where it branches.
    notes = [note for note in remarks(evaluation) if "so little is not followed" not in note]
    return result.distribution, numbers, states, notes


def assert_the_routes_agree(source):
    # These thresholds are for speed, and would keep programs this small from the bulk route.
    with (
        patch.object(attempts, "_BULK_MEASUREMENTS", 1),
        patch.object(deferral, "_UNREAD_BITS_TO_STEER", 1),
    ):
        distribution, numbers, states, notes = observed(source)
    with patch.object(attempts.Attempts, "ends", return_value=None):
        plain_distribution, plain_numbers, plain_states, plain_notes = observed(source)
    # Merging may leave out or keep what is below the rounding of a density matrix.
    for value in distribution.keys() | plain_distribution.keys():
        expected = plain_distribution.get(value, 0)
        assert distribution.get(value, 0) == pytest.approx(expected, abs=1e-12)
    likely = [value for value, probability in plain_distribution.items() if probability > 1e-6]
    assert [value for value in distribution if value in likely] == likely
    assert numbers == pytest.approx(plain_numbers, abs=1e-10)
    for key in states.keys() | plain_states.keys():
        if key == "state" or key[0] in likely:
            assert np.asarray(states[key]) == pytest.approx(np.asarray(plain_states[key]), abs=1e-9)
    assert notes == plain_notes


@given(st.randoms(use_true_random=True))
@settings(max_examples=150)
def test_the_routes_agree_on_circuits(random):
    assert_the_routes_agree(Writer(random).program())


@given(programs())
@settings(max_examples=100)
def test_the_routes_agree_on_higher_order_programs(program):
    assert_the_routes_agree(program[0])


QUBITS = 14
ANGLES = 0.3 + np.arange(QUBITS) / 7
FF = np.sin(ANGLES / 2) ** 2
TURNED = (
    f"(new |{'0' * QUBITS}>" + "".join(f" |> Ry({a})@{i + 1}" for i, a in enumerate(ANGLES)) + ")"
)
NAMES = [f"b{index}" for index in range(QUBITS)]
ALL = f"<{', '.join(NAMES)}>"


def run(source):
    """With far too few steps to visit each branch."""
    result = hoqlab.run(LOGIC + source, max_steps=40_000)
    assert result.unresolved < 1e-15
    return result


def independent(chances_of_ff):
    masses = np.ones(1)
    for chance in chances_of_ff:
        masses = np.outer(masses, [1 - chance, chance]).ravel()
    values = (f"<{', '.join(bits)}>" for bits in product(["tt", "ff"], repeat=len(chances_of_ff)))
    return {value: mass for value, mass in zip(values, masses.tolist(), strict=True) if mass}


def chain(steps):
    return f"let q = {TURNED} in {''.join(steps)}"


LARGE = {
    "meas_all": (f"meas_all {TURNED}", FF),
    "in a definition": (f"def read = \\q. meas_all q\nread {TURNED}", FF),
    "last qubit first, and one left": (
        chain(f"let <b{i}, q> = meas@{i + 1} q in " for i in range(QUBITS - 1, 0, -1))
        + f"<{', '.join(NAMES[1:])}, ff>",
        [*FF[1:], 1],
    ),
    "between gates": (
        chain(f"let <{bit}, q> = meas@1 q in let q = X@1 q in " for bit in NAMES[:-1])
        + f"let {NAMES[-1]} = meas q in {ALL}",
        [FF[0], *1 - FF[1:]],
    ),
    "reversed and negated": (
        f"let {ALL} = meas_all {TURNED} in <{', '.join(f'flip {b}' for b in NAMES[::-1])}>",
        1 - FF[::-1],
    ),
    "after a branching": (
        chain([f"let q = if {COIN} then X@1 q else q in meas_all q"]),
        [0.5, *FF[1:]],
    ),
    "after a loop": (
        f"letrec f u = if {COIN} then meas_all {TURNED} else f u in f *",
        FF,
    ),
    "after a loop that turns its state": (
        f"letrec f q = if {COIN} then <meas q, meas_all {TURNED}> else f (Ry(1) q) in f (new |0>)",
        [(1 - (1 / (2 - np.exp(1j))).real) / 2, *FF],
    ),
    "the last steers": (
        f"let {ALL} = meas_all {TURNED} in "
        f"<{', '.join(NAMES[:-1])}, meas (if {NAMES[-1]} then X (new |0>) else I (new |0>))>",
        [*FF[:-1], 1 - FF[-1]],
    ),
    "a register for each": (f"<{', '.join(f'meas (Ry({a}) (new |0>))' for a in ANGLES)}>", FF),
}


@pytest.mark.parametrize("name", LARGE)
def test_many_outcomes_take_few_steps(name):
    source, chances = LARGE[name]
    found, expected = run(source).distribution, independent(chances)
    assert list(found) == list(expected)
    assert np.allclose(list(found.values()), list(expected.values()), rtol=1e-9, atol=0)


def test_a_parity_and_its_weights():
    parity = "".join(f"differ {bit} (" for bit in NAMES) + "tt" + ")" * QUBITS
    result, even = (
        run(f"let {ALL} = meas_all {TURNED} in {parity}"),
        (1 + np.cos(ANGLES).prod()) / 2,
    )
    assert result.distribution == pytest.approx({"tt": even, "ff": 1 - even})
    assert result.weights == pytest.approx((even, 1 - even))


def test_each_outcome_that_leaves_qubits_behind_has_label_1():
    result = run(chain(f"let <{bit}, q> = meas@1 q in " for bit in NAMES[:-1]) + "b0")
    assert result.weights == (2**12, 2**12)
    assert "the state `q` that `meas[2]@1` leaves behind is dropped" in repr(result)


def test_what_is_left_stays_a_vector_if_it_does_not_depend_on_the_outcomes():
    first = "let <b, q> = meas@1 q in <b, q>"
    ket = run(chain([first])).state.ket
    assert abs(ket) ** 2 == pytest.approx(list(independent(FF[1:]).values()))
    with pytest.raises(hoqlab.HoqError, match="density matrix of 13 qubits"):
        _ = run(chain(["let q = CNOT@(1,2) q in ", first])).state


def test_rounding_noise_is_no_outcome_but_a_product_of_rare_ones_is():
    undone = "".join(f" |> Ry({-a})@{i + 1}" for i, a in enumerate(ANGLES))
    assert list(run(f"{TURNED} |> CNOT@(1,9) |> CNOT@(1,9){undone} |> meas_all").distribution) == [
        f"<{', '.join(['tt'] * QUBITS)}>"
    ]
    rare = run("new |000000>" + "".join(f" |> Ry(2e-6)@{i + 1}" for i in range(6)) + " |> meas_all")
    assert rare.distribution == pytest.approx(independent([1e-12] * 6), rel=1e-9, abs=0)


def test_more_bits_than_a_machine_word_holds():
    def bits(bit):
        return ", ".join([f"if c{n} then {bit} else tt" for n in range(6)] * 12)

    coins = "".join(f"let c{n} = {COIN} in " for n in range(6))
    result = run(f"{coins}<{bits('ff')}>")
    values = [f"<{', '.join(each * 12)}>" for each in product(["tt", "ff"], repeat=6)]
    assert result.distribution == pytest.approx(dict.fromkeys(values, 1 / 64))
    assert "(56 more)" in result._repr_html_()


@pytest.mark.parametrize("shots", [1_000, 10**6])
def test_samples_follow_the_distribution(shots):
    lossy = f"let _ = meas (new [[0.5, 0], [0, 0.25]]) in meas_all {TURNED}"
    counts = run(lossy).sample(shots, seed=1)
    assert counts == run(lossy).sample(shots, seed=1) and sum(counts.values()) == shots
    assert abs(counts.pop("(lost)") / shots - 0.25) < 2.5 / shots**0.5
    assert list(counts) == [value for value in independent(FF) if value in counts]
    is_ff = np.array([[bit == "ff" for bit in value[1:-1].split(", ")] for value in counts])
    assert np.array([*counts.values()]) @ is_ff / shots == pytest.approx(
        0.75 * FF, abs=2.5 / shots**0.5
    )


def test_a_large_result_shows_its_likeliest_values_and_makes_no_other_text():
    made, texts = [], Table.texts
    with patch.object(Table, "texts", lambda self, codes: made.extend(codes) or texts(self, codes)):
        result = run(f"meas_all {TURNED}")
        text, _ = repr(result), result.sample(10)
        assert "All 16,384 outcomes, grouped by their first 7 bits" in result._repr_html_()
    assert len(made) < 500
    expected = sorted(independent(FF).items(), key=lambda item: -item[1])
    assert re.findall("^<.*>", text, re.MULTILINE) == [value for value, _ in expected[:8]]
    others = float(re.search(r"\(16,376 more\) +(\S+)", text)[1])
    assert others == pytest.approx(sum(mass for _, mass in expected[8:]))
    histogram = result._evaluation.outcomes.histogram(3)
    assert histogram.masses == pytest.approx(list(independent(FF[:3]).values()))


def test_json_and_a_pickle_have_every_value(tmp_path, capsys):
    source = chain(f"let <{bit}, q> = meas@1 q in " for bit in NAMES[:-1])
    (file := tmp_path / "many.hoq").write_text(source := f"{source}<{', '.join(NAMES[:-1])}, q>")
    assert main(["run", str(file), "--json"]) == 0
    loaded = pickle.loads(pickle.dumps(run(source)))
    assert json.loads(capsys.readouterr().out)["distribution"] == loaded.distribution
    assert len(loaded.distribution) == 2**13
    assert abs(loaded.state.ket) ** 2 == pytest.approx([1 - FF[-1], FF[-1]])


def test_showing_every_outcome_takes_under_three_times_the_state():
    source = f"new |{'+' * 20}> |> Ry(1)@3 |> CNOT@(3,17) |> meas_all"
    repr(hoqlab.run(COIN))  # What is loaded on first use is not counted.
    tracemalloc.start()
    hoqlab.run(source)._repr_html_()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 3 * 16 * 2**20
