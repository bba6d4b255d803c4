"""Nets: elements of the algebra as affine λ-terms (Notation 4.19), which a token walks on.

A net is the term's syntax tree, with each variable linked to its binder. A closed net is used
inside another through a `Named` node, so it is never copied. `seal` fills in the links, and after
that a net does not change. This is the combinator I, or λx.x:

>>> x = Lam("x")
>>> identity = seal(x.over(Var(x)))
>>> x.uses[0].parent is identity
True
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Literal, TypeAlias

from hoqlab.frontend.text import Source, shorten
from hoqlab.goi.monads import Monad
from hoqlab.goi.state_operations import StateOperation
from hoqlab.hoq import terms
from hoqlab.hoq.derivation import Derivation, TypingRule
from hoqlab.hoq.types import Type

Word: TypeAlias = tuple[str | int, ...]
"""The start of an address: sides, "L" or "R", and numbers of copies."""


class Node:
    children: tuple["Node", ...] = ()
    parent: "Node | None" = None
    origin: "Subterm | None" = None
    """The subterm that this node comes from, in the net of a program."""
    depth = 0
    boxes = 0
    """The number of boxes around this node, within its own net."""

    def __init__(self, *children: "Node") -> None:
        self.children = children

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, parents first. It does not enter a `Named` node's net."""
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += reversed(node.children)


class App(Node):
    """The application t u (eq. 45)."""


class Box(Node):
    """The box !t (eq. 46)."""


@dataclass(eq=False, repr=False)
class Binder(Node):
    """A λ or a rec. It is made first and given its body by `over`, since variables point to it."""

    name: str
    is_bang: bool = False
    type: Type | None = None
    """The variable's type in Hoq, or None if only the realizer has this variable."""
    uses: list["Var"] = field(default_factory=list)
    use_boxes: list[int] = field(default_factory=list)
    """The number of boxes between this binder and each of its uses."""

    def over(self, body: Node) -> "Binder":
        self.children = (body,)
        return self


class Lam(Binder):
    """The function λx.t, or λ!x.t."""


class Rec(Binder):
    """rec f.t, the least fixed point (Def. 5.14). It counts as a box."""

    def __init__(self, name: str, type_: Type | None = None) -> None:
        super().__init__(name, True, type_)


@dataclass(eq=False, repr=False)
class Var(Node):
    binder: Binder
    use = 0
    """The index of this variable in `binder.uses`."""


@dataclass(eq=False, repr=False)
class Named(Node):
    """A use of another net, which is closed and sealed. With no name, it is drawn inline."""

    name: str | None
    net: Node


@dataclass(eq=False, repr=False)
class Wiring(Node):
    """Rewrites the start of an address by a table. A token that matches no key is lost."""

    table: dict[Word, Word]


class Chain(Wiring):
    """The combinator A (Def. 5.15): A x y sends a token through y, and then through x."""

    def __init__(self) -> None:
        super().__init__({("L", "L"): ("L", "R"), ("L", "R"): ("R",), ("R",): ("L", "L")})


@dataclass(eq=False, repr=False)
class Op(Node):
    """One of the Q combinators (Def. 5.16)."""

    operation: StateOperation


class Branching(Enum):
    """Whether a result tree goes on below an edge, and why.

    An inner edge has the label 0, so the token that asks for it is lost at a ⊥. Each such ⊥ in the
    realizers is marked, which tells the reader of the tree that there is more below.
    """

    NONE = auto()
    MEASUREMENT = auto()
    """The edge is an outcome of a measurement."""
    INJECTION = auto()
    """The edge is an `inl` or an `inr` in the program's value."""


@dataclass(eq=False, repr=False)
class Bottom(Node):
    """⊥, the piping in which every token is lost."""

    branching: Branching = Branching.NONE


@dataclass(eq=False, repr=False)
class Pipe(Node):
    """A Kleisli arrow ℕ ⇸ ℕ that a user gives as a table or a function. Only this node branches."""

    name: str
    monad: Monad
    branches: Callable[[int, Any], Sequence[tuple[int, Any]]]
    """The function from an entrance and a token's load to the exits and their weights."""


class Composite(Node):
    """Composition ("then") or the sum of two nets, or the trace of one (Theorem 4.14)."""

    def __init__(self, kind: Literal["then", "sum", "trace"], *children: Node) -> None:
        super().__init__(*children)
        self.kind = kind


@dataclass(eq=False, repr=False)
class Family(Node):
    """(xᵢ)ᵢ (Def. 5.4): copy i is the net xᵢ."""

    member: Callable[[int], Node]


@dataclass(eq=False, repr=False)
class Subterm:
    """The piece of a program's net that is ⟦M⟧, for one subterm M.

    It has the nodes that M's typing rule adds, and below them the pieces for the rule's premises.
    """

    derivation: Derivation
    source: Source
    parent: "Subterm | None"
    patterns: dict[str, str]
    """The pattern, such as ⟨b, c⟩, that each name made up by the checker stands for."""
    root: Node = field(init=False)
    premises: list["Subterm"] = field(default_factory=list)
    is_quantum: bool = False
    """Whether this piece has a Q combinator in it."""

    @property
    def text(self) -> str:
        return self.source[self.derivation.span]

    @property
    def is_call(self) -> bool:
        """Whether this is an application that the program does not write as a `let`."""
        term = self.derivation.term
        is_applied = self.derivation.rule is TypingRule.APPLY
        return is_applied and isinstance(term, terms.App) and term.written_as != "let"

    @property
    def is_pattern(self) -> bool:
        """Whether this is a `let` that the checker made for a pattern, written before it."""
        rule, span = self.derivation.rule, self.derivation.span
        is_a_let = rule in (TypingRule.LET_PAIR, TypingRule.LET_UNIT)
        bound = self.derivation.premises[0] if is_a_let else self.derivation
        return bound.rule is TypingRule.VARIABLE and bound.span.start < span.start

    def written(self, binders: Sequence[terms.Binder]) -> str:
        """The pattern that binds these variables: ∗ for none, and a tuple for two."""
        names = [self.patterns.get(each.name, each.name) for each in binders]
        if len(names) < 2:
            return names[0] if names else "∗"
        rest = names[1][1:-1] if names[1].startswith("⟨") else names[1]
        return f"⟨{shorten(f'{names[0]}, {rest}', 60)}⟩"

    def own_nodes(self) -> Iterator[Node]:
        """The nodes that the subterm's rule adds, without those of its premises."""
        pending = [self.root]
        while pending:
            yield (node := pending.pop())
            pending += [child for child in node.children if child.origin is self]


def seal(root: Node) -> Node:
    """Tie each node to its parent and each binder to its uses."""
    for node in root.walk():
        inside = node.boxes + isinstance(node, Box | Rec)
        for child in node.children:
            child.parent, child.depth, child.boxes = node, node.depth + 1, inside
            child.origin = child.origin or node.origin
        if isinstance(node, Var):
            binder = node.binder
            node.use = len(binder.uses)
            binder.uses.append(node)
            binder.use_boxes.append(node.boxes - binder.boxes)
            assert binder.is_bang or binder.use_boxes == [0], f"{binder.name} is not used affinely"
    return root
