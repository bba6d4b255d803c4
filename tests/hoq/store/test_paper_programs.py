"""A store gives what the paper's rules give, on programs that need none."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from examples import CASES, program_of
from generator import loops, programs
from hypothesis import given, settings
from measuring import WideWriter

import hoqlab
from hoqlab.frontend.limits import DEFAULT
from hoqlab.frontend.text import Place
from hoqlab.hoq.evaluation.bulk import attempts
from hoqlab.hoq.evaluation.evaluator import Evaluation


def assert_a_store_agrees(source):
    program = program_of(source)
    forced = replace(program, beyond_paper=Place(program.source, program.span))
    paper, stored = (hoqlab.Result(Evaluation(each, DEFAULT)) for each in (program, forced))
    for value in paper.distribution.keys() | stored.distribution.keys():
        expected = paper.distribution.get(value, 0)
        assert stored.distribution.get(value, 0) == pytest.approx(expected, abs=1e-10), source
    assert stored.diverges == pytest.approx(paper.diverges, abs=1e-10)
    assert (stored.joint_state is None) == (paper.joint_state is None)
    if paper.joint_state:
        assert np.abs(np.asarray(stored.joint_state) - paper.joint_state).max() < 1e-9, source
    return paper.joint_state is not None


@pytest.mark.parametrize(
    "case", [case for case in CASES if "distribution" in case], ids=lambda case: case["id"]
)
def test_a_case(case):
    assert_a_store_agrees(case["source"])


@given(programs())
@settings(max_examples=100)
def test_higher_order_programs(program):
    assert_a_store_agrees(program[0])


@given(loops())
@settings(max_examples=25)
def test_loops(source):
    assert_a_store_agrees(source)


def test_programs_that_measure_in_bulk(monkeypatch):
    counts, ends = Counter(), attempts.Attempts.ends

    def counting(self, path):
        found = ends(self, path)
        counts["in bulk"] += bool(found and path.position.store)
        return found

    monkeypatch.setattr(attempts.Attempts, "ends", counting)
    for seed in range(50):
        counts["with states"] += assert_a_store_agrees(WideWriter(random.Random(seed)).program())
    assert counts["in bulk"] >= 20 and counts["with states"] >= 3
