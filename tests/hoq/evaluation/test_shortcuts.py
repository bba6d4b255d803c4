"""Every shortcut of the evaluator at once, against the paper's rules taken one step at a time."""

import random
from collections import Counter, defaultdict
from functools import wraps

import numpy as np
import pytest
from examples import program_of
from measuring import UnevenWriter, WideWriter

import hoqlab
from hoqlab.hoq.evaluation import totals
from hoqlab.hoq.evaluation.bulk import attempts, deferral
from hoqlab.hoq.evaluation.paths import Path
from hoqlab.hoq.evaluation.reduction import decompose, reductions
from hoqlab.hoq.evaluation.search import merging, pace
from hoqlab.hoq.evaluation.values import observe
from hoqlab.quantum import kernels, register

MOST_STEPS, PROGRAMS = 8_000, 60


def step_by_step(source):
    """The probability and the weighted states of each value, or None if that takes too long."""
    masses, states = defaultdict(float), defaultdict(float)
    pending = [Path(decompose(program_of(source).term))]
    for _ in range(MOST_STEPS):
        if not pending:
            return masses, states
        path = pending.pop()
        if not path.position.focus.is_value:
            after = map(path.after, reductions(path.position.focus))
            pending += [each for each in after if each.probability > 1e-13]
            continue
        value = (seen := observe(path.position.focus)).text
        masses[value] += path.probability
        for index, each in enumerate(seen.registers):
            states[value, index] += path.probability * each.density()
    return None


@pytest.fixture
def reached(monkeypatch):
    """The names of the shortcuts that have been taken."""
    names = set()

    def spy(owner, function, name, is_taken=lambda result, *given: True):
        @wraps(plain := getattr(owner, function))
        def spying(*given):
            result = plain(*given)
            names.update([name] * is_taken(result, *given))
            return result

        monkeypatch.setattr(owner, function, spying)

    spy(attempts.Attempts, "ends", "bulk", lambda ends, *_: ends is not None)
    spy(merging, "_merged", "merging", lambda merged, paths, _: len(merged) < len(paths))
    spy(pace.Pace, "those_behind", "waiting", lambda parts, *_: bool(parts[1]))
    spy(kernels, "run", "fusion")
    spy(totals, "limit_of", "loops")
    return names


def compared(writer, seeds, reached, monkeypatch, thresholds=()):
    """How many programs were compared, and how many of them took each shortcut."""
    counts = Counter()
    for seed in seeds:
        source = writer(random.Random(seed)).program()
        with monkeypatch.context() as patch:
            patch.setattr(register, "_LARGEST_UNFUSED", 2**30)
            plain = step_by_step(source)
        if plain is None:
            continue
        (masses, states), _ = plain, reached.clear()
        with monkeypatch.context() as patch:
            for threshold in thresholds:
                patch.setattr(*threshold)
            result = hoqlab.run(source)
        found = result.distribution
        for value in found.keys() | masses.keys():
            assert found.get(value, 0) == pytest.approx(masses[value], abs=1e-9), source
        for (value, index), expected in states.items():
            state = result._evaluation.states.within(value)[index].average().density()
            assert np.abs(found[value] * state - expected).max() < 1e-9, source
        counts.update(["compared", *reached, *["states"] * bool(states)])
    return counts


LOW_THRESHOLDS = [
    (register, "_LARGEST_UNFUSED", 4),
    (attempts, "_BULK_MEASUREMENTS", 1),
    (deferral, "_UNREAD_BITS_TO_STEER", 1),
]


@pytest.mark.parametrize("is_eager", [False, True], ids=["as shipped", "with low thresholds"])
def test_the_shortcuts_agree_with_the_plain_run(is_eager, reached, monkeypatch):
    seeds = range(is_eager * PROGRAMS, (1 + is_eager) * PROGRAMS)
    counts = compared(WideWriter, seeds, reached, monkeypatch, LOW_THRESHOLDS * is_eager)
    assert counts["compared"] >= 40 and counts["bulk"] >= 25
    assert min(counts[name] for name in ("merging", "loops", "states")) >= 2
    assert counts["fusion"] >= 20 * is_eager


def test_branches_that_wait_agree_with_the_plain_run(reached, monkeypatch):
    counts = compared(UnevenWriter, range(30), reached, monkeypatch)
    assert counts["waiting"] >= 8 and counts["merging"] >= 8


def test_a_bit_that_stands_twice_in_the_value_of_one_branch():
    source = (
        "let <a, b, _> = meas_all (new |11000>) in "
        "if meas (new |+>) then <a, b, a> else <a, b, meas (new |1>)>"
    )
    assert hoqlab.run(source).distribution == pytest.approx({"<ff, ff, ff>": 1})
    assert hoqlab.run(source).sample(10) == {"<ff, ff, ff>": 10}
