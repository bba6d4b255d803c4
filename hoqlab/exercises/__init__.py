"""Exercises that are judged by what an answer means.

>>> bool(equivalent(r"\\q:qbit. H (Z (H q))", "X"))
True
>>> equivalent("Z", "I").counterexample.input
'new |+>'
"""

from hoqlab.exercises import equivalence as _equivalence
from hoqlab.exercises.equivalence import Counterexample, Equivalence
from hoqlab.exercises.exercise import Answer, Exercise, Verdict
from hoqlab.exercises.languages import language_named as _language_named

__all__ = ["Answer", "Counterexample", "Equivalence", "Exercise", "Verdict", "equivalent"]


def equivalent(a: str, b: str, *, language: str = "hoq") -> Equivalence:
    """Whether two programs have the same outcomes, and are the same quantum channel.

    They are values, or functions between types made of bits, states, pairs and sums. In a
    counterexample, `a` gives the actual outcome and `b` the expected one.
    """
    calculus = _language_named(language)
    return _equivalence.compare(calculus, calculus.program(a), calculus.program(b))
