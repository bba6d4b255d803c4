"""The linear combinatory algebra (Def. 4.10), and the combinators that §4 and §5 add to it.

It is a set with application, a `!`, and the elements B, C, I, K, W, D, δ and F, each defined below
by its equation. They only reroute a token and never branch, so they serve over all four monads.

>>> from hoqlab.goi import piping
>>> double, successor = piping(lambda n: 2 * n), piping(lambda n: n + 1)
>>> A(double, successor).send(3), P_l(P(double, successor)).send(3)
({8: True}, {6: True})
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, reduce

from numpy.typing import ArrayLike

from hoqlab.frontend.diagnostics import HoqError, did_you_mean
from hoqlab.frontend.limits import require_count
from hoqlab.frontend.reading import read_text
from hoqlab.frontend.text import shorten
from hoqlab.goi.algebra import affine
from hoqlab.goi.algebra.pipings import Piping, call_users, combine, require_piping
from hoqlab.goi.monads import LIFT, QUANTUM, common, pipe_number
from hoqlab.goi.net import Bottom, Chain, Family, Node, Op, Wiring, Word
from hoqlab.goi.operations import MOST_DIMENSION, as_matrix, as_state
from hoqlab.goi.state_operations import Prepare, Project, StateOperation, Transform
from hoqlab.quantum import gates, validation
from hoqlab.quantum.notation import subscript
from hoqlab.quantum.register import Ket, from_density

_MOST_QUBITS = MOST_DIMENSION.bit_length() - 1
KNOWN: dict[str, Piping] = {}
"""The combinators that a λ-term may name."""


def _named(name: str, net: Node | str, doc: str, *other_names: str) -> Piping:
    if isinstance(net, str):
        net = affine.build(net, {key: each._use for key, each in KNOWN.items()})
    element = Piping(net, name, is_named=True)
    element.__doc__ = doc
    KNOWN.update(dict.fromkeys((name, *other_names), element))
    return element


def _both_ways(*pairs: tuple[Word | str, Word | str]) -> Wiring:
    there = {tuple(first): tuple(second) for first, second in pairs}
    return Wiring(there | {second: first for first, second in there.items()})


B = _named("B", "λx y z. x (y z)", "The combinator that composes: B x y z = x (y z).")
C = _named("C", "λx y z. x z y", "The combinator that exchanges: C x y z = x z y.")
I = _named("I", "λx. x", "The identity combinator: I x = x.")  # noqa: E741
K = _named("K", "λx y. x", "The combinator that drops an argument: K x y = x.")
W = _named("W", "λx !y. x !y !y", "The combinator that copies a box: W x !y = x !y !y.")
D = _named("D", "λ!x. x", "The combinator that opens a box: D !x = x.")
delta = _named("δ", "λ!x. !!x", "The combinator that boxes a box: δ !x = !!x.", "delta")
F = _named("F", "λ!x !y. !(x y)", "The combinator that applies in a box: F !x !y = !(x y).")

P = _named("P", "λx y z. z x y", "The combinator that pairs (Def. 4.20): P x y z = z x y.")
K_bar = _named("K̄", "λx y. y", "The combinator that drops its first argument: K̄ x y = y.", "K_bar")
P_l = _named("Pₗ", "λw. w K", "The left projection of a pair: Pₗ (P x y) = x.", "P_l")
P_r = _named("Pᵣ", "λw. w K̄", "The right projection of a pair: Pᵣ (P x y) = y.", "P_r")

P_dot = _named(
    "Ṗ",
    _both_ways(("LLL", "R"), ("LLR", "LR")),
    "The additive pairing (Def. 5.11): Ṗ x y is x on the even pipes, and y on the odd ones.",
    "P_dot",
)
P_dot_l = _named("Ṗₗ", _both_ways(("L", "RL")), "The projection Ṗₗ (Ṗ x y) = x.", "P_dot_l")
P_dot_r = _named("Ṗᵣ", _both_ways(("L", "RR")), "The projection Ṗᵣ (Ṗ x y) = y.", "P_dot_r")
to_P_dot = _named("C[P↦Ṗ]", "λw. w Ṗ", "The conversion of P x y to Ṗ x y.", "to_P_dot")
from_P_dot = _named(
    "C[Ṗ↦P]",
    _both_ways(("LL", "LRLL"), ("LRR", "RL"), ("LRLR", "RR")),
    "The conversion of Ṗ x y to P x y.",
    "from_P_dot",
)

A = _named("A", Chain(), "The combinator A (Def. 5.15): A x y sends a token through y and then x.")
bottom = _named("⊥", Bottom(), "The least piping, ⊥, in which every token is lost.", "bottom")


def term(text: str, /, **names: Piping) -> Piping:
    """The piping that an affine λ-term stands for. It may name combinators, and those given.

    >>> term("λ!f x. f (f x)")(term("!u", u=U("X")), Q_state("0")).send(0)
    {0: [[1, 0], [0, 0]]}
    """
    source = read_text(text).text
    elements = KNOWN | {name: require_piping(each) for name, each in names.items()}
    net = affine.build(source, {name: each._use for name, each in elements.items()})
    return Piping(net, source, reduce(common, (each._monad for each in elements.values())))


def fix(f: Piping) -> Piping:
    """The least x with x = f !x (Def. 5.14)."""
    return combine(lambda inner: affine.build("rec x. f !x", {"f": inner}), "fix {}", f)


def sequence(members: Sequence[Piping] | Callable[[int], Piping]) -> Piping:
    """The piping (xᵢ)ᵢ, whose copy i is member i (Def. 5.4).

    A list goes on with ⊥. A function's first member decides the monad.
    """
    if isinstance(members, Piping) or not (callable(members) or isinstance(members, Sequence)):
        raise HoqError("type", "a sequence is a list of pipings, or a function from i to a piping")

    def given(index: int) -> Piping:
        if callable(members):
            return require_piping(call_users(members, f"a sequence at member {index}", index))
        return listed[index] if index < len(listed) else bottom

    listed: list[Piping] = [given(0)] if callable(members) else [*map(require_piping, members)]
    monad = reduce(common, (each._monad for each in listed), LIFT)

    @lru_cache(maxsize=1024)
    def member(index: int) -> Node:
        if common(monad, (found := given(index))._monad) is not monad:
            raise HoqError("type", f"member {index} is not over {monad.name}, as the first one is")
        return found._net

    return Piping(Family(member), f"({', '.join([*map(repr, listed[:3]), '…'])})", monad, True)


def D_i(index: int) -> Piping:
    """The combinator Dᵢ, which picks xᵢ out of (xᵢ)ᵢ (Lemma 5.5)."""
    index = pipe_number(index, "the index of a member")
    return Piping(_both_ways(("L", ("R", index))), f"D{subscript(index)}", is_named=True)


def _quantum(operation: StateOperation) -> Piping:
    return Piping(Op(operation), f"Q[{operation.name}]", QUANTUM, is_named=True)


def Q_state(state: str | ArrayLike, name: str | None = None) -> Piping:
    """The piping Q_ρ, which puts the state ρ in front of what a token carries (Def. 5.16).

    The state is a ket such as "0+", a vector, a density matrix or a probability.
    """
    if isinstance(state, str):
        symbols = state.removeprefix("|").rstrip(">⟩")
        if not 0 < len(symbols) <= _MOST_QUBITS or symbols.strip("01+-"):
            raise HoqError(
                "syntax", f"a ket is up to {_MOST_QUBITS} of 0, 1, + and -, such as '0+'"
            )
        return _quantum(Prepare(Ket(symbols), str(name or f"|{symbols}⟩")))
    matrix = validation.density_matrix(as_state(state, "a state")).array
    return _quantum(Prepare(from_density(matrix), str(name or "ρ")))


def Q_gate(gate: str | ArrayLike, name: str | None = None) -> Piping:
    """The piping Q_U, which applies a gate, named or as a matrix, to a token's first qubits."""
    if not isinstance(gate, str):
        matrix = validation.unitary(as_matrix(gate, "a gate")).array
        return _quantum(Transform(gates.from_matrix(matrix), str(name or "U")))
    if gate not in gates.STANDARD:
        hint = did_you_mean(gate, gates.STANDARD) or "give a bare name, such as `H`, or a matrix."
        raise HoqError("scope", f"there is no standard gate `{shorten(gate)}`", hint=hint)
    return _quantum(Transform(gates.STANDARD[gate], str(name or gate)))


def Q_projection(outcome: int, qubit: int = 1, qubits: int = 1) -> Piping:
    """The piping that projects one qubit, among a token's first `qubits`, onto |0⟩ or |1⟩."""
    require_count("outcome", outcome, least=0, most=1)
    require_count("qubits", qubits, least=1, most=_MOST_QUBITS)
    require_count("qubit", qubit, least=1, most=qubits)
    return _quantum(Project(int(outcome), int(qubit), int(qubits)))


def U(gate: str | ArrayLike, name: str | None = None) -> Piping:
    """A gate as a function of states: U_U = A Q_U (Def. 5.20)."""
    return A(Q_gate(gate, name))


def Pr(outcome: int, qubit: int = 1, qubits: int = 1) -> Piping:
    """A projection as a function of states: the combinator A applied to it (Def. 5.20)."""
    return A(Q_projection(outcome, qubit, qubits))
