"""Programs with answers from the paper and from arithmetic: tests/hoq.json."""

import numpy as np
import pytest
from examples import cases_with, refusal

import hoqlab


def ascribed(source, type_):
    definitions, _, term = source.rpartition("\n")
    return f"{definitions}\n({term} : {type_})"


@cases_with("error")
def test_error(case):
    assert refusal(case["source"]).kind == case["error"]


@cases_with("has_type")
def test_types(case):
    for type_ in case["has_type"]:
        assert hoqlab.check(ascribed(case["source"], type_))
    for type_ in case["lacks_type"]:
        assert refusal(ascribed(case["source"], type_)).kind == "type"


@cases_with("distribution")
def test_distribution(case):
    result = hoqlab.run(case["source"], max_steps=30_000)
    slack = result.unresolved if case["id"].startswith("loop-") else 0
    assert slack < 0.05
    assert result.distribution == pytest.approx(case["distribution"], abs=1e-9 + slack)
    assert result.diverges == pytest.approx(case.get("diverges", 0), abs=1e-9 + slack)


@cases_with("weights")
def test_weights(case):
    assert hoqlab.run(case["source"]).weights == pytest.approx(case["weights"], abs=1e-9)


@cases_with("branches")
def test_branches(case):
    branches = hoqlab.run(case["source"]).branches
    found = {branch.outcomes: branch.probability for branch in branches if branch.probability}
    assert found == pytest.approx(case["branches"], abs=1e-9)


@cases_with("state")
def test_state(case):
    expected = np.array(case["state"]["re"]) + 1j * np.array(case["state"]["im"])
    assert np.asarray(hoqlab.run(case["source"]).state) == pytest.approx(expected, abs=1e-9)
