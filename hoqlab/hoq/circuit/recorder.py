"""Writing a circuit's operations down, while keeping track of when each wire carries a qubit."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any, NamedTuple, TypeVar

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import Place
from hoqlab.hoq.circuit.conditions import FALSE, TRUE, Bit, Condition, Line, Logic
from hoqlab.hoq.circuit.operations import Call, Kind, Operation, Role, Wire
from hoqlab.hoq.circuit.preparations import share_preparations
from hoqlab.quantum.notation import subscript
from hoqlab.support.progress import Work

AnyLine = TypeVar("AnyLine", bound=Line)

_FREE_STEPS, _STEPS_PER_OPERATION = 500, 16


class Context(NamedTuple):
    """Where an operation stands."""

    condition: Condition
    call: Call | None
    place: Place

    def under(self, condition: Condition) -> "Context":
        return Context(condition, self.call, self.place)


@dataclass
class Transfer:
    """The qubit on `source` has to end up on `target`, where the condition holds."""

    source: Wire
    target: Wire
    condition: Condition


def steps_for(room: Work) -> Work:
    """The steps that finding a circuit with room for so many operations may take at first.

    Each operation earns some more, so a program that unfolds to nothing is refused soon.
    """
    return Work(_FREE_STEPS + 2 * room.most, refusal=partial(_too_large, "too many calls"))


def require_room(room: Work, operations: int) -> None:
    if operations > room.left:
        raise _too_large(f"more than {room.most:,} operations")


def _too_large(excess: str) -> HoqError:
    return HoqError(
        "limit",
        f"the circuit is too large: the program unfolds to {excess}",
        reason="a circuit shows every call in full, and a recursion for as long as its known "
        "arguments change.",
        hint="draw one part of the program at a time.",
    )


class Recorder:
    def __init__(self, room: Work, steps: Work) -> None:
        """`room` counts the operations, and `steps` all other work."""
        self.logic = Logic(min(limits.CONDITION_NODES, 10 * room.most))
        self.room, self.steps = room, steps
        self.operations: list[Operation] = []
        self._numbers = count(1)
        self._calls: list[Call] = []
        self._bits: list[Bit] = []
        self._history: dict[Wire, list[tuple[int, Condition]]] = {}
        """The condition under which each wire carries a qubit, from each operation on."""
        self._named_with: dict[Line, list[Line]] = {}
        """The wires that got their names from one register."""
        self._inputs: set[Line] = set()
        self._merged_into: dict[Line, Any] = {}

    def add(
        self,
        kind: Kind,
        name: str,
        inputs: Sequence[Line],
        outputs: Sequence[Line],
        at: Context,
        **details: Any,
    ) -> Operation:
        require_room(self.room, 1)
        self.room.count()
        self.steps.most += _STEPS_PER_OPERATION
        operation = Operation(
            kind, name, tuple(inputs), tuple(outputs), at.condition, at.place, at.call, **details
        )
        self.operations.append(operation)
        self._inputs.update(outputs if kind is Kind.INPUT else ())
        if inputs is not outputs:
            self.set_carrying(inputs, at.condition, FALSE)
            self.set_carrying(outputs, at.condition, TRUE)
        return operation

    def enter(
        self,
        role: Role,
        name: str,
        at: Context,
        wires: Sequence[Wire] = (),
        text: Place | None = None,
    ) -> Context:
        number, start = len(self._calls), len(self.operations)
        call = Call(number, role, name, at.call, at.condition, at.place, start, tuple(wires), text)
        self._calls.append(call)
        return Context(at.condition, call, at.place)

    def new_wire(self) -> Wire:
        self._history[wire := Wire(next(self._numbers))] = []
        return wire

    def new_bit(self) -> Bit:
        self._bits.append(Bit(next(self._numbers)))
        return self._bits[-1]

    def computed_bit(self, value: Condition, at: Context) -> Bit:
        bit = Bit(next(self._numbers)) if value.is_constant else self.new_bit()  # It needs no name.
        self.add(Kind.LOGIC, "", (), (bit,), at, assigns=((bit, value),))
        return bit

    def name(self, lines: Iterable[Line], variable: str) -> None:
        """A line keeps its first name, unless that was only its index in a register made here."""
        lines = [self.current(line) for line in lines]
        if len(lines) == 1 and (not lines[0].name or lines[0] in self._named_with):
            for line in self._named_with.get(lines[0], ()):
                line.name, line.named_at = "", None
                self._named_with.pop(line, None)
            lines[0].name, lines[0].named_at = variable, len(self.operations)
        elif len(lines) > 1 and not any(line.name for line in lines):
            for index, line in enumerate(lines, start=1):
                line.name, line.named_at = variable + subscript(index), len(self.operations)
            if self._inputs.isdisjoint(lines):
                self._named_with.update(dict.fromkeys(lines, lines))

    def current(self, line: AnyLine) -> AnyLine:
        """The wire that this one has become part of, or else the wire itself."""
        while line in self._merged_into:
            line = self._merged_into[line]
        return line

    def carries(self, wire: Wire, where: Condition) -> bool:
        """Whether the wire may hold a qubit now, where the condition holds."""
        history = self._history[self.current(wire)]
        return bool(history) and self.logic.both(history[-1][1], where) is not FALSE

    def surely_carries(self, wire: Wire, where: Condition) -> bool:
        """Whether the wire holds a qubit now, wherever the condition holds."""
        history = self._history[self.current(wire)]
        return bool(history) and self.logic.both(history[-1][1], where) is where

    def set_carrying(self, lines: Iterable[Line], where: Condition, carries: Condition) -> None:
        for line in lines:
            if isinstance(line, Wire):
                history = self._history[self.current(line)]
                now = self.logic.choose(where, carries, history[-1][1] if history else FALSE)
                history.append((len(self.operations), now))

    def transfer(self, transfers: list[Transfer], at: Context) -> None:
        """Do the transfers at once: by making two wires one if that is sound, else by moves."""
        targets = {self.current(each.target) for each in transfers}
        for index, each in enumerate(transfers):
            source, target = self.current(each.source), self.current(each.target)
            if source is target or (source not in targets and self._merge(source, target)):
                continue
            for later in transfers[index + 1 :]:
                if self.current(later.source) is target:  # It is in the way.
                    is_swap = later.condition is each.condition
                    later.source = source if is_swap else self.new_wire()
                    if not is_swap:
                        self._move(target, later.source, at.under(later.condition))
            self._move(source, target, at.under(each.condition))

    def _move(self, source: Wire, target: Wire, at: Context) -> None:
        wires = source, target
        is_swap = self.carries(target, at.condition)
        self.add(Kind.MOVE, "move", wires, wires, at)
        if not is_swap:
            self.set_carrying([source], at.condition, FALSE)
            self.set_carrying([target], at.condition, TRUE)

    def _merge(self, *wires: Wire) -> bool:
        """Two wires can be one if no run has a qubit on both at once."""
        elder, younger = sorted(wires, key=lambda wire: wire.number)
        histories = self._history[elder], self._history[younger]
        if not all(histories):
            return False
        birth = histories[1][0][0]
        times = {time for history in histories for time, _ in _since(history, birth)}
        self.steps.spend(len(times))
        together = []
        for time in sorted(times):
            first, second = (_at(history, time) for history in histories)
            if self.logic.both(first, second) is not FALSE:
                return False
            together.append((time, self.logic.either(first, second)))
        del histories[0][len(histories[0]) - len(_since(histories[0], birth)) :]
        histories[0].extend(together)
        self._unite(elder, younger)
        return True

    def _unite(self, *wires: Wire) -> None:
        elder, younger = sorted(wires, key=lambda wire: wire.number)
        self._merged_into[younger] = elder
        if not elder.name:
            elder.name, elder.named_at = younger.name, younger.named_at

    def finish(self) -> list[Operation]:
        """Put each merged wire in its place, number the wires, and give every bit its own name."""
        self._replace_merged_wires()
        if spare := share_preparations(self.operations, self.logic, self.current, self._unite):
            self._remove(spare)
            self._replace_merged_wires()
        kept = (wire for wire in self._history if wire not in self._merged_into)
        for number, wire in enumerate(kept, start=1):
            wire.number = number
        namesakes, seen = Counter(bit.name or "m" for bit in self._bits), Counter[str]()
        for bit in self._bits:
            seen[name := bit.name or "m"] += 1
            bit.name = name + subscript(seen[name]) * (namesakes[name] > 1)
        return self.operations

    def _replace_merged_wires(self) -> None:
        if self._merged_into:
            for each in self.operations:
                each.inputs = tuple(map(self.current, each.inputs))
                each.outputs = tuple(map(self.current, each.outputs))
            for call in self._calls:
                call.wires = tuple(map(self.current, call.wires))

    def _remove(self, indices: list[int]) -> None:
        """Remove the operations at these indices, which are in order."""
        gone = set(indices)
        self.operations = [each for at, each in enumerate(self.operations) if at not in gone]
        for call in self._calls:
            call.start -= bisect_left(indices, call.start)
        for line in (*self._history, *self._bits):
            if line.named_at is not None:
                line.named_at -= bisect_left(indices, line.named_at)


def _since(history: list[tuple[int, Condition]], time: int) -> list[tuple[int, Condition]]:
    return history[bisect_right(history, time - 1, key=lambda entry: entry[0]) :]


def _at(history: list[tuple[int, Condition]], time: int) -> Condition:
    index = bisect_right(history, time, key=lambda entry: entry[0])
    return history[index - 1][1] if index else FALSE
