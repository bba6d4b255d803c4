"""One run of a program: its normal form by rewriting, and its meaning in the model."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple, TypeVar

from hoqlab.frontend.diagnostics import located
from hoqlab.frontend.limits import require_count
from hoqlab.lambda_s import denotation, types
from hoqlab.lambda_s.rewriting import Rewriter, Rewriting
from hoqlab.lambda_s.rules import unscaled
from hoqlab.lambda_s.scalars import Scalar
from hoqlab.lambda_s.terms import App, Ket, Program, Scale, Term, Zero, summands

MOST_STEPS = 500_000

Amplitudes = dict[str, Scalar]
Columns = dict[str, Amplitudes]
_Value = TypeVar("_Value")


class Signature(NamedTuple):
    """How many qubits each argument, and the result, of a function on basis states has."""

    arguments: list[int]
    result: int


def signature(type_: types.Type) -> Signature | None:
    """The size of the type's matrix, if it has one. A superposition takes no arguments."""
    arguments = []
    while isinstance(type_ := types.core(type_), types.Arrow):
        if not types.is_basis(type_.parameter):
            return None
        arguments.append(types.width(type_.parameter))
        type_ = type_.result
    return Signature(arguments, types.width(type_)) if types.is_basis(type_) else None


def basis_states(qubits: int) -> list[str]:
    return ["".join(bits) for bits in product("01", repeat=qubits)]


def rewritings(program: Program, most_steps: int) -> Iterator[Rewriting]:
    with located(program.source, program.span):
        yield from Rewriter(program.ring, most_steps).rewritings(program.term)


class Evaluation:
    def __init__(self, program: Program, most_steps: int = MOST_STEPS) -> None:
        require_count("max_steps", most_steps, least=1)
        self.program, self.most_steps = program, most_steps
        rewriter = Rewriter(program.ring, most_steps)
        with located(program.source, program.span):
            self.normal_form = rewriter.normal_form(program.term)
        self.steps = rewriter.steps.done
        self._model = denotation.Model(program.ring, most_steps)

    @cached_property
    def vector(self) -> Amplitudes | None:
        return self._amplitudes(self.normal_form)

    @cached_property
    def meaning(self) -> denotation.Vector:
        with located(self.program.source, self.program.span):
            return self._model.of(self.program.term)

    @property
    def denotation(self) -> Amplitudes | None:
        is_function = types.is_function(self.program.term.type)
        return None if is_function else denotation.amplitudes(self.meaning)

    def columns(self, arguments: list[int]) -> Columns:
        """The function's result on each basis state, by rewriting. `arguments` are qubit counts."""
        rewriter = Rewriter(self.program.ring, self.most_steps)

        def call(function: Term, bits: str) -> Term:
            is_null = isinstance(function, Zero)
            return Zero(types.B) if is_null else rewriter.normal_form(App(function, Ket(bits)))

        table = _tabulated(self.normal_form, arguments, call)
        return {bits: self._amplitudes(term) or {} for bits, term in table.items()}

    def denoted_columns(self, arguments: list[int]) -> Columns:
        table = _tabulated(self.meaning, arguments, self._model.applied)
        return {bits: denotation.amplitudes(vector) or {} for bits, vector in table.items()}

    def _amplitudes(self, normal: Term) -> Amplitudes | None:
        if types.is_function(normal.type):
            return None
        found = {}
        for part in () if isinstance(normal, Zero) else summands(normal):
            if not isinstance(ket := unscaled(part), Ket):
                return None
            found[ket.bits] = part.scalar if isinstance(part, Scale) else self.program.ring.one
        return dict(sorted(found.items()))


def _tabulated(
    function: _Value, arguments: list[int], call: Callable[[_Value, str], _Value]
) -> dict[str, _Value]:
    table = {"": function}
    for qubits in arguments:
        table = {
            before + bits: call(value, bits)
            for before, value in table.items()
            for bits in basis_states(qubits)
        }
    return table
