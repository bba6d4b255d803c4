"""What the type checker keeps: a derivation by the principal rules (Appendix E, Table 2)."""

from dataclasses import dataclass
from enum import StrEnum

from hoqlab.hoq.terms import Term
from hoqlab.hoq.types import Type
from hoqlab.source.text import Source, Span


class TypingRule(StrEnum):
    VARIABLE = "Ax.1"
    CONSTANT = "Ax.2"
    LINEAR_LAMBDA = "⊸.I₁"
    BANG_LAMBDA = "⊸.I₂"
    APPLY = "⊸.E"
    PAIR = "⊠.I"
    LET_PAIR = "⊠.E"
    UNIT = "⊤.I"
    LET_UNIT = "⊤.E"
    LEFT = "+.I₁"
    RIGHT = "+.I₂"
    MATCH = "+.E"
    REC = "rec"
    ASCRIBE = "Mon"
    """Lemma 3.17, for `(M : A)`."""
    DEFINITION = ":≡"
    """No premise here: the term is a `Ref`, whose program has its own derivation."""


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Derivation:
    """Γ ⊢ term : type, where Γ is the term's free variables with the labels of their binders.

    There is a premise for each child of the term, in order. (Mon) has one, about the same term.
    """

    rule: TypingRule
    term: Term
    type: Type
    span: Span
    premises: tuple["Derivation", ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    """A closed, well-typed term."""

    derivation: Derivation
    source: Source
    is_recursive: bool = False
    widest: int = 0
    """The most qubits that a `cmp` in it joins."""

    @property
    def term(self) -> Term:
        return self.derivation.term

    @property
    def type(self) -> Type:
        return self.derivation.type
