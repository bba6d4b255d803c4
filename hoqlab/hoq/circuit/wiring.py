"""What symbols do to wires: preparing, dropping, applying a constant, and joining two arms."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from typing import NamedTuple, assert_never

from hoqlab.hoq import terms, types
from hoqlab.hoq.circuit import symbols
from hoqlab.hoq.circuit.conditions import FALSE, Condition
from hoqlab.hoq.circuit.operations import RESET, Kind, Role, Wire
from hoqlab.hoq.circuit.recorder import Context, Recorder, Transfer, require_room
from hoqlab.hoq.circuit.symbols import NEVER, UNIT, Choice, Constant, Pair, Qubits, Sum, Symbol
from hoqlab.quantum import gates
from hoqlab.quantum.notation import subscript
from hoqlab.quantum.register import Ket, Register
from hoqlab.quantum.tensors import inverse_of
from hoqlab.support.progress import Work
from hoqlab.support.trampoline import Trampolined, unwind

_MOST_COMPARED = 256


class _Clash(NamedTuple):
    """One qubit of a `match`'s value: its wire in each arm, and when that arm holds it."""

    wires: tuple[Wire, Wire]
    conditions: tuple[Condition, Condition]
    joined: Qubits
    qubit: int


class Wiring(Recorder):
    def __init__(self, room: Work, steps: Work) -> None:
        super().__init__(room, steps)
        self._pure: dict[object, int] = {}
        self._mixed: dict[object, int] = {}

    def _symbol_for(self, state: Register) -> str:
        """States that are typed out are |ψ⟩, |ψ₂⟩, … or ρ, ρ₂, …. Equal small ones share a name."""
        numbers = self._pure if state.is_pure else self._mixed
        key = state.data.tobytes() if state.entries <= _MOST_COMPARED else state
        number = numbers.setdefault(key, len(numbers) + 1)
        index = subscript(number) if number > 1 else ""
        return f"|ψ{index}⟩" if state.is_pure else f"ρ{index}"

    def held(self, value: Symbol, where: Condition) -> Iterator[tuple[Qubits, Condition]]:
        """Each register in the value, with the condition under which the value holds it."""
        pending = [(value, where)]
        while pending:
            part, where = pending.pop()
            if part.holds_wires and where is not FALSE:
                self.steps.spend()
                if isinstance(part, Qubits):
                    yield part, where
                pending += reversed(self.guarded_parts(part, where))

    def guarded_parts(self, value: Symbol, where: Condition) -> list[tuple[Symbol, Condition]]:
        if isinstance(value, symbols.Either):
            return list(zip(value.parts, self.logic.sides(value.tag, where), strict=True))
        return [(part, where) for part in value.parts]

    def wires_of(self, value: Symbol, at: Context) -> list[Wire]:
        return [wire for qubits, _ in self.held(value, at.condition) for wire in qubits.wires]

    def drop(self, value: Symbol, at: Context) -> None:
        for qubits, where in self.held(value, at.condition):
            self.add(Kind.DROP, "drop", qubits.wires, (), at.under(where))

    def prepared(self, value: Symbol, at: Context) -> Trampolined[Qubits]:
        """The wires of a register. A state with a `!` gets new ones."""
        self.steps.spend()
        match value:
            case Qubits():
                return value
            case Constant(term=term):
                assert isinstance(term, terms.New)
                state = term.register
                wires = [self.new_wire() for _ in range(state.qubits)]
                if isinstance(state, Ket):
                    name = f"|{state.symbols}⟩"
                else:
                    name = value.definition or self._symbol_for(state)
                self.add(Kind.NEW, name, (), wires, at._replace(place=value.place), constant=term)
                if value.variable:
                    self.name(wires, value.variable)
            case symbols.Unknown():
                assert isinstance(value.type, types.Qubits)
                wires = [self.new_wire() for _ in range(value.type.count)]
                self.add(Kind.INPUT, value.name, (), wires, at, unknown=value.number)
                self.name(wires, value.name)
            case Choice():
                arms = []
                for part, where in self.guarded_parts(value, at.condition):
                    arms.append(
                        NEVER if where is FALSE else (yield self.prepared(part, at.under(where)))
                    )
                joined = self.joined(value.tag, arms, at)
                assert isinstance(joined, Qubits)
                return joined
            case symbols.Atom() | Pair() | Sum() | symbols.Closure() | symbols.Named():
                raise AssertionError("the program is well typed, so this is a register")
            case _:
                assert_never(value)
        return Qubits(wires=tuple(wires))

    def register(self, value: Symbol, at: Context) -> Qubits:
        return value if isinstance(value, Qubits) else unwind(self.prepared(value, at))

    def apply_constant(self, function: Constant, argument: Symbol, at: Context) -> Symbol:
        term, at = function.term, at._replace(place=function.place)
        match term:
            case terms.Cmp():
                left, right = (self.register(part, at).wires for part in argument.parts)
                return self.regrouped(left + right, at)
            case terms.Split(size):
                wires = self.register(argument, at).wires
                return Pair((self.regrouped(wires[:size], at), self.regrouped(wires[size:], at)))
            case terms.Kraus(name=name):
                wires = (qubits := self.register(argument, at)).wires
                added = self.add(Kind.CHANNEL, name, wires, wires, at, constant=term)
                added.ends_a_step = term is not RESET
                return qubits
            case terms.Unitary():
                self._gate(term, (qubits := self.register(argument, at)).wires, at)
                return qubits
            case terms.Meas():
                rest = list(self.register(argument, at).wires)
                outcome = self._measure(term, rest.pop(term.index - 1), at)
                return Pair((outcome, Qubits(wires=tuple(rest)))) if rest else outcome
            case terms.Ref():  # `meas_all`
                wires = self.register(argument, at).wires
                outcomes = [
                    self._measure(terms.Meas(len(wires) - index, 1), wire, at)
                    for index, wire in enumerate(wires)
                ]
                return reduce(lambda rest, first: Pair((first, rest)), reversed(outcomes))
            case terms.New():
                raise AssertionError("the program is well typed, so this is a function")
            case _:
                assert_never(term)

    def regrouped(self, wires: tuple[Wire, ...], at: Context) -> Qubits:
        """Make the wires one register from here on."""
        self.add(Kind.CMP, "cmp", wires, wires, at)
        return Qubits(wires=wires)

    def _measure(self, term: terms.Meas, wire: Wire, at: Context) -> Symbol:
        bit = self.new_bit()
        self.add(Kind.MEAS, "meas", (wire,), (bit,), at, constant=term, ends_a_step=True)
        return Sum((UNIT, UNIT), tag=self.logic.is_one(bit))

    def _gate(self, term: terms.Unitary, wires: tuple[Wire, ...], at: Context) -> None:
        """Add an operation for each matrix in the gate, and a box for each `gate` item."""
        require_room(self.room, term.gate.length)
        pending = [(gates.Part(term.gate, tuple(range(len(wires))), place=at.place), at)]
        while pending:
            part, at = pending.pop()
            gate, targets, controls, inverse, place = part
            if gate.matrix is None and gate.name is None:
                pending += [(inner, at) for inner in part.inner()]
                continue
            self.steps.spend()
            lines = [wires[qubit] for qubit in controls + targets]
            name = (gate.name or "U") + "†" * inverse
            name = "ctrl(" * len(controls) + name + ")" * len(controls)
            at = Context(at.condition, at.call, place or at.place)
            if gate.matrix is None:
                at = self.enter(Role.DEFINITION, name, at, lines, gate.parts[0].place)
                assert at.call is not None
                at.call.defined = gate.name or ""
                pending += [(inner, at) for inner in part.inner()]
            else:
                added = self.add(Kind.GATE, name, lines, lines, at, constant=term)
                added.matrix = inverse_of(gate.matrix) if inverse else gate.matrix
                added.controls = len(controls)
        self.operations[-1].ends_a_step = True

    def joined(self, tag: Condition, arms: list[Symbol], at: Context) -> Symbol:
        """One value that is the first arm's where the tag is 0, and the second's where it is 1."""
        clashes: list[_Clash] = []
        conditions = self.logic.sides(tag, at.condition)
        value = unwind(self._join(tag, arms, conditions, at, clashes))
        leaving = {(self.current(each.wires[1]), each.conditions[1]) for each in clashes}
        transfers, claimed = [], set()
        for (first, second), (if_0, if_1), qubits, index in clashes:
            target = first = self.current(first)
            if first in claimed or (self.carries(first, if_1) and (first, if_1) not in leaving):
                target = self.new_wire()
                transfers.append(Transfer(first, target, if_0))
                qubits.wires = (*qubits.wires[:index], target, *qubits.wires[index + 1 :])
            claimed.add(target)
            transfers.append(Transfer(second, target, if_1))
        self.transfer(transfers, at)
        return value

    def _join(
        self,
        tag: Condition,
        arms: list[Symbol],
        conditions: tuple[Condition, Condition],
        at: Context,
        clashes: list[_Clash],
    ) -> Trampolined[Symbol]:
        self.steps.spend()
        first, second = arms
        if first is second or second is NEVER:
            return first
        if first is NEVER:
            return second
        if FALSE in conditions:
            return second if conditions[0] is FALSE else first
        if isinstance(first, Qubits) or isinstance(second, Qubits):
            left, right = (
                self.register(arm, at.under(where)).wires
                for arm, where in zip(arms, conditions, strict=True)
            )
            qubits = Qubits(wires=left)
            for index, wires in enumerate(zip(left, right, strict=True)):
                if self.current(wires[0]) is not self.current(wires[1]):
                    clashes.append(_Clash(wires, conditions, qubits, index))
            return qubits
        if not isinstance(first, Pair | Sum):
            return Choice((first, second), tag=tag, of_functions=symbols.is_function(first))
        parts = []
        guarded = map(self.guarded_parts, arms, conditions)
        for (one, if_0), (other, if_1) in zip(*guarded, strict=True):
            parts.append((yield self._join(tag, [one, other], (if_0, if_1), at, clashes)))
        if isinstance(first, Sum) and isinstance(second, Sum):
            return symbols.sum_of(self.logic.choose(tag, second.tag, first.tag), *parts)
        return replace(first, parts=tuple(parts))
