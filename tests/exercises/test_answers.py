"""Each exercise of the course takes different right answers, and says why a wrong one is wrong.

`answers/` has a file for each module of the course, with a table for each exercise. `right` lists
answers. `wrong` lists pairs of an answer and a piece of its verdict. `given` holds definitions that
go before each. Where the answer is a Python value, these are Python, with `hoqlab.goi` imported.
`python` sets the variables that a Hoq answer reads with `$`.
"""

import tomllib
from pathlib import Path

import pytest
from judging import verdict_on

from hoqlab.exercises import Exercise, course

TABLES = [
    entry
    for path in sorted(Path(__file__).parent.glob("answers/*.toml"))
    for entry in tomllib.loads(path.read_text(encoding="utf-8")).items()
]


def test_every_exercise_has_its_answers():
    known = [name for name, value in vars(course).items() if isinstance(value, Exercise)]
    assert sorted(name for name, _ in TABLES) == sorted(known)


@pytest.mark.parametrize(("name", "table"), TABLES, ids=[name for name, _ in TABLES])
def test_right_and_wrong_answers(name, table):
    assert len({"".join(each.split()) for each in table["right"]}) >= 2 <= len(table["wrong"])
    for answer in table["right"]:
        assert verdict_on(name, answer, table), answer
    for answer, said in table["wrong"]:
        verdict = verdict_on(name, answer, table)
        assert repr(verdict).startswith("✗") and said and said in repr(verdict), answer
        assert "Not yet" in verdict._repr_html_()
