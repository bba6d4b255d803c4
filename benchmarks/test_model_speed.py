"""From source text to weights: the tokens beside the evaluator."""

import pytest
from examples import SOURCES, TOSS_UNTIL_TT
from timing import medians, report

import hoqlab

WORK = {
    "Teleportation, then a measurement": (SOURCES["teleport-then-measure"], None),
    "Toss until tt, 40 deep": (TOSS_UNTIL_TT, 40),
}


@pytest.mark.parametrize("work", WORK)
def test_denote(work):
    source, depth = WORK[work]
    calls = lambda: hoqlab.denote(source, depth=depth).weights, lambda: hoqlab.run(source).weights
    assert calls[0]() == pytest.approx(calls[1]())
    ours, peer = medians(*calls, rounds=15)
    report(work, ours, "run", peer)
