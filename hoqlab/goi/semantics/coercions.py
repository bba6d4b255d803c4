"""⟦A <: B⟧ (Def. 5.30): the function that turns a realizer of A into one of its supertype B.

It opens the boxes that B does not keep, and maps through pairs, sums and functions. So
`!qbit <: qbit` is `λ!x. x`, and with it the value of `new |1>` serves as a `qbit`:

>>> import hoqlab
>>> hoqlab.denote("(new |1> : qbit)").sums["qbit"].real.tolist()
[[0.0, 0.0], [0.0, 1.0]]
"""

from collections.abc import Callable
from typing import assert_never

from hoqlab.goi.net import App, Node
from hoqlab.goi.semantics.realizers import realizer, shared
from hoqlab.hoq.types import Arrow, Binary, Sum, Tensor, Type, is_bang, unbang
from hoqlab.support.trampoline import Trampolined


def _form(type_: Binary) -> str:
    """The coercion that maps `left` and `right` through a value of the type."""
    match type_:
        case Tensor():
            return "λv. v (λx y. P (left x) (right y))"
        case Sum():
            return "λv. v (λtag p. tag (λx. P K (left x)) (λy. P K̄ (right y)) p)"
        case Arrow():
            return "λf a k. f (left a) (λr. k (right r))"
        case _:
            assert_never(type_)


class Coercions:
    def __init__(self) -> None:
        self._made: dict[tuple[Type, Type], Callable[[], Node]] = {}

    def value(self, value: Node, sub: Type, sup: Type) -> Trampolined[Node]:
        return value if sub is sup else App((yield self._arrow(sub, sup)), value)

    def computation(self, term: Node, sub: Type, sup: Type) -> Trampolined[Node]:
        """T⟦A <: B⟧: coerce the value that a term passes to its continuation."""
        if sub is sup:
            return term
        return realizer("λk. M (λr. k (c r))", M=term, c=(yield self._arrow(sub, sup)))

    def _arrow(self, sub: Type, sup: Type) -> Trampolined[Node]:
        if sub is sup:
            return realizer("I")
        if (sub, sup) not in self._made:
            self._made[sub, sup] = shared("<:", (yield self._make(sub, sup)))
        return self._made[sub, sup]()

    def _make(self, sub: Type, sup: Type) -> Trampolined[Node]:
        if is_bang(sub):
            if unbang(sub) is sup:
                return realizer("λ!x. x")
            inner = yield self._arrow(unbang(sub), unbang(sup))
            return realizer("λ!x. !(c x)" if is_bang(sup) else "λ!x. c x", c=inner)
        assert isinstance(sub, Binary) and isinstance(sup, Binary)
        lefts = (sup.left, sub.left) if isinstance(sub, Arrow) else (sub.left, sup.left)
        left, right = (yield self._arrow(*lefts)), (yield self._arrow(sub.right, sup.right))
        return realizer(_form(sub), left=left, right=right)
