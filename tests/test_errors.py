"""Each refused program in errors/ stands beside its exact message."""

from pathlib import Path

import pytest
from examples import refusal

PROGRAMS = sorted(Path(__file__).with_name("errors").glob("*.hoq"))


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_message(program):
    error = refusal(program.read_text(encoding="utf-8"))
    assert f"{error}\n" == program.with_suffix(".txt").read_text(encoding="utf-8")


def test_the_place_is_counted_from_1():
    error = refusal("def f = tt\n\\x:qbit. <x, x>")
    assert (error.kind, error.line, error.column) == ("linearity", 2, 14)
