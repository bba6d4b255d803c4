"""The observer: the last continuation, which turns a program's value into the end of its tree.

For a `bit` it is the paper's `test` (Def. 5.36). Other types get one of the same kind, which the
paper does not define. After the measurements' outcomes, a path has one edge for each injection in
the value, left to right, and then a left edge. That edge's label is the ⊗ of the value's states.

>>> from hoqlab.hoq.types import QBIT
>>> value_text(Tensor(BIT, Tensor(QBIT, BIT)), tags="100")
'<ff, qbit, tt>'
"""

from collections.abc import Callable, Iterator
from typing import assert_never

from hoqlab.goi.net import Node
from hoqlab.goi.semantics import realizers
from hoqlab.goi.semantics.realizers import realizer, shared
from hoqlab.hoq import types
from hoqlab.hoq.types import BIT, TOP, Qubits, Sum, Tensor, Type, is_bang, is_subtype, unbang
from hoqlab.support.trampoline import Trampolined, unwind

_LEAF = "λq b s. s (b q ⊥) ⊥"
_GATHER_BOTH = "λv q c. v (λx y. left x q (λq. right y q c))"
_GATHER_EITHER = """λv q c. v (λtag. tag
    (λx q c b. b (λx q c s. s tag_goes_on (left x q c)) ⊥ x q c)
    (λy q c b. b ⊥ (λy q c s. s tag_goes_on (right y q c)) y q c)) q c"""


def observer(type_: Type) -> Callable[[], Node]:
    if type_ is BIT:
        return realizers.test
    if is_subtype(type_, BIT):
        return shared("test", realizer("λ!v. test v" if is_bang(type_) else "test"))
    if isinstance(unbang(type_), Qubits):
        return shared("observe", realizer(f"λ{'!' * is_bang(type_)}v. ({_LEAF}) v"))
    gather = unwind(_gatherer(type_, {}))
    return shared("observe", realizer(f"λv. gather v Q_1 ({_LEAF})", gather=gather))


def _gatherer(type_: Type, made: dict[Type, Callable[[], Node]]) -> Trampolined[Callable[[], Node]]:
    """The function `λv q c.` that joins the states in the value v to q, and passes them to c."""
    if type_ not in made:
        match type_:
            case types.Bang(body):
                net = realizer("λ!v. inner v", inner=(yield _gatherer(body, made)))
            case Qubits():
                net = realizer("λv q c. c (A q v)")
            case Tensor(left, right) | Sum(left, right):
                net = realizer(
                    _GATHER_BOTH if isinstance(type_, Tensor) else _GATHER_EITHER,
                    left=(yield _gatherer(left, made)),
                    right=(yield _gatherer(right, made)),
                )
            case types.Top() | types.Arrow() | types.Letter():
                net = realizer("λv q c. c q")
            case _:
                assert_never(type_)
        made[type_] = shared("gather", net)
    return made[type_]


def value_text(type_: Type, tags: str) -> str:
    """The value that has these injections, as `Result.distribution` prints it."""
    return unwind(_value_text(type_, iter(tags)))


def _value_text(type_: Type, tags: Iterator[str]) -> Trampolined[str]:
    match shape := unbang(type_):
        case Tensor(left, right):
            first, rest = (yield _value_text(left, tags)), (yield _value_text(right, tags))
            return f"<{first}, {rest[1:-1] if isinstance(unbang(right), Tensor) else rest}>"
        case Sum(left, right):
            side = int(next(tags))
            if unbang(left) is TOP and unbang(right) is TOP:
                return ("tt", "ff")[side]
            return f"{('inl', 'inr')[side]} {(yield _value_text((left, right)[side], tags))}"
        case Qubits() | types.Letter():
            return str(shape)
        case types.Top():
            return "*"
        case types.Arrow():
            return "fun"
        case _:
            assert_never(shape)
