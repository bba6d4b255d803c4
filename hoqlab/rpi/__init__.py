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
from hoqlab.rpi.result import Result
from hoqlab.rpi.typecheck import checker as _checker
from hoqlab.source.cells import no_term as _no_term
from hoqlab.source.reading import read_text as _read_text

__all__ = ["Result", "run"]


def run(
    source: str, union: str = "exclusive", *, max_steps: int = _evaluation.MOST_STEPS
) -> Result:
    """The value of the last term. With the union "ordinary", nothing cancels, as in Prolog."""
    with _checker.no_definitions().drafting() as draft:
        cell = _checker.check_cell(_read_text(source), draft)
        if not cell.programs:
            raise _no_term(_checker.EXAMPLE)
        return Result(_evaluation.Evaluation(cell.programs[-1], union, max_steps))
