"""What the type checker keeps: a derivation by the principal rules (Appendix E, Table 2)."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, assert_never

from hoqlab.frontend.text import Place, Source, Span
from hoqlab.hoq import terms
from hoqlab.hoq.terms import Term
from hoqlab.hoq.types import BIT, QBIT, Arrow, Qubits, Tensor, Type, bang, for_reading, tidy, write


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
    """The rule of Lemma 3.17, which types `(M : A)`."""
    DEFINITION = ":≡"
    """A use of a definition. It has no premise, since the definition has its own derivation."""


@dataclass(eq=False, repr=False, slots=True)
class Derivation:
    """Γ ⊢ term : type, where Γ is the term's free variables with the annotations of their binders.

    There is a premise for each child of the term, in order. (Mon) has one, about the same term.
    """

    rule: TypingRule
    term: Term
    type: Type
    span: Span
    premises: tuple["Derivation", ...] = ()
    definition: "Program | None" = None
    """What the name stands for, if the rule is `:≡`."""


class GeneralType(NamedTuple):
    """The type of a program without annotations, with a letter for each open shape or size."""

    type: Type
    remark: str
    """What the letters range over, and whether other placings of `!` would do."""
    example: str
    """What the letters stand for in the term that runs."""


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    """A closed, well-typed term."""

    derivation: Derivation
    source: Source
    is_recursive: bool = False
    widest: int = 0
    """The most qubits that a `cmp` in the program joins."""
    has_inferred_annotations: bool = False
    general: GeneralType | None = None
    parameters: tuple[str, ...] = ()
    """The names of the numbers that a definition takes."""
    beyond_paper: Place | None = None
    """Where the program's first `split` or channel is written. With one, its run has a store."""

    @property
    def term(self) -> Term:
        return self.derivation.term

    @property
    def type(self) -> Type:
        return self.derivation.type

    @property
    def span(self) -> Span:
        return self.derivation.span

    @property
    def shown_type(self) -> Type:
        return tidy(self.general.type if self.general else self.type)

    def written_type(self, symbols: bool = False) -> str:
        return write(for_reading(self.shown_type), symbols)


def default_type(constant: terms.Constant) -> Type:
    """The type of a constant without its `!`, which Def. 3.4 calls DType."""
    match constant:
        case terms.New(register):
            return Qubits(register.qubits)
        case terms.Meas(1):
            return Arrow(QBIT, bang(BIT))
        case terms.Meas(qubits):
            return Arrow(Qubits(qubits), Tensor(bang(BIT), Qubits(qubits - 1)))
        case terms.Unitary(gate):
            return Arrow(Qubits(gate.qubits), Qubits(gate.qubits))
        case terms.Cmp(left, right):
            return Arrow(Tensor(Qubits(left), Qubits(right)), Qubits(left + right))
        case terms.Split(left, right):
            return Arrow(Qubits(left + right), Tensor(Qubits(left), Qubits(right)))
        case terms.Kraus(channel):
            return Arrow(Qubits(channel.qubits), Qubits(channel.qubits))
        case _:
            assert_never(constant)
