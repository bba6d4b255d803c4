"""Comparing Hoq programs: by their outcomes, and with each the joint state of its registers."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hoqlab.exercises import inputs
from hoqlab.exercises.comparer import Comparer
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.runner import Follow, Runner, Status
from hoqlab.hoq.evaluation.totals import shares
from hoqlab.hoq.evaluation.values import observe
from hoqlab.hoq.types import Arrow, Type, is_subtype, leaves, parts_of, unbang
from hoqlab.quantum.tensors import Array
from hoqlab.source import limits
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.text import shorten

_TOLERANCE = 1e-9


@dataclass
class Behaviour:
    """All that can be seen of a run."""

    states: dict[str, Array] = field(default_factory=dict)
    """By printed value, the ⊗ of its registers. The trace is the value's probability."""
    diverges: float = 0.0
    unresolved: float = 0.0

    def distance(self, other: "Behaviour") -> float:
        gaps = (
            np.abs(self.states.get(value, 0) - other.states.get(value, 0)).max()
            for value in self.states.keys() | other.states.keys()
        )
        return float(max([abs(self.diverges - other.diverges), *gaps]))


def behaviour(program: Program) -> Behaviour:
    seen = Behaviour()
    for status, position, mass in shares(
        Runner(program, limits.DEFAULT, Follow.NONZERO_PROBABILITY)
    ):
        if status is Status.VALUE and position:
            value, registers = observe(position.focus)
            if sum(each.qubits for each in registers) > inputs.MOST_QUBITS:
                raise inputs.too_many_qubits()
            joint: Any = np.full((1, 1), mass, dtype=np.complex128)
            for register in registers:
                joint = np.kron(joint, register.uncounted * register.density())
            seen.states[value] = seen.states.get(value, 0) + joint
        elif status is Status.DIVERGES:
            seen.diverges += mass
        else:
            seen.unresolved += mass
    return seen


class HoqComparer(Comparer):
    constants = frozenset(
        ("new", "meas", "meas_all", "cmp", "tt", "ff", "inl", "inr", "ctrl", "dagger", "kron")
    )

    def has_type(self, program: Program, written: str) -> bool:
        identity = self.calculus.program(f"\\x:{written}. x")
        return is_subtype(program.type, parts_of(identity.type).left)

    def test_inputs(self, actual: Program, expected: Program) -> list[str] | None:
        ours, theirs = _uncurried(actual.type), _uncurried(expected.type)
        if any(isinstance(leaf, Arrow) for part in theirs for leaf in leaves(part)):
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
        source = f"it ({arguments})" if len(_uncurried(program.type)) == 2 else f"it {arguments}"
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


def _uncurried(type_: Type) -> list[Type]:
    """The types of a curried function's arguments, followed by that of its result."""
    if type_._depth > limits.SMALL_TYPE_DEPTH:
        raise HoqError(
            "limit", f"a type to compare is nested more than {limits.SMALL_TYPE_DEPTH} deep"
        )
    arrow = unbang(type_)
    return [arrow.left, *_uncurried(arrow.right)] if isinstance(arrow, Arrow) else [type_]


def _as_an_argument(value: str) -> str:
    return value if value[0] == "<" or " " not in value else f"({value})"
