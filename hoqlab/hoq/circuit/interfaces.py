"""Where a circuit meets what it does not know: its inputs and outputs, and its holes.

A value goes out, and an unknown comes in, by its type. A register is its wires, and the tag of a
sum is a bit. A function that comes in is a hole. One that goes out is applied to an unknown.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import count
from string import digits
from typing import assert_never

from hoqlab.frontend.text import shorten
from hoqlab.hoq import terms, types
from hoqlab.hoq.circuit import symbols
from hoqlab.hoq.circuit.conditions import FALSE, TRUE, Bit, Condition, Line
from hoqlab.hoq.circuit.operations import Call, Kind, Role, Wire
from hoqlab.hoq.circuit.recorder import Context
from hoqlab.hoq.circuit.recursion import Outline
from hoqlab.hoq.circuit.symbols import NEVER, UNIT, Closure, Named, Pair, Sum, Symbol, Unknown
from hoqlab.hoq.circuit.wiring import Wiring
from hoqlab.hoq.types import Arrow, Type, is_bang, unbang
from hoqlab.support.trampoline import Trampolined

_Arrival = tuple[list[Line], Condition]
"""A register or a bit that comes in, and the condition under which it does."""

_Parts = tuple[str, str]
"""The names of the two parts of a variable that stands for a pattern."""


class Interfaces:
    def __init__(
        self, wiring: Wiring, apply: Callable[[Symbol, Symbol, Context], Trampolined[Symbol]]
    ) -> None:
        self._wiring, self._apply = wiring, apply
        self._numbers = count()

    def wired(self, value: Symbol, type_: Type, at: Context) -> Trampolined[Symbol]:
        """Give wires to each state in the value that the type lets be used only once."""
        if value is NEVER or at.condition is FALSE or not _has_linear_register(type_):
            return value
        if isinstance(type_, types.Qubits):
            return self._wiring.register(value, at)
        self._wiring.steps.spend()
        parts, shape = [], types.parts_of(type_)
        guarded = self._wiring.guarded_parts(value, at.condition)
        for (part, where), inner in zip(guarded, (shape.left, shape.right), strict=True):
            parts.append((yield self.wired(part, inner, at.under(where))))
        return replace(value, parts=tuple(parts))

    def put_out(self, value: Symbol, type_: Type, name: str, at: Context) -> Trampolined[Symbol]:
        """End the circuit with the program's value. A function with holes gets a box round it."""
        if symbols.is_function(value) and not isinstance(value, Named) and takes_a_function(type_):
            name = name or f"λ{_parameter_of(value)[0]}"
            value = Named((value,), role=Role.DEFINITION, name=name)
        lines: list[Line] = []
        result: Symbol = yield self._leave(value, type_, at, lines)
        if value is not NEVER:
            self._wiring.add(Kind.OUTPUT, "", lines, (), at)
        return result

    def apply_hole(self, hole: Unknown, argument: Symbol, at: Context) -> Trampolined[Symbol]:
        """A hole waits for all its arguments, unless it may be copied before it has them."""
        arguments, parameters, result = (*hole.parts, argument), [], hole.type
        for _ in arguments:
            parameters.append(types.parts_of(result).left)
            result = types.parts_of(result).right
        self._wiring.steps.spend(len(arguments))
        if isinstance(result, Arrow):
            return replace(hole, parts=arguments)
        inside, lines = self._wiring.enter(Role.HOLE, hole.name, at), list[Line]()
        for each, parameter in zip(arguments, parameters, strict=True):
            yield self._leave(each, parameter, at, lines, inside)
        is_sure = all(
            self._wiring.surely_carries(line, at.condition)
            for line in lines
            if isinstance(line, Wire)
        )
        value: Symbol = yield self._opaque(Kind.HOLE, hole.name, lines, result, inside)
        added, registers = self._wiring.operations[-1], [*self._wiring.held(value, at.condition)]
        added.unknown = hole.number
        given = tuple(line for line in added.inputs if isinstance(line, Wire))
        added.takes_a_gate = (
            is_sure
            and given == tuple(wire for each, _ in registers for wire in each.wires) != ()
            and all(where is at.condition for _, where in registers)
            and len(added.bits_made) <= len(added.inputs) - len(given)
            and not any(map(_holds_a_function, parameters))
        )
        for register, _ in registers if added.takes_a_gate else ():
            self._wiring.regrouped(register.wires, at)
        return value

    def folded_call(self, function: Closure, given: Outline, at: Context) -> Trampolined[Symbol]:
        lines: list[Line] = [wire for wire, where in given.wires if where is not FALSE]
        lines += [self._bit(tag, at) for tag in given.tags]
        if at.call and at.call.name == function.recursion and not self._has_begun(at):
            at = at._replace(call=at.call.outer)  # It is a box itself, and needs none round it.
        return self._opaque(Kind.CALL, function.recursion, lines, function.body.type, at)

    def _has_begun(self, at: Context) -> bool:
        return at.call is not None and at.call.start < len(self._wiring.operations)

    def _opaque(
        self, kind: Kind, name: str, inputs: list[Line], result: Type, at: Context
    ) -> Trampolined[Symbol]:
        """Add a hole or a folded call. Its qubits come out on the wires that went in, in turn."""
        inputs = [self._wiring.current(line) for line in inputs]
        spare = [line for line in dict.fromkeys(inputs) if isinstance(line, Wire)][::-1]
        arrivals: list[_Arrival] = []
        value: Symbol = yield self._arrive(result, f"{name}′", at.condition, arrivals, spare)
        outputs = [line for lines, _ in arrivals for line in lines]
        self._wiring.add(kind, name, inputs, outputs, at)
        for lines, where in arrivals:
            self._wiring.set_carrying(lines, at.condition, where)
        return value

    def _leave(
        self,
        value: Symbol,
        type_: Type,
        at: Context,
        lines: list[Line],
        hole: Context | None = None,
    ) -> Trampolined[Symbol]:
        """Add the value's lines to `lines`. A function that goes to a hole is drawn inside it."""
        self._wiring.steps.spend()
        if value is NEVER or at.condition is FALSE:
            return NEVER
        match shape := unbang(type_):
            case types.Qubits():
                value = self._wiring.register(value, at)
                lines += value.wires
            case Arrow(parameter, result):
                at, inner = (hole.under(at.condition), []) if hole else (at, lines)
                arrivals: list[_Arrival] = []
                name, parts_named = _parameter_of(value)
                argument = yield self._arrive(
                    parameter, name or "f", at.condition, arrivals, [], parts_named
                )
                for arriving, where in arrivals:
                    added = self._wiring.add(Kind.INPUT, "", (), arriving, at.under(where))
                    added.unknown = next(self._numbers)
                value = yield self._apply(value, argument, at)
                value = yield self._leave(value, result, at, inner)
                if hole:
                    self._wiring.add(Kind.OUTPUT, "", inner, (), at)
            case types.Tensor(left, right) | types.Sum(left, right):
                lines += [self._bit(value.tag, at)] if isinstance(value, Sum) else []
                parts, guarded = [], self._wiring.guarded_parts(value, at.condition)
                for (part, where), each in zip(guarded, (left, right), strict=True):
                    parts.append((yield self._leave(part, each, at.under(where), lines, hole)))
                value = replace(value, parts=tuple(parts))
            case types.Top() | types.Letter():
                pass
            case _:
                assert_never(shape)
        return value

    def _arrive(
        self,
        type_: Type,
        name: str,
        where: Condition,
        arrivals: list[_Arrival],
        spare: list[Wire],
        named: Mapping[str, _Parts] = {},
    ) -> Trampolined[Symbol]:
        """Make an unknown of the type, and add its lines to `arrivals`."""
        wiring = self._wiring
        wiring.steps.spend()
        tag, conditions = None, (where, where)
        match shape := unbang(type_):
            case types.Qubits() if not is_bang(type_):
                wiring.steps.spend(shape.count)
                wires = [spare.pop() if spare else wiring.new_wire() for _ in range(shape.count)]
                arrivals.append(([*wires], where))
                return symbols.Qubits(wires=tuple(wires))
            case types.Qubits() | Arrow():
                return Unknown(name=name, type=shape, number=next(self._numbers))
            case types.Top() | types.Letter():
                return UNIT
            case types.Sum():
                arrivals.append(([bit := wiring.new_bit()], where))
                conditions = wiring.logic.sides(tag := wiring.logic.is_one(bit), where)
            case types.Tensor():
                pass
            case _:
                assert_never(shape)
        parts = []
        for side, part in enumerate((shape.left, shape.right)):
            inner = types.bang(part, is_bang(type_))
            its = named[name][side] if name in named and not tag else f"{name[:40]}.{side + 1}"
            parts.append((yield self._arrive(inner, its, conditions[side], arrivals, spare, named)))
        return Sum(tuple(parts), tag=tag) if tag else Pair(tuple(parts))

    def _bit(self, value: Condition, at: Context) -> Bit:
        value = self._wiring.logic.simplified(value, at.condition)
        if value.as_bit:
            return value.as_bit
        call = at.call or self._call_that_made(value.support())
        return self._wiring.computed_bit(
            value, Context(call.condition if call else TRUE, call, at.place)
        )

    def _call_that_made(self, bits: list[Bit]) -> Call | None:
        """The call that has just ended, if it made all the bits. Their formula is drawn in it."""
        operations = self._wiring.operations
        call = operations[-1].call if bits and operations else None
        while call and call.outer:
            call = call.outer
        if call and call.role is Role.DEFINITION and call.condition is TRUE:
            self._wiring.steps.spend((len(operations) - call.start) // 16)
            made = {bit for each in operations[call.start :] for bit in each.bits_made}
            return call if made.issuperset(bits) else None
        return None


@lru_cache(maxsize=256)
def _has_linear_register(type_: Type) -> bool:
    return not is_bang(type_) and any(
        isinstance(each, types.Qubits) for each in types.leaves(type_)
    )


def _holds_a_function(type_: Type) -> bool:
    return any(isinstance(leaf, Arrow) for leaf in types.leaves(type_))


def takes_a_function(type_: Type) -> bool:
    while isinstance(type_ := unbang(type_), Arrow):
        if _holds_a_function(type_.left):
            return True
        type_ = type_.right
    return False


def _parameter_of(function: Symbol) -> tuple[str, Mapping[str, _Parts]]:
    """The parameter as it was written. If it is a pattern, the names in it are given too."""
    while isinstance(function, Named | symbols.Choice):
        function = function.parts[0]
    if not isinstance(function, Closure):
        return "", {}
    name, term, parts = function.parameter.name, function.body.term, {}
    while isinstance(term, terms.LetPair) and isinstance(bound := term.bound, terms.Var):
        if bound.name.rstrip(digits) != terms.PATTERN:
            break
        parts[bound.name], term = (term.left.name, term.right.name), term.body
    if name not in parts:
        return name, {}
    written = [each for pair in parts.values() for each in pair if each not in parts]
    return (shown := shorten(f"<{', '.join(written)}>", 40)), {shown: parts[name], **parts}
