"""Programs that several test files share."""

import importlib
import json
import os
from pathlib import Path

import pytest

import hoqlab
from hoqlab.hoq.calculus import Hoq

ROOT = Path(__file__).parents[2]
CASES = json.loads(Path(__file__).with_name("hoq.json").read_text(encoding="utf-8"))
SOURCES = {case["id"]: case["source"] for case in CASES}
TELEPORT = SOURCES["teleport-prop-3.25"]
COIN = "meas (H (new |0>))"
TOSS_UNTIL_TT = SOURCES["loop-toss-until-tt"]


def cases_with(key):
    return pytest.mark.parametrize(
        "case", [case for case in CASES if key in case], ids=lambda case: case["id"]
    )


def require(package):
    """The package of the `interop` extra. Only outside CI may it be missing."""
    return importlib.import_module(package) if os.getenv("CI") else pytest.importorskip(package)


def program_of(source, names=None):
    return Hoq(names=names or {}).cell(source).programs[-1]


def refusal(source, *arguments, run=hoqlab.run, **options):
    with pytest.raises(hoqlab.HoqError) as caught:
        run(source, *arguments, **options)
    return caught.value


def outcome_strings(source):
    """The distribution of a tuple of bits, by strings such as `01`."""
    digits = str.maketrans("tf", "01", "<>, ")
    distribution = hoqlab.run(source).distribution
    return {value.translate(digits)[::2]: share for value, share in distribution.items()}


def package(name):
    """A fixture that requires it."""

    @pytest.fixture(name=name.rpartition(".")[2])
    def fixture():
        return require(name)

    return fixture
