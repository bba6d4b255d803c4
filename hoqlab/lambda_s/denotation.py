"""⟦t⟧ in Set and Mod (Def. 14, Examples 5 and 6), by the typing rules and with no rewriting.

𝔹 is a set of two elements, and S(A) the free module on ⟦A⟧. A term denotes a formal combination of
elements. For a term whose type has no outer S that is one element, which is the monad's unit.
Nested spans are flattened as they arise, by its multiplication.

>>> from hoqlab.lambda_s.scalars import ring_named
>>> from hoqlab.lambda_s.terms import App, Ket, Scale, Sum, Test
>>> negation, state = Test(Ket("0"), Ket("1")), Sum(Ket("0"), Scale(2, Ket("1")))
>>> amplitudes(Model(ring_named("Z"), 100).of(App(negation, state)))
{'0': 2, '1': 1}
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeAlias, assert_never

from hoqlab.frontend.limits import out_of_steps
from hoqlab.lambda_s import terms, types
from hoqlab.lambda_s.scalars import Ring, Scalar
from hoqlab.lambda_s.terms import Term
from hoqlab.support.progress import Work
from hoqlab.support.trampoline import Trampolined, unwind

_WORK_FOR_A_STEP = 10


class Superposed(NamedTuple):
    """An element of ⟦S(Ψ)⟧ as a factor of a product, which × does not distribute over."""

    entries: frozenset[tuple["Factors", Scalar]]


@dataclass(frozen=True, eq=False)
class Function:
    term: terms.Lam | terms.Test
    variables: "Variables"


Factors: TypeAlias = tuple[str | Superposed, ...]
Vector: TypeAlias = Mapping[Factors | Function, Scalar]
Variables: TypeAlias = Mapping[str, Vector]


class Model:
    def __init__(self, ring: Ring, most_steps: int) -> None:
        self._ring, refusal = ring, partial(out_of_steps, most_steps, "step")
        self._work = Work(_WORK_FOR_A_STEP * most_steps, "Work on the denotation", refusal)
        self._of_closed: dict[Term, Vector] = {}
        self._calls: dict[tuple[Function, Factors], Vector] = {}

    def of(self, closed: Term) -> Vector:
        return unwind(self._term(closed, {}))

    def applied(self, functions: Vector, bits: str) -> Vector:
        return unwind(self._applied(functions, {tuple(bits): self._ring.one}))

    def _term(self, term: Term, variables: Variables) -> Trampolined[Vector]:
        if term in self._of_closed:
            return self._of_closed[term]
        parts: list[Vector] = []
        for part in () if isinstance(term, terms.Lam | terms.Test) else term.parts:
            parts.append((yield self._term(part, variables)))
        one = self._ring.one
        vector: Vector
        match term:
            case terms.Var():
                vector = variables[term.variable]
            case terms.Ket(bits):
                vector = {tuple(bits): one}
            case terms.Lam() | terms.Test():
                vector = {Function(term, {name: variables[name] for name in term.free}): one}
            case terms.App():
                vector = yield self._applied(*parts)
            case terms.Sum():
                vector = self._combined((one, part) for part in parts)
            case terms.Scale(scalar):
                vector = self._combined([(scalar, parts[0])])
            case terms.Product():
                vector = {sum(map(self._as_factors, parts), ()): one}
            case terms.Head() | terms.Tail():
                whole = self._as_factors(parts[0])
                vector = {whole[:1] if isinstance(term, terms.Head) else whole[1:]: one}
            case terms.Cast(end):
                vector = self._cast(end, _of_qubits(parts[0]))
            case terms.Zero():
                vector = {}
            case _:
                assert_never(term)
        self._work.spend(1)
        if not term.free:
            self._of_closed[term] = vector
        return vector

    def _applied(self, functions: Vector, argument: Vector) -> Trampolined[Vector]:
        """Application: linear in the function, and in the argument unless it takes a span."""
        results = []
        for function, weight in functions.items():
            assert isinstance(function, Function)
            if isinstance(function.term.parameter, types.Span):
                results.append((weight, (yield self._called(function, argument))))
                continue
            for factors, scalar in _of_qubits(argument):
                if (function, factors) not in self._calls:
                    point: Vector = {factors: self._ring.one}
                    self._calls[function, factors] = yield self._called(function, point)
                results.append(
                    (self._ring.multiply(weight, scalar), self._calls[function, factors])
                )
        return self._combined(results)

    def _called(self, function: Function, argument: Vector) -> Trampolined[Vector]:
        term, variables = function.term, function.variables
        if isinstance(term, terms.Test):
            return self._term(term.parts[("0",) in argument], variables)
        return self._term(term.body, {**variables, term.variable: argument})

    def _cast(self, end: types.End, entries: Iterable[tuple[Factors, Scalar]]) -> Vector:
        """The strength of the monad: the span at one end of each product moves outside it."""
        results: list[tuple[Scalar, Vector]] = []
        for factors, scalar in entries:
            if isinstance(opened := factors[end], str):
                results.append((scalar, {factors: self._ring.one}))
                continue
            spliced = (
                (factors[:-1] + inner if end else inner + factors[1:], weight)
                for inner, weight in opened.entries
            )
            results.append((scalar, self._cast(end, spliced)))
        return self._combined(results)

    def _as_factors(self, vector: Vector) -> Factors:
        """An element and its image under the unit count as the same."""
        entries = _of_qubits(vector)
        if len(entries) == 1 and entries[0][1] == self._ring.one:
            return entries[0][0]
        return (Superposed(frozenset(entries)),)

    def _combined(self, summands: Iterable[tuple[Scalar, Vector]]) -> Vector:
        ring, total = self._ring, dict[Factors | Function, Scalar]()
        for weight, vector in summands:
            self._work.spend(len(vector))
            for element, scalar in vector.items():
                scalar = ring.multiply(weight, scalar)
                total[element] = ring.add(total[element], scalar) if element in total else scalar
        return {element: scalar for element, scalar in total.items() if scalar != ring.zero}


def _of_qubits(vector: Vector) -> list[tuple[Factors, Scalar]]:
    return [(element, scalar) for element, scalar in vector.items() if isinstance(element, tuple)]


def amplitudes(vector: Vector) -> dict[str, Scalar] | None:
    """The scalar of each basis state, or None if the vector has any other kind of element."""
    found = {
        "".join(map(str, factors)): scalar
        for factors, scalar in _of_qubits(vector)
        if all(isinstance(factor, str) for factor in factors)
    }
    return dict(sorted(found.items())) if len(found) == len(vector) else None
