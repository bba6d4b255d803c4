"""Π and RΠ: reversible programs, and quantum computing over the two-element field.

From James, Ortiz and Sabry, "Quantum Computing over Finite Fields", whose sections this package
cites. An answer that is reached in two ways cancels:

>>> run("s2r {(F,F), (T,F), (T,T)} @ {F, T}")
{T} : S bool

Start at `words`, the table of built-in words. `syntax/` and `typecheck/` make typed `expressions`
from text, and `interpreter` gives their `values`. `isomorphisms` is Π, `relations` runs Π and RΠ,
and `bases` measures. `paths` traces a run for the stepper, and `result` is what a user gets.
"""

from hoqlab.rpi import evaluation as _evaluation
from hoqlab.rpi.calculus import Rpi as _Rpi
from hoqlab.rpi.result import Result

__all__ = ["Result", "run"]


def run(
    source: str, union: str = "exclusive", *, max_steps: int = _evaluation.MOST_STEPS
) -> Result:
    """The value of the last term. With the union "ordinary", nothing cancels, as in Prolog."""
    return _Rpi(union, max_steps).run(source)
