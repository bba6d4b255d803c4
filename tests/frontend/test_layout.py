"""A cell whose lines are all indented, as in a Python string."""

from textwrap import indent

import pytest
from examples import refusal

import hoqlab
from hoqlab import lambda_s, rpi

INDENTS = pytest.mark.parametrize("margin", [" ", "    ", "\t"])


@INDENTS
@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("def flip = X\nnew |0>", "qbit"),
        ("def flip = X\n(tt)", "tt"),
        ("def one = X\n  (new |0>)\ngate G = X\nmeas (G one)", "tt"),
        ("meas (new |0>)\nmeas (new |1>)", "ff"),
        ("tt\ndef no = ff\nno", "ff"),
        ("new |0>\n|> X\n|> meas", "ff"),
    ],
)
def test_it_reads_as_with_no_indent(margin, source, value):
    text = f"%%hoq\n\n# a comment does not count\n{indent(source, margin)}\n  "
    assert hoqlab.run(text).distribution == {value: 1}


@INDENTS
def test_so_do_the_companions(margin):
    assert lambda_s.run(indent("def f = \\x:B. x\n|1>", margin)).vector == {"1": 1}
    assert lambda_s.run(indent("|0>\n|1>", margin)).vector == {"1": 1}
    assert rpi.run(indent("def s = arr id\n{T}", margin)).value == {"T"}
    assert rpi.run(indent("{F}\n{T}", margin)).value == {"T"}


@INDENTS
def test_a_single_term_that_checks_stays_one(margin):
    assert hoqlab.run(indent("meas\n(new |1>)", margin)).distribution == {"ff": 1}
    assert lambda_s.run(indent("(? |0> : |1>)\n|1>", margin)).vector == {"0": 1}
    assert rpi.run(indent("left\nF", margin)).value == "left F"


def test_an_error_keeps_its_place():
    error = refusal("    def f = X\n    f tt")
    assert (error.kind, error.line, error.column) == ("type", 2, 7)
