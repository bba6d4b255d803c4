"""What running a term of Lambda-S* gives to a user."""

from functools import cached_property

from hoqlab.lambda_s.evaluation import Amplitudes, Evaluation, rewritings
from hoqlab.lambda_s.printer import to_source
from hoqlab.lambda_s.rewriting import Rewriting, plugged
from hoqlab.lambda_s.types import Type
from hoqlab.support.display import Drawn
from hoqlab.support.pickling import Immutable


class Step(Immutable):
    """One rewrite of a term of Lambda-S*."""

    def __init__(self, rewriting: Rewriting) -> None:
        self._rewriting = rewriting

    @property
    def rule(self) -> str:
        """The paper's name for the rule, such as `β_b`, `lin^+_r` or `fact^1`."""
        return self._rewriting.rule.value

    @property
    def term(self) -> str:
        """The whole term after the step, as source with no definitions in it."""
        return to_source(plugged(self._rewriting.context, self._rewriting.contractum))

    def __reduce__(self) -> tuple[object, ...]:
        """A step is pickled with its whole term, since a context is made of functions."""
        rule, context, redex, contractum = self._rewriting
        return Step, (Rewriting(rule, None, plugged(context, redex), plugged(context, contractum)),)

    def __repr__(self) -> str:
        return f"({self.rule}) {self.term}"


class Result(Drawn):
    """The normal form of a term, and its meaning. It displays itself in a notebook."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation

    @property
    def type(self) -> Type:
        """The least type of the term."""
        return self._evaluation.program.term.type

    @cached_property
    def steps(self) -> list[Step]:
        """The rewrites that lead to the normal form, in order."""
        return list(map(Step, rewritings(self._evaluation.program, self._evaluation.most_steps)))

    @property
    def vector(self) -> Amplitudes | None:
        """The amplitudes other than 0, if the normal form is a sum of basis states."""
        vector = self._evaluation.vector
        return vector and dict(vector)

    @property
    def denotation(self) -> Amplitudes | None:
        """The amplitudes other than 0 that the Set/Mod model gives, with no rewriting."""
        return self._evaluation.denotation

    def __reduce__(self) -> tuple[object, ...]:
        return Result, (self._evaluation,)

    def _subject(self) -> Evaluation:
        return self._evaluation
