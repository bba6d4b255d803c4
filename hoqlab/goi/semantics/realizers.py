"""The fixed realizers: `mult`, `test`, and the constants of Hoq (Def. 5.26, 5.32 and 5.36).

A realizer is an element of the algebra that stands for a value or a function. Those here are
written as affine λ-terms. A tree r answers `r b K` with the label of its edge b, and `r b K̄` with
the subtree below that edge, where b is K for the left and K̄ for the right. `mult p t` is the tree
t with every label multiplied by p. `test tt` is the tree with 1 on its left edge:

>>> from hoqlab.goi import Piping
>>> from hoqlab.goi.monads import QUANTUM
>>> Piping(realizer("test tt K K"), "the left label", QUANTUM).send(0)
{0: 1}
"""

from collections.abc import Callable
from functools import partial
from typing import assert_never

from hoqlab.frontend.text import shorten
from hoqlab.goi.algebra import affine
from hoqlab.goi.algebra.affine import Hole
from hoqlab.goi.algebra.combinators import KNOWN
from hoqlab.goi.net import Binder, Bottom, Branching, Chain, Lam, Named, Node, Op, seal
from hoqlab.goi.state_names import StateNames
from hoqlab.goi.state_operations import Prepare, Project, Transform, number
from hoqlab.hoq import terms
from hoqlab.hoq.printer import Style, to_doc
from hoqlab.quantum.register import Ket
from hoqlab.support.pretty import as_text

_NAMES: dict[str, Hole] = {
    **{name: KNOWN[name]._use for name in ("I", "K", "K̄", "P")},
    "A": Chain,
    "⊥": Bottom,
    "goes_on": partial(Bottom, Branching.MEASUREMENT),
    "tag_goes_on": partial(Bottom, Branching.INJECTION),
    "Q_0": partial(Op, number(0)),
    "Q_1": partial(Op, number(1)),
}


def realizer(text: str, binders: dict[str, Binder] | None = None, **holes: Hole) -> Node:
    """The net of a λ-term, which may use the names that this module defines."""
    return affine.build(text, _NAMES | holes, binders)


def shared(name: str, net: Node) -> Callable[[], Node]:
    """Seal a closed net, and give a function that makes a new use of it."""
    return partial(Named, name, seal(net))


def _define(name: str, text: str, binders: dict[str, Binder] | None = None) -> Callable[[], Node]:
    _NAMES[name] = maker = shared(name, realizer(text, binders))
    return maker


MULT_FACTOR, MULT_TREE, MULT_EDGE = Lam("p"), Lam("t"), Lam("b")
"""The λs of `mult`. A jumping token that stops at MULT_EDGE has found a tree `mult p t`."""

_define("tt", "P K I")
_define("ff", "P K̄ I")
_define(
    "mult",
    "rec m. λp₀ t₀ b₀ s. s (λp t b. A p (t b K)) (λp t b. m p (t b K̄)) p₀ t₀ b₀",
    {"p₀": MULT_FACTOR, "t₀": MULT_TREE, "b₀": MULT_EDGE},
)
_define("t_tt", "λb s. s (b Q_1 Q_0) ⊥")
_define("t_ff", "λb s. s (b Q_0 Q_1) ⊥")
test = _define("test", "λv. v (λtag _. tag t_tt t_ff)")


def constant(term: terms.Constant, name_of: StateNames) -> Node:
    """The realizer ⟦c⟧ of a constant (Def. 5.32)."""
    match term:
        case terms.New(state):
            name = f"|{state.symbols}⟩" if isinstance(state, Ket) else name_of(state)
            return Op(Prepare(state, name))
        case terms.Unitary(gate):
            name = shorten(as_text(to_doc(term, Style(for_reading=True))), 24)
            if term.name is None and term.base.matrix is not None and name.startswith("U"):
                name = name_of.of_matrix(term.base.matrix) + name[1:]
            return realizer("λq k. k (A Q_U q)", Q_U=Op(Transform(gate, name)))
        case terms.Meas(1):
            return realizer(
                """λq k b s. s goes_on (b
                     (λq k. mult (A zero q) (k !tt))
                     (λq k. mult (A one q) (k !ff)) q k)""",
                zero=Op(Project(0, 1, 1)),
                one=Op(Project(1, 1, 1)),
            )
        case terms.Meas(qubits, index):
            return realizer(
                """λq k b s. s goes_on (b
                     (λq k. k (P !tt (A zero q)))
                     (λq k. k (P !ff (A one q))) q k)""",
                zero=Op(Project(0, index, qubits)),
                one=Op(Project(1, index, qubits)),
            )
        case terms.Cmp():
            return realizer("λw k. k (w A)")
        case terms.Split() | terms.Kraus():
            raise AssertionError("the model refuses a program that goes beyond the paper")
        case _:
            assert_never(term)
