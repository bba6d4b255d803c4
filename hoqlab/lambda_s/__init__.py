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
from hoqlab.lambda_s.calculus import LambdaS as _LambdaS
from hoqlab.lambda_s.result import Result, Step

__all__ = ["Result", "Step", "run"]


def run(source: str, ring: str = "C", *, max_steps: int = _evaluation.MOST_STEPS) -> Result:
    """The normal form of the last term. The ring of scalars is "C", "Z" or "Z/n"."""
    return _LambdaS(ring, max_steps).run(source)
