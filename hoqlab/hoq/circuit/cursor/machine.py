"""The steps of the cursor.

At a meter the run forks three ways: outcome 0, outcome 1, or both. After "both" there are several
cases, each with its own bits and qubits. Cases whose bits no longer matter are mixed into one.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, assert_never

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import Budget
from hoqlab.frontend.stepping import BOTH, Move
from hoqlab.hoq.circuit.conditions import TRUE, Bit, Line
from hoqlab.hoq.circuit.cursor import blanks
from hoqlab.hoq.circuit.cursor.crossing import Crossing, Wires, shown_together
from hoqlab.hoq.circuit.operations import Kind, Netlist, Operation, Wire
from hoqlab.quantum import gates
from hoqlab.quantum.ensembles import Summand, shortened
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.register import Register
from hoqlab.quantum.store.store import Store

_MOST_CASES = 256


class Case(NamedTuple):
    probability: float
    bits: Mapping[Bit, int]
    qubits: Crossing


class Filling(NamedTuple):
    """What the learner has put in a blank: its text and, for a hole, the gate that this names."""

    text: str
    gate: gates.Gate | None = None


@dataclass(frozen=True, eq=False)
class Cut:
    """Where the cursor stands, and what crosses it."""

    index: int
    """The index of the first operation that has been neither done nor skipped."""
    cases: list[Case]
    outcomes: Mapping[Bit, int] = field(default_factory=dict)
    """The value of every bit so far, or `BOTH` if the cases differ in it."""
    last: Operation | None = None
    pick: int = 0
    chance: float = 1.0
    """The outcome that the last step took, if it was a meter's, and its probability."""
    collapsed: Wires = ()
    """The wires that shared a factor with the one that the last step measured, and that one."""

    def joint_outcomes(self, bits: Sequence[Bit]) -> dict[tuple[int | None, ...], float]:
        """The distribution of some bits over the cases. A bit is None where it was not measured."""
        joint: dict[tuple[int | None, ...], float] = defaultdict(float)
        for case in self.cases:
            joint[tuple(map(case.bits.get, bits))] += case.probability
        return joint


class CircuitMachine:
    def __init__(
        self, netlist: Netlist, budget: Budget, fillings: Mapping[str, Filling] = {}
    ) -> None:
        """`fillings` has the learner's choices, by the keys of their blanks."""
        self.operations, self._budget, self.fillings = netlist.operations, budget, fillings
        most_mixed = budget.max_qubits // 2
        self._most_mixed = most_mixed if netlist.program.widest <= most_mixed else -1
        self._needed_until = _last_reads(self.operations)
        self._measured_bits = {
            each.bits_made[0] for each in self.operations if each.kind is Kind.MEAS
        }
        self.blanks = blanks.blanks_of(self.operations)
        self.start = Cut(0, [Case(1.0, {}, Crossing(Store(budget.max_qubits)))])
        while (operation := self.coming(self.start)) and operation.kind is Kind.INPUT:
            if not (moves := self.moves(self.start)):
                break
            after = moves[0].after
            self.start = Cut(after.index, after.cases, after.outcomes)

    def filling(self, blank: blanks.Blank) -> Filling:
        return self.fillings.get(blank.key) or Filling(blank.offers[0])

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

    def hangs_on_outcomes(self, cut: Cut) -> bool:
        """Whether the number of steps that are left may depend on outcomes that are to come."""
        return any(
            each.loop or any(bit not in cut.outcomes for bit in each.condition.support())
            for each in self.operations[cut.index :]
            if each.condition is not TRUE or each.loop
        )

    def size(self, config: Cut) -> int:
        return sum(state.bytes + 4_000 for state in _states(config.cases))

    def moves(self, config: Cut) -> list[Move[Cut]]:
        """The next steps. There are none at the end, at what is not known, and at a limit."""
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
        """The state of each group of wires that belong together, over the cases that have them."""
        mixtures: dict[Wires, Mixture] = {}
        groups = shown_together(case.qubits for case in cut.cases)
        for probability, _, qubits in cut.cases:
            live = {wire for wires in qubits.registers for wire in wires}
            for group in filter(None, (tuple(w for w in each if w in live) for each in groups)):
                try:
                    states = {group: qubits.state_of(group)}
                except HoqError:  # The product is too large, so its factors stand apart.
                    parts = (each for each in qubits.factors if each[0] in group)
                    states = {each: qubits.state_of(each) for each in parts}
                for wires, state in states.items():
                    empty = Mixture(len(wires), self._budget.max_qubits // 2)
                    mixtures.setdefault(wires, empty).add(probability, state)
        return mixtures

    def _moves(self, cut: Cut) -> list[Move[Cut]]:
        index, operation, cases = self.position(cut), self.coming(cut), cut.cases
        if operation is None or operation.kind is Kind.CALL or blanks.is_unknowable(operation):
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
            factors = frozenset(each.names for each in case.qubits.store.factors)
            key = frozenset(bits.items()), factors, case.qubits.registers
            groups[key].append(case._replace(bits=bits))
        merged = []
        for group in groups.values():
            _, bits_kept, (store, registers) = group[0]
            firsts = [each.named[0] for each in store.factors]
            summands = [
                Summand(mass, tuple(qubits.store.by_name[name].state for name in firsts))
                for mass, _, qubits in group
            ]
            for mass, states in shortened(summands, False, self._most_mixed):
                merged.append(Case(mass, bits_kept, Crossing(store.with_states(states), registers)))
        return merged

    def _after(self, operation: Operation, case: Case) -> Case:
        if not _runs(operation, case):
            return case
        wires, qubits, bits, kept = operation.wires, case.qubits, dict(case.bits), 1.0
        match operation.kind:
            case Kind.INPUT:
                for line, blank in zip(operation.outputs, blanks.blanks_at(operation), strict=True):
                    text = self.filling(blank).text
                    if isinstance(line, Bit):
                        bits[line] = blanks.INPUT_BITS.index(text)
                    elif isinstance(line, Wire):
                        qubits = qubits.prepared((line,), blanks.INPUT_STATES[text])
                qubits = qubits.regrouped(wires)
            case Kind.NEW:
                qubits = qubits.prepared(wires, operation.state)
            case Kind.GATE:
                gate = gates.Gate(len(wires) - operation.controls, operation.matrix)
                for _ in range(operation.controls):
                    gate = gates.controlled(gate)
                qubits = qubits.transformed(gate, wires)
            case Kind.CHANNEL:
                qubits, kept = qubits.through(operation.channel, wires)
            case Kind.HOLE:
                (hole,) = blanks.blanks_at(operation)
                if picked := self.filling(hole).gate:
                    qubits = qubits.transformed(picked, wires)
                passing = (line for line in operation.inputs if isinstance(line, Bit))
                for made, bit in zip(operation.bits_made, passing, strict=False):
                    bits[made] = case.bits.get(bit, 0)
            case Kind.CMP:
                qubits = qubits.regrouped(wires)
            case Kind.DROP:
                qubits = qubits.dropped(wires)
            case Kind.MOVE:
                qubits = qubits.moved(wires)
            case Kind.LOGIC | Kind.OUTPUT:
                bits |= {bit: int(value.holds(case.bits)) for bit, value in operation.assigns}
            case Kind.MEAS | Kind.AGAIN | Kind.CALL:
                raise AssertionError("the run forks or stops here")
            case _:
                assert_never(operation.kind)
        return Case(case.probability * kept, bits, qubits)

    def _measured(
        self, operation: Operation, index: int, cases: list[Case], outcomes: Mapping[Bit, int]
    ) -> list[Move[Cut]]:
        (wire,), (bit,) = operation.wires, operation.bits_made
        idle = [case for case in cases if not _runs(operation, case)]
        sides: tuple[list[Case], list[Case]] = [], []
        for case in (case for case in cases if _runs(operation, case)):
            for value, (chance, qubits) in enumerate(case.qubits.measured(wire)):
                bits = {**case.bits, bit: value}
                sides[value].append(Case(case.probability * chance, bits, qubits))
        measured = _total(cases) - _total(idle)
        collapsed = next(each for case in cases for each in case.qubits.factors if wire in each)

        def move(pick: int, taken: list[Case]) -> Move[Cut]:
            chance = _total(taken) / measured if measured > 0 else 0.0
            after = self._cut(index + 1, _scaled(taken, measured) + idle, outcomes, operation)
            after = replace(after, pick=pick, chance=chance, collapsed=collapsed)
            return Move(after, chance * (pick != BOTH), True)

        both = sides[0] + sides[1]
        memory = 4 * sum(state.bytes for state in _states(both))
        has_room = len(both) <= _MOST_CASES and memory < self._budget.max_memory << 20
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
        moves = [
            Move(self._cut(to, _scaled(taken, 1), known, operation), _total(taken), True)
            for to, taken, known in ways
            if taken
        ]
        if len(moves) == 1:
            return moves
        # A fork's moves are numbered by outcome. If no one outcome decides, they need captions.
        for bit in filter(self._measured_bits.__contains__, operation.condition.support()[::-1]):
            for outcome in (0, 1):
                if all(
                    case.bits.get(bit) == (outcome if _runs(operation, case) else 1 - outcome)
                    for case in cases
                ):
                    return moves if outcome else moves[::-1]
        return [moves[0]._replace(caption="go on"), moves[1]._replace(caption="again")]


def _runs(operation: Operation, case: Case) -> bool:
    return operation.condition.holds(case.bits)


def _states(cases: list[Case]) -> list[Register]:
    return [factor.state for case in cases for factor in case.qubits.store.factors]


def _total(cases: list[Case]) -> float:
    return sum(case.probability for case in cases)


def _scaled(cases: list[Case], total: float) -> list[Case]:
    """Scale the cases to a total. After an impossible outcome there is one, whose state is 0."""
    if not (before := _total(cases)):
        return [cases[0]._replace(probability=total)]
    possible = (case for case in cases if case.probability)
    return [case._replace(probability=case.probability * total / before) for case in possible]


def _last_reads(operations: list[Operation]) -> dict[Line, int]:
    """Where each bit is last needed: a loop needs what it reads until its end."""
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
