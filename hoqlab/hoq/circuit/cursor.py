"""Running a circuit on states, an operation at a time, for the stepper.

At a meter the run forks three ways: outcome 0, outcome 1, or both. After "both" there are several
cases, each with its own bits and registers. Cases whose bits no longer matter are mixed into one.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import Budget
from hoqlab.frontend.stepping import BOTH, Move
from hoqlab.hoq import terms
from hoqlab.hoq.circuit.conditions import Bit, Line
from hoqlab.hoq.circuit.operations import Kind, Netlist, Operation, Role, Wire
from hoqlab.quantum import gates
from hoqlab.quantum.ensembles import Summand, shortened
from hoqlab.quantum.mixture import Mixture, too_large_for_a_matrix
from hoqlab.quantum.register import Ket, Register

INPUT_STATES: dict[str, Register] = {
    **{f"|{symbol}⟩": Ket(symbol) for symbol in "01+"},
    "|i⟩": Register(np.array([1, 1j]) / 2**0.5),
}
INPUT_BITS = ("tt", "ff")
_MOST_CASES = 256

Wires = tuple[Wire, ...]


class Case(NamedTuple):
    probability: float
    bits: Mapping[Bit, int]
    registers: Mapping[Wires, Register]


@dataclass(frozen=True, eq=False)
class Cut:
    """Where the cursor stands, and what crosses it."""

    index: int
    """Of the first operation that has been neither done nor skipped."""
    cases: list[Case]
    outcomes: Mapping[Bit, int] = field(default_factory=dict)
    """Every bit so far. It is `BOTH` if the cases differ in it."""
    last: Operation | None = None
    pick: int = 0
    chance: float = 1.0
    """The outcome that the last step took, if it was a meter's, and its probability."""

    def joint_outcomes(self, bits: Sequence[Bit]) -> dict[tuple[int | None, ...], float]:
        """Their distribution over the cases. A bit is None where it was not measured."""
        joint: dict[tuple[int | None, ...], float] = defaultdict(float)
        for case in self.cases:
            joint[tuple(map(case.bits.get, bits))] += case.probability
        return joint


class CircuitMachine:
    def __init__(self, netlist: Netlist, budget: Budget, picks: Mapping[str, str] = {}) -> None:
        """`picks` has the learner's choice for each name in `unknowns`, if not the first."""
        self.operations, self._budget, self._picks = netlist.operations, budget, picks
        most_mixed = budget.max_qubits // 2
        self._most_mixed = most_mixed if netlist.program.widest <= most_mixed else -1
        self._needed_until = _last_reads(self.operations)
        self.unknowns = {
            name: choices for each in self.operations for name, choices in _unknowns(each)
        }
        self.start = Cut(0, [Case(1.0, {}, {})])
        while (operation := self.coming(self.start)) and operation.kind is Kind.INPUT:
            if not (moves := self.moves(self.start)):
                break
            after = moves[0].after
            self.start = Cut(after.index, after.cases, after.outcomes)

    def pick_for(self, name: str) -> str:
        return self._picks.get(name, self.unknowns[name][0])

    def position(self, cut: Cut) -> int:
        """The index of the next operation that shows, and that some case does not skip."""
        for index in range(cut.index, len(self.operations)):
            operation = self.operations[index]
            if operation.kind is not Kind.CMP and any(_runs(operation, each) for each in cut.cases):
                return index
        return len(self.operations)

    def coming(self, cut: Cut) -> Operation | None:
        index = self.position(cut)
        return self.operations[index] if index < len(self.operations) else None

    def size(self, config: Cut) -> int:
        states = (state for case in config.cases for state in case.registers.values())
        return sum(state.bytes + 4_000 for state in states)

    def moves(self, config: Cut) -> list[Move[Cut]]:
        """None at the end, at what is not known, and where a step would pass a limit."""
        try:
            return self._moves(config)
        except HoqError:
            return []

    def limit_error(self, cut: Cut) -> HoqError | None:
        try:
            self._moves(cut)
        except HoqError as error:
            return error
        return None

    def states(self, cut: Cut) -> dict[Wires, Mixture]:
        """Each register, averaged over the cases that have it."""
        mixtures: dict[Wires, Mixture] = {}
        for case in cut.cases:
            for wires, state in case.registers.items():
                mixture = mixtures.setdefault(
                    wires, Mixture(len(wires), self._budget.max_qubits // 2)
                )
                mixture.add(case.probability, state)
        return mixtures

    def _moves(self, cut: Cut) -> list[Move[Cut]]:
        index, operation, cases = self.position(cut), self.coming(cut), cut.cases
        if operation is None or operation.kind is Kind.CALL or _is_unfilled(operation):
            return []
        for hidden in self.operations[cut.index : index]:
            if hidden.kind is Kind.CMP:
                cases = [self._after(hidden, each) for each in cases]
        if operation.kind is Kind.MEAS:
            return self._measured(operation, index, cases, cut.outcomes)
        if operation.kind is Kind.AGAIN:
            return self._looped(operation, index, cases, cut.outcomes)
        cases = [self._after(operation, each) for each in cases]
        return [Move(self._cut(index + 1, cases, cut.outcomes, operation), is_notable=True)]

    def _cut(
        self,
        index: int,
        cases: list[Case],
        outcomes: Mapping[Bit, int],
        last: Operation,
    ) -> Cut:
        if any(case.bits for case in cases):
            outcomes = dict(outcomes)
            for bit in {bit: None for case in cases for bit in case.bits}:
                values = {case.bits.get(bit) for case in cases}
                outcomes[bit] = cases[0].bits[bit] if len(values) == 1 else BOTH
        return Cut(index, self._merged(cases, index), outcomes, last)

    def _merged(self, cases: list[Case], index: int) -> list[Case]:
        groups: dict[object, list[Case]] = defaultdict(list)
        for case in cases:
            bits = {
                bit: value
                for bit, value in case.bits.items()
                if self._needed_until.get(bit, -1) >= index
            }
            key = frozenset(bits.items()), frozenset(case.registers)
            groups[key].append(case._replace(bits=bits))
        merged = []
        for group in groups.values():
            order = list(group[0].registers)
            summands = [
                Summand(case.probability, tuple(case.registers[wires] for wires in order))
                for case in group
            ]
            for mass, states in shortened(summands, False, self._most_mixed):
                merged.append(Case(mass, group[0].bits, dict(zip(order, states, strict=True))))
        return merged

    def _after(self, operation: Operation, case: Case) -> Case:
        wires = operation.wires
        if not _runs(operation, case) or operation.kind is Kind.OUTPUT:
            return case
        bits, registers = dict(case.bits), dict(case.registers)
        bits |= {bit: int(value.holds(case.bits)) for bit, value in operation.assigns}
        touched = [each for each in registers if not set(wires).isdisjoint(each)]
        match operation.kind, operation.constant:
            case Kind.INPUT, _ if not wires:
                for (name, _), bit in zip(_unknowns(operation), operation.bits_made, strict=True):
                    bits[bit] = INPUT_BITS.index(self.pick_for(name))
            case _ if not wires:
                pass
            case Kind.INPUT, _:
                picked = [INPUT_STATES[self.pick_for(name)] for name, _ in _unknowns(operation)]
                registers[wires] = self._joined(picked)
            case Kind.NEW, terms.New(state):
                registers[wires] = state
            case Kind.CMP, _:
                touched.sort(key=lambda each: wires.index(each[0]))
                registers[wires] = self._joined([registers.pop(each) for each in touched])
            case Kind.DROP, _:
                del registers[wires]
            case Kind.MOVE, _:
                other = dict(zip(wires, wires[::-1], strict=True))
                moved = {each: registers.pop(each) for each in touched}
                registers |= {tuple(other.get(w, w) for w in each): moved[each] for each in moved}
            case _:
                whole = tuple(wire for each in touched for wire in each)
                state = self._joined([registers.pop(each) for each in touched])
                gate = gates.placed(
                    self._gate(operation), [whole.index(wire) for wire in wires], len(whole)
                )
                registers[whole] = state.transformed(gate)
        return Case(case.probability, bits, registers)

    def _gate(self, operation: Operation) -> gates.Gate:
        if operation.matrix is None:
            return _fillings(len(operation.wires))[self.pick_for(operation.name)]
        gate = gates.Gate(len(operation.wires) - operation.controls, operation.matrix)
        for _ in range(operation.controls):
            gate = gates.controlled(gate)
        return gate

    def _joined(self, states: list[Register]) -> Register:
        qubits, most = sum(state.qubits for state in states), self._budget.max_qubits
        if qubits > most or (qubits > most // 2 and not all(state.is_pure for state in states)):
            raise too_large_for_a_matrix(qubits, most // 2)
        return reduce(Register.tensor, states)

    def _measured(
        self, operation: Operation, index: int, cases: list[Case], outcomes: Mapping[Bit, int]
    ) -> list[Move[Cut]]:
        (wire,), (bit,) = operation.wires, operation.bits_made
        idle = [case for case in cases if not _runs(operation, case)]
        sides: tuple[list[Case], list[Case]] = [], []
        for case in (case for case in cases if _runs(operation, case)):
            wires = next(each for each in case.registers if wire in each)
            others = {each: state for each, state in case.registers.items() if each != wires}
            rest = tuple(each for each in wires if each is not wire)
            for value, (chance, state) in enumerate(
                case.registers[wires].measure(wires.index(wire))
            ):
                registers = others | ({rest: state} if rest else {})
                sides[value].append(
                    Case(case.probability * chance, {**case.bits, bit: value}, registers)
                )
        measured = 1 - _total(idle)

        def move(pick: int, taken: list[Case]) -> Move[Cut]:
            chance = _total(taken) / measured if measured > 0 else 0.0
            after = self._cut(index + 1, _scaled(taken, measured) + idle, outcomes, operation)
            return Move(replace(after, pick=pick, chance=chance), chance * (pick != BOTH), True)

        both = sides[0] + sides[1]
        has_room = len(both) <= _MOST_CASES and 4 * sum(
            state.bytes for case in both for state in case.registers.values()
        ) < (self._budget.max_memory << 20)
        return [move(*each) for each in enumerate([*sides, both] if has_room else sides)]

    def _looped(
        self, operation: Operation, index: int, cases: list[Case], outcomes: Mapping[Bit, int]
    ) -> list[Move[Cut]]:
        """If only some cases go round again, the run forks: the cursor cannot be in two places."""
        assert operation.loop
        body = self.operations[operation.loop.start : index]
        stale = {bit for each in body for bit in each.bits_made}
        leaving = [case for case in cases if not _runs(operation, case)]
        staying = []
        for case in (case for case in cases if _runs(operation, case)):
            bits = {bit: value for bit, value in case.bits.items() if bit not in stale}
            bits |= {bit: int(value.holds(case.bits)) for bit, value in operation.assigns}
            staying.append(case._replace(bits=bits))
        kept = {bit: value for bit, value in outcomes.items() if bit not in stale}
        ways = [(index + 1, leaving, outcomes), (operation.loop.start, staying, kept)]
        return [
            Move(self._cut(to, _scaled(taken, 1), known, operation), _total(taken), True)
            for to, taken, known in ways
            if taken
        ]


def _runs(operation: Operation, case: Case) -> bool:
    return operation.condition.holds(case.bits)


def _total(cases: list[Case]) -> float:
    return sum(case.probability for case in cases)


def _scaled(cases: list[Case], total: float) -> list[Case]:
    """After an impossible outcome there is one case, whose state is 0."""
    if not (before := _total(cases)):
        return [cases[0]._replace(probability=total)]
    possible = (case for case in cases if case.probability)
    return [case._replace(probability=case.probability * total / before) for case in possible]


def _last_reads(operations: list[Operation]) -> dict[Line, int]:
    """A bit that a loop reads from outside is needed until its end, and the result's for good."""
    last = {
        bit: index
        for index, each in enumerate(operations)
        for bit in (*each.inputs, *each.bits_tested(each.condition))
    }
    for index, each in enumerate(operations):
        if each.loop:
            last |= {bit: index for bit, read in last.items() if each.loop.start <= read < index}
        elif each.kind is Kind.OUTPUT and each.call is None:
            last |= dict.fromkeys(each.inputs, len(operations))
    return last


def _unknowns(operation: Operation) -> Iterator[tuple[str, list[str]]]:
    """What the learner picks for an input or a hole, by name."""
    if operation.kind is Kind.INPUT and not (operation.call and operation.call.role is Role.HOLE):
        for line in operation.outputs:
            name = line.name or f"input {line.number}"
            yield name, [*(INPUT_BITS if isinstance(line, Bit) else INPUT_STATES)]
    elif operation.kind is Kind.HOLE and not _is_unfilled(operation):
        yield operation.name, list(_fillings(len(operation.wires)))


def _is_unfilled(operation: Operation) -> bool:
    """Only a hole from qubits to as many qubits can be filled, with a gate."""
    if operation.call and operation.call.role is Role.HOLE and operation.kind is not Kind.HOLE:
        return True
    lines = operation.inputs, operation.outputs
    return operation.kind is Kind.HOLE and not lines[0] == lines[1] == operation.wires != ()


def _fillings(qubits: int) -> dict[str, gates.Gate]:
    standard = {name: gate for name, gate in gates.STANDARD.items() if gate.qubits == qubits}
    if qubits == 1:
        return standard
    on_the_last = {name: gates.placed(gates.STANDARD[name], [qubits - 1], qubits) for name in "IX"}
    return {"I": on_the_last["I"], f"X@{qubits}": on_the_last["X"], **standard}
