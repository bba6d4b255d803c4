"""Comparing Hoq programs: by their outcomes, and with each the joint state of its registers."""

from collections.abc import Iterator
from contextlib import suppress
from math import inf

from hoqlab.exercises.comparers import hoq_instances, inputs
from hoqlab.exercises.comparers.comparer import Comparer
from hoqlab.exercises.comparers.hoq_ending import trial
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import DEFAULT, Budget
from hoqlab.frontend.text import shorten
from hoqlab.hoq import words
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.hoq.functions.behaviour import MOST_QUBITS, Behaviour, behaviour
from hoqlab.hoq.functions.signature import holds_a_function, most_qubits, uncurried
from hoqlab.hoq.result import Result
from hoqlab.hoq.types import for_reading, unbang, write
from hoqlab.quantum.tensors import trace_of

_TOLERANCE, _MANY_MEASUREMENTS = 1e-9, 200
_BUDGETS = Budget(max_steps=4_000), Budget(max_steps=16_000), DEFAULT


class HoqComparer(Comparer):
    constants = frozenset((*words.CONSTANTS, *words.BITS, *words.GATE_OPERATORS, "inl", "inr"))

    def has_type(self, program: Program, written: str) -> bool:
        return self._checked(f"(it : {written})", {"it": program}) is not None

    def why_not_the_type(self, program: Program, written: str) -> str:
        try:
            self.calculus.program(f"(it : {written})", {"it": program})
        except HoqError as error:
            if error.kind == "linearity":
                cause = str(error._reason).partition("error: ")[2] or f"{error._title}."
                return f"At that type, {cause.replace('`it`', 'the answer')}"
            if str(error._reason).startswith("`!` promises"):
                return (
                    "They differ in a `!`. An argument needs one only if it is used more than "
                    "once, and a function has one only if it holds no qubit."
                )
        return ""

    def is_open(self, program: Program) -> bool:
        return hoq_instances.is_open(program)

    def settled(self, program: Program, written: str) -> Program:
        if self.is_open(program) and (typed := self._checked(f"(it : {written})", {"it": program})):
            return hoq_instances.closed(typed.derivation.premises[0].definition or program)
        return program

    def type_as_run(self, program: Program) -> str:
        return write(for_reading(unbang(program.type)))

    def instances(self, actual: Program, expected: Program) -> Iterator[tuple[Program, Program]]:
        yield (least := self._aligned(actual, expected))
        if not (self.is_open(actual) and self.is_open(expected)):
            return
        *plain, _ = map(inputs.plain, uncurried(least[1].type))
        names = [f"x{place}" for place in range(len(plain))]
        for types in hoq_instances.shared_arguments(actual, expected, names):
            if list(map(inputs.plain, types)) == plain:
                continue
            binders = "".join(rf"\{x}:{each}. " for x, each in zip(names, types, strict=True))
            text = binders + " ".join(["it", *names])
            ours, theirs = (self._checked(text, {"it": each}) for each in (actual, expected))
            if ours and theirs and _fits_a_comparison(theirs):
                yield self._aligned(ours, theirs)

    def _aligned(self, actual: Program, expected: Program) -> tuple[Program, Program]:
        """The two programs at the least type that both have, if there is one."""
        both = self._checked("if tt then it else other", {"it": actual, "other": expected})
        if both is None:
            return actual, expected
        _, first, second = both.derivation.premises
        return first.definition or actual, second.definition or expected

    def ending(self, program: Program) -> tuple[float, float]:
        if not program.is_recursive:
            return 1, 0
        uncurried(program.type)  # It refuses a type that is too deep to recurse over.
        use = Hoq().program(trial("it", program.type), {"it": program})
        for _, seen in _attempts(use):
            if seen.states:  # One run that ends is enough.
                break
        return sum(map(trace_of, seen.states.values())), seen.diverges

    def result(self, program: Program) -> Result:
        budget = DEFAULT
        if program.is_recursive:
            with suppress(HoqError):  # Its value has too many qubits to be compared.
                *_, (tried, seen) = _attempts(program)
                is_given_up = tried is not DEFAULT and seen.unresolved > _TOLERANCE
                budget = _BUDGETS[0] if is_given_up else DEFAULT
        return Result(Evaluation(program, budget))

    def _checked(self, text: str, known: dict[str, Program]) -> Program | None:
        try:
            program: Program = self.calculus.program(text, known)
        except HoqError as error:
            if error.kind not in ("type", "linearity"):
                raise
            return None
        return program

    def test_inputs(self, actual: Program, expected: Program) -> list[str] | None:
        ours, theirs = uncurried(actual.type), uncurried(expected.type)
        if any(map(holds_a_function, theirs)):
            raise HoqError(
                "type",
                f"programs of type `{shorten(expected.written_type(), 60)}` cannot be compared",
                reason="arguments and results must be made of bits, states, pairs and sums.",
                hint="apply each to some functions first, and compare the results.",
            )
        if list(map(inputs.plain, ours)) != list(map(inputs.plain, theirs)):
            return None
        # Where the two differ in their `!`s, an argument with a `!` on every part suits both.
        parameters = [
            a if a is b else inputs.plain(a, with_bangs=True)
            for a, b in zip(ours, theirs, strict=True)
        ]
        rows = inputs.arguments(parameters[:-1])
        return [" ".join(map(_as_an_argument, row) if len(row) > 1 else row) for row in rows]

    def applied(self, program: Program, arguments: str) -> Program:
        """The call, which is always in Hoq, since qλℓ cannot prepare every input."""
        source = f"it ({arguments})" if len(uncurried(program.type)) == 2 else f"it {arguments}"
        return Hoq().program(source, {"it": program})

    def differences(
        self, actual: Program, expected: Program, rounding: float
    ) -> tuple[object, object] | None:
        ours, theirs = ([*_attempts(each)][-1][1] for each in (actual, expected))
        doubt = ours.unresolved + theirs.unresolved
        if ours.distance(theirs) > doubt + rounding + _TOLERANCE:
            return ours, theirs
        if doubt > _TOLERANCE:
            raise HoqError(
                "limit",
                "the programs cannot be compared, because one does not finish",
                reason=f"runs with probability {doubt:.3g} are unresolved after the step budget.",
            )
        return None


def _attempts(program: Program) -> Iterator[tuple[Budget, Behaviour]]:
    """Runs under ever larger budgets, until one is enough or measuring on brings no end nearer."""
    before = inf
    for budget in _BUDGETS if program.is_recursive else [DEFAULT]:
        yield budget, (seen := behaviour(program, budget))
        is_hopeless = seen.measurements > _MANY_MEASUREMENTS and seen.unresolved > before / 2
        if is_hopeless or seen.unresolved < _TOLERANCE / 100:
            return
        before = seen.unresolved


def _fits_a_comparison(program: Program) -> bool:
    *arguments, result = map(most_qubits, uncurried(program.type))
    return max(sum(arguments), result) <= MOST_QUBITS


def _as_an_argument(value: str) -> str:
    return value if value[0] == "<" or " " not in value else f"({value})"
