"""When two terms are the same: up to bound names, the order of a sum, and brackets in + and ×.

The rules of Figure 7 add the scalars of two summands only if those are the same in this sense.

>>> from hoqlab.lambda_s.types import B
>>> shapes = Shapes()
>>> shapes.of(Lam("x", B, Var("x", B))) is shapes.of(Lam("y", B, Var("y", B)))
True
"""

from typing import assert_never

from hoqlab.lambda_s import terms
from hoqlab.lambda_s.terms import Cast, Ket, Lam, Scale, Sum, Term, Var, Zero, summands
from hoqlab.support.interning import Shape
from hoqlab.support.trampoline import Trampolined, unwind


class Shapes:
    """Remembers the shapes of the closed terms of one run."""

    def __init__(self) -> None:
        self._of_closed: dict[Term, Shape] = {}

    def of(self, closed: Term) -> Shape | str:
        """Most summands are kets, which their bits tell apart at no cost."""
        return closed.bits if isinstance(closed, Ket) else unwind(self._shape(closed, ()))

    def _shape(self, term: Term, bound: tuple[str, ...]) -> Trampolined[Shape]:
        if term in self._of_closed:
            return self._of_closed[term]
        bound = bound if term.free else ()
        detail: object = None
        match term:
            case Var():
                detail = bound.index(term.variable)  # Its de Bruijn index.
            case Lam():
                detail, bound = term.parameter, (term.variable, *bound)
            case Ket(detail) | Scale(detail) | Cast(detail) | Zero(of=detail):
                pass
            case terms.Test() | terms.App() | Sum() | terms.Product() | terms.Head() | terms.Tail():
                pass
            case _:
                assert_never(term)
        parts = []
        for part in summands(term) if isinstance(term, Sum) else term.parts:
            parts.append((yield self._shape(part, bound)))
        if isinstance(term, Sum):
            parts.sort(key=id)
        shape = Shape(type(term), detail, *parts)
        if not term.free:
            self._of_closed[term] = shape
        return shape
