"""Exercises that are judged by what an answer means.

Start at `exercise`, which judges an answer, and `equivalence`, which compares two programs.
`comparers/` says how for each calculus, and `vocabulary` checks which words an answer uses.
`course/` holds the exercises of the lessons.

>>> bool(equivalent(r"\\q:qbit. H (Z (H q))", "X"))
True
>>> equivalent("Z", "I").counterexample.input
'new |+>'
"""

from hoqlab.exercises import equivalence as _equivalence
from hoqlab.exercises.answer import Answer
from hoqlab.exercises.equivalence import Counterexample, Equivalence
from hoqlab.exercises.exercise import Exercise
from hoqlab.exercises.languages import comparer_for as _comparer_for
from hoqlab.exercises.verdict import Verdict

__all__ = ["Answer", "Counterexample", "Equivalence", "Exercise", "Verdict", "equivalent"]


def equivalent(a: str, b: str, *, language: str = "hoq") -> Equivalence:
    """Whether two programs have the same outcomes, and are the same quantum channel.

    They are values, or functions between types made of bits, states, pairs and sums. In a
    counterexample, `a` gives the actual outcome and `b` the expected one.
    """
    comparer = _comparer_for(language)
    actual, expected = map(comparer.calculus.program, (a, b))
    return _equivalence.compare(comparer, actual, expected)
