"""Comparing Hoq programs: by their outcomes, and with each the joint state of its registers."""

from hoqlab.exercises import inputs
from hoqlab.exercises.comparer import Comparer
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.functions.behaviour import behaviour
from hoqlab.hoq.functions.signature import holds_a_function, uncurried

_TOLERANCE = 1e-9


class HoqComparer(Comparer):
    constants = frozenset(
        ("new", "meas", "meas_all", "cmp", "tt", "ff", "inl", "inr", "ctrl", "dagger", "kron")
    )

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

    def aligned(self, actual: Program, expected: Program) -> tuple[Program, Program]:
        both = self._checked("if tt then it else other", {"it": actual, "other": expected})
        if both is None:
            return actual, expected
        _, first, second = both.derivation.premises
        return first.definition or actual, second.definition or expected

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
        """Always in Hoq, since qλℓ cannot prepare every input."""
        source = f"it ({arguments})" if len(uncurried(program.type)) == 2 else f"it {arguments}"
        return Hoq().program(source, {"it": program})

    def differences(
        self, actual: Program, expected: Program, rounding: float
    ) -> tuple[object, object] | None:
        ours, theirs = behaviour(actual), behaviour(expected)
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


def _as_an_argument(value: str) -> str:
    return value if value[0] == "<" or " " not in value else f"({value})"
