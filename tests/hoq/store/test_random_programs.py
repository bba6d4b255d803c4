"""Random programs with `split`, against an interpreter that shares no code with hoqlab."""

import random
from collections import Counter, defaultdict

import numpy as np
import pytest
from entangling import NAMES, SplitWriter
from store_simulator import TooLarge, simulate

import hoqlab
from hoqlab.hoq.evaluation.bulk import attempts, deferral


def assert_agrees(source, counts):
    try:
        expected = simulate(source)
    except TooLarge:
        return
    result, masses = hoqlab.run(source, NAMES), defaultdict(float)
    for value, mass in result.distribution.items():
        masses[value.replace("tt", "inl *").replace("ff", "inr *")] += mass
    for value in masses.keys() | expected.keys():
        trace = np.trace(expected[value]).real if value in expected else 0
        assert masses[value] == pytest.approx(trace, abs=1e-9), source
    counts["compared"] += 1
    sizes = {len(state) for state in expected.values()}
    if len(sizes) > 1 or sizes == {1}:
        assert result.joint_state is None, source
        return
    assert np.abs(np.asarray(result.joint_state) - sum(expected.values())).max() < 1e-9, source
    counts["states"] += 1
    counts["entangled"] += any(len(group) > 1 for group in _groups(result))


def _groups(result):
    return result._evaluation.states.groups(next(iter(result.distribution)))


@pytest.mark.parametrize("is_eager", [False, True], ids=["as shipped", "in bulk wherever it can"])
def test_higher_order_programs(is_eager, monkeypatch):
    if is_eager:
        monkeypatch.setattr(attempts, "_BULK_MEASUREMENTS", 1)
        monkeypatch.setattr(deferral, "_UNREAD_BITS_TO_STEER", 1)
    counts = Counter()
    for seed in range(80 * is_eager, 80 * (1 + is_eager)):
        assert_agrees(SplitWriter(random.Random(seed)).program(), counts)
    assert counts["compared"] >= 50 and counts["states"] >= 40 and counts["entangled"] >= 15


def test_loops():
    counts = Counter()
    for seed in range(30):
        assert_agrees(SplitWriter(random.Random(seed)).loop(), counts)
    assert counts["states"] >= 15 and counts["entangled"] >= 8
