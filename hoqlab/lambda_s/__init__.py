r"""Lambda-S*, in which terms can be superposed and a function on basis states extends linearly.

From Díaz-Caro and Malherbe, "A categorical construction for the computational definition of vector
spaces". Figure numbers in this package are that paper's.

>>> run(r"(\x:B. x * x) |+>")
[1/sqrt(2)].|00> + [1/sqrt(2)].|11> : S(B^2)

Start at `terms` and `types`. `syntax/` and `typecheck/` make a typed term from text. `rules` has
the rewrite rules, and `rewriting` the order in which they apply. `denotation` is the model, which
never rewrites. `evaluation` runs both, and `result` is what a user gets.
"""

from hoqlab.lambda_s import evaluation as _evaluation
from hoqlab.lambda_s.result import Result, Step
from hoqlab.lambda_s.scalars import ring_named as _ring_named
from hoqlab.lambda_s.typecheck import checker as _checker
from hoqlab.source.cells import no_term as _no_term
from hoqlab.source.reading import read_text as _read_text

__all__ = ["Result", "Step", "run"]


def run(source: str, ring: str = "C", *, max_steps: int = _evaluation.MOST_STEPS) -> Result:
    """The normal form of the last term. The ring of scalars is "C", "Z" or "Z/n"."""
    with _checker.no_definitions().drafting(_ring_named(ring)) as draft:
        cell = _checker.check_cell(_read_text(source), draft)
        if not cell.programs:
            raise _no_term(_checker.EXAMPLE)
        return Result(_evaluation.Evaluation(cell.programs[-1], max_steps))
