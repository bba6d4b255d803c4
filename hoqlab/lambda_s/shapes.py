"""When two terms are the same: up to bound names, the order of a sum, and brackets in + and ×."""

from hoqlab.lambda_s.terms import Cast, Ket, Lam, Scale, Sum, Term, Var, Zero, summands
from hoqlab.support.trampoline import Trampolined, unwind


class Shapes:
    def __init__(self) -> None:
        self._numbers: dict[tuple[object, ...], int] = {}
        self._of_closed: dict[Term, int] = {}

    def of(self, closed: Term) -> int | str:
        return closed.bits if isinstance(closed, Ket) else unwind(self._number(closed, ()))

    def _number(self, term: Term, bound: tuple[str, ...]) -> Trampolined[int]:
        if term in self._of_closed:
            return self._of_closed[term]
        bound = bound if term.free else ()
        detail: object = None
        match term:
            case Var():
                detail = bound.index(term.variable)
            case Lam():
                detail, bound = term.parameter, (term.variable, *bound)
            case Ket(detail) | Scale(detail) | Cast(detail) | Zero(of=detail):
                pass
        parts = []
        for part in summands(term) if isinstance(term, Sum) else term.parts:
            parts.append((yield self._number(part, bound)))
        key = (type(term), detail, *(sorted(parts) if isinstance(term, Sum) else parts))
        number = self._numbers.setdefault(key, len(self._numbers))
        if not term.free:
            self._of_closed[term] = number
        return number
