"""Each refused program in these folders stands beside its exact message."""

from functools import partial
from pathlib import Path

import pytest
from examples import refusal

import hoqlab

RUN = {
    ".hoq": hoqlab.run,
    ".ql": partial(hoqlab.run, dialect="ql"),
    ".lambda_s": hoqlab.lambda_s.run,
    ".rpi": hoqlab.rpi.run,
}
PROGRAMS = sorted(path for path in Path(__file__).parent.glob("*/*") if path.suffix in RUN)


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_message(program):
    error = refusal(program.read_text(encoding="utf-8"), run=RUN[program.suffix])
    assert f"{error}\n" == program.with_suffix(".txt").read_text(encoding="utf-8")


def test_the_place_is_counted_from_1():
    error = refusal("def f = tt\n\\x:qbit. <x, x>")
    assert (error.kind, error.line, error.column) == ("linearity", 2, 14)
