"""From a netlist, whose operations have conditions and jump, to nested `if`s and `while`s."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import assert_never

from hoqlab.exchange.export import errors, names
from hoqlab.exchange.export.branching import Branching
from hoqlab.exchange.export.definitions import Gates
from hoqlab.exchange.export.instructions import (
    Apply,
    Block,
    Clbit,
    DynamicCircuit,
    If,
    Measure,
    Note,
    Reset,
    While,
    blocks_in,
)
from hoqlab.exchange.export.loops import Loop, loops_of
from hoqlab.exchange.export.qubits import Qubits
from hoqlab.exchange.export.results import Layout, layout_of
from hoqlab.exchange.export.states import Preparation, dilation, preparation
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, located
from hoqlab.frontend.text import shorten
from hoqlab.hoq import types
from hoqlab.hoq.circuit.conditions import FALSE, TRUE, Bit, Condition
from hoqlab.hoq.circuit.operations import RESET, Call, Kind, Netlist, Operation, Role, Wire
from hoqlab.hoq.circuit.recursion import Unrolling
from hoqlab.hoq.circuit.unfolding import netlist_of
from hoqlab.support.progress import Work

_UNROLLED_OPERATIONS, _UNROLLED_CALLS = 10_000, 256
_CONSTANTS = {FALSE: "tt", TRUE: "ff"}


def dynamic_circuit(netlist: Netlist) -> DynamicCircuit:
    program = netlist.program
    with located(program.source, program.span), limits.without_cycle_collection():
        netlist = _unrolled(netlist)
        for operation in netlist.operations:
            errors.require_runnable(operation)
        return _Lowering(netlist).circuit()


def _unrolled(netlist: Netlist) -> Netlist:
    """The netlist with its recursion unfolded deeper than in a picture, if it loops or ends."""
    if not _has_calls(netlist):
        return netlist
    for follows_bits in (False, True):
        unrolling = Unrolling(_UNROLLED_CALLS, follows_bits)
        with suppress(HoqError):
            deeper = netlist_of(netlist.program, "", Work(_UNROLLED_OPERATIONS), unrolling)
            if not _has_calls(deeper):
                return deeper
    return netlist


def _has_calls(netlist: Netlist) -> bool:
    return any(each.kind is Kind.CALL for each in netlist.operations)


class _Lowering:
    def __init__(self, netlist: Netlist) -> None:
        self._netlist, self._logic = netlist, netlist.logic
        self._operations = operations = netlist.operations
        self._loops, self._layout = loops_of(operations, self._logic), layout_of(netlist)
        self._qubits = Qubits(self._logic)
        self._out = Branching(self._logic, self._qubits)
        inputs = [line for each in operations if each.kind is Kind.INPUT for line in each.outputs]
        self._qubit_of = {line: self._qubits.take() for line in inputs if isinstance(line, Wire)}
        self._inputs = list(self._qubit_of)
        self._qubits.use(self._qubit_of.values())
        self._argument = [self._out.clbit(line) for line in inputs if isinstance(line, Bit)]
        self._gates = Gates(operations, keeps_phase=bool(self._inputs))
        self._preparations: dict[object, Preparation] = {}
        self._definitions: dict[Call | None, str] = {None: ""}
        self._read = _bits_read(operations, self._layout)
        self._open: list[Loop] = []
        self._released = 0
        self._ending = self._wires_by_last_use()

    def circuit(self) -> DynamicCircuit:
        self._block(0, len(self._operations))
        result = self._result_bits()
        self._renumber(self._result_qubits())
        definitions = self._gates.definitions
        registers = names.assign(result, self._argument, self._out.clbits, definitions)
        notes = list(self._notes(len(result)))
        return DynamicCircuit(self._qubits.count, registers, definitions, self._out.body, notes)

    def _wires_by_last_use(self) -> dict[int, list[Wire]]:
        last = {wire: at for at, each in enumerate(self._operations) for wire in each.wires}
        for loop in self._loops.values():
            last |= {wire: max(last[wire], loop.end - 1) for wire in loop.wires}
        kept = {each.wire for each in self._layout.placements}
        ending: dict[int, list[Wire]] = defaultdict(list)
        for wire, index in last.items():
            ending[index] += [] if wire in kept else [wire]
        return ending

    def _on(self, wires: Iterable[Wire]) -> dict[Wire, int]:
        for wire in (wires := list(wires)):
            if wire not in self._qubit_of:
                self._qubit_of[wire] = self._qubits.take()
        return {wire: self._qubit_of[wire] for wire in wires}

    def _release_before(self, index: int) -> None:
        for each in range(self._released, index):
            for qubit in self._on(self._ending.get(each, ())).values():
                self._qubits.release(qubit)
        self._released = index

    def _unless_jumped(self, condition: Condition) -> Condition:
        for loop in self._open:
            condition = self._logic.choose(loop.repeats, FALSE, condition)
        return condition

    def _block(self, index: int, end: int) -> None:
        while index < end:
            self._release_before(index)
            if (loop := self._loops.get(index)) and loop not in self._open:
                self._loop(loop)
                index = loop.end
                continue
            operation, after = self._operations[index], index + 1
            where = self._unless_jumped(operation.condition)
            if operation.kind is Kind.GATE:
                while not self._operations[after - 1].ends_a_step:
                    after += 1
                self._gate(self._operations[index:after], where)
            else:
                self._operation(operation, where)
            index = after

    def _gate(self, parts: list[Operation], where: Condition) -> None:
        qubits = self._on(wire for each in parts for wire in each.wires)
        boxes = self._gates.boxes(parts[0])
        note = self._definition_of(boxes[0].outer if boxes else parts[0].call)
        gates = self._gates.applied(parts, qubits)
        self._out.add([each._replace(note=note) for each in gates], where)

    def _operation(self, operation: Operation, where: Condition) -> None:
        qubits, out = list(self._on(operation.wires).values()), self._out
        match operation.kind:
            case Kind.CHANNEL if operation.constant is RESET:
                out.add([Reset(qubits[0])], where)
            case Kind.NEW | Kind.CHANNEL:
                self._prepare(operation, qubits, where)
            case Kind.MEAS:
                (bit,) = operation.bits_made
                note = self._definition_of(operation.call)
                out.add([Measure(qubits[0], out.clbit(bit), note)], where)
            case Kind.MOVE:
                if len(qubits) == 2:
                    out.use(qubits, where)
                    out.add([Apply("swap", tuple(qubits))], where)
            case Kind.LOGIC:
                for bit, value in operation.assigns:
                    if bit in self._read:
                        out.assign(out.clbit(bit), self._logic.simplified(value, where))
            case Kind.AGAIN:
                assert operation.loop
                self._loops[operation.loop.start].add_jump(operation, where, self._logic)
            case Kind.DROP | Kind.CMP | Kind.INPUT | Kind.OUTPUT:
                pass  # They only say which wires there are.
            case Kind.GATE | Kind.HOLE | Kind.CALL:
                raise AssertionError("a gate is done with its parts, and the others are refused")
            case _:
                assert_never(operation.kind)

    def _prepare(self, operation: Operation, qubits: list[int], where: Condition) -> None:
        """Prepare a state, or apply a channel. Either may borrow some spare qubits."""
        is_new = operation.kind is Kind.NEW
        if (made := operation.state if is_new else operation.channel) not in self._preparations:
            with located(*operation.place):
                self._preparations[made] = (
                    preparation(operation.state) if is_new else dilation(operation.channel)
                )
        size, gates = self._preparations[made]
        dropped = [self._qubits.take() for _ in range(size - len(qubits))]
        lines = qubits + dropped
        resets = self._out.resets(lines if is_new else dropped, where)
        steps: Block = [*resets, *(each.on(lines) for each in gates)]
        text = "new " * is_new + operation.name
        if is_new and any(named := [wire.name for wire in operation.wires]):
            text = f"{shorten(', '.join(name or '_' for name in named))} = {text}"
        if steps or where is TRUE:
            self._out.add([Note(tuple(qubits), text), *steps], where)
        for qubit in dropped:
            self._qubits.release(qubit)

    def _definition_of(self, call: Call | None) -> str:
        """The name of the innermost definition that the call is in."""
        passed = []
        while call and call not in self._definitions and call.role is not Role.DEFINITION:
            passed.append(call)
            call = call.outer
        name = self._definitions.setdefault(call, call.name if call else "")
        self._definitions |= dict.fromkeys(passed, name)
        return name

    def _loop(self, loop: Loop) -> None:
        out, logic = self._out, self._logic
        self._on(loop.wires)
        entry = self._unless_jumped(loop.entry)
        case = out.loop_entry(entry)
        spare = self._qubits.take()
        out.add(out.resets([spare]))
        self._qubits.release(spare)
        self._open.append(loop)
        with out.loop_body(entry) as body:
            self._block(loop.start, loop.end)
            clbit, value = self._loop_test(loop)
            self._next_round(loop.next_values)
        self._open.pop()
        if case is not None:
            out.add_loop(case, While(clbit, value, body, loop.name), spare)
        out.known = logic.choose(loop.repeats, FALSE, out.known)

    def _loop_test(self, loop: Loop) -> tuple[Clbit, int]:
        """A bit and its value for another round: an outcome of this round, if one will do."""
        repeats = self._out.simplified(loop.repeats)
        if repeats.low.is_constant and repeats.high.is_constant:
            for each in self._operations[loop.start : loop.end]:
                if each.kind is Kind.MEAS and repeats.bit in each.outputs:
                    return self._out.clbit(repeats.bit), int(repeats.high is TRUE)
        self._out.assign(again := self._out.new_clbit("again"), repeats)
        return again, 1

    def _next_round(self, values: dict[Bit, Condition]) -> None:
        """Assign the bits at once: one that another value reads is written last, from a copy."""
        out, pending, copies = self._out, dict(values), []
        for bit, value in values.items():
            del pending[bit]
            clbit = out.clbit(bit)
            if any(bit in out.simplified(each).support() for each in pending.values()):
                copies.append((clbit, clbit := out.new_clbit("next")))
            out.assign(clbit, value, "for the next round")
        for clbit, copy in copies:
            out.copy(clbit, copy)

    def _result_bits(self) -> list[Clbit]:
        """An outcome that is a bit of the value is measured straight into its place."""
        self._release_before(len(self._operations))
        out, result = self._out, dict[Clbit, None]()
        for value in map(out.simplified, self._layout.bits):
            clbit = out.clbit(value.bit) if value.as_bit else None
            if clbit is None or clbit in result or clbit in self._argument:
                out.assign(clbit := out.new_clbit(""), value, _CONSTANTS.get(value, ""))
            result[clbit] = None
        return list(result)

    def _result_qubits(self) -> list[int]:
        """The qubits that are to be the first. Swaps bring the value's qubits there."""
        logic, inputs = self._logic, len(self._inputs)
        wishes: list[int | None] = [*range(inputs), *[None] * (self._layout.qubits - inputs)]
        moves: dict[int, list[tuple[int, Condition]]] = defaultdict(list)
        for wire, position, where in self._layout.placements:
            moves[self._qubit_of[wire]].append((position, where))
            if wishes[position] is None:
                wishes[position] = self._qubit_of[wire]
        homes = self._qubits.reserve(wishes)
        pending = list(moves)[::-1]
        while pending:
            if not moves[source := pending[-1]]:
                pending.pop()
                continue
            position, where = moves[source].pop()
            if (target := homes[position]) != source and self._out.simplified(where) is not FALSE:
                self._out.add([Apply("swap", (source, target), note="the value's order")], where)
                in_the_way = [(at, logic.sides(where, each)) for at, each in moves[target]]
                moves[target] = [(at, stays) for at, (stays, _) in in_the_way if stays is not FALSE]
                moves[source] += [(at, goes) for at, (_, goes) in in_the_way if goes is not FALSE]
        return homes

    def _renumber(self, first: list[int]) -> None:
        order = dict.fromkeys([*first, *range(self._qubits.count)])
        numbers = [number for _, number in sorted(zip(order, range(len(order)), strict=True))]
        for block in blocks_in(self._out.body):
            for at, each in enumerate(block):
                if isinstance(each, Apply | Note):
                    block[at] = each._replace(qubits=tuple(numbers[q] for q in each.qubits))
                elif isinstance(each, Measure | Reset):
                    block[at] = each._replace(qubit=numbers[each.qubit])
                elif not isinstance(each, If | While):
                    assert_never(each)

    def _notes(self, result_bits: int) -> Iterator[str]:
        yield f"A program of type {shorten(str(types.for_reading(self._netlist.program.type)), 70)}"
        if self._inputs:
            yield f"The argument's qubits come in on {_first_qubits(len(self._inputs))}."
        if self._argument:
            yield "The argument's bits are read from `argument`."
        if self._layout.qubits:
            yield f"The value's qubits end on {_first_qubits(self._layout.qubits)}."
        if result_bits:
            yield "The value's bits end in `result`, index 0 leftmost, with 0 for tt and 1 for ff."


def _first_qubits(count: int) -> str:
    return "q[0]" if count == 1 else f"q[0] to q[{count - 1}]"


def _bits_read(operations: list[Operation], layout: Layout) -> set[Bit]:
    pending = [*layout.bits, *(each.condition for each in operations)]
    pending += [value for each in operations for _, value in each.assigns]
    reached: set[Condition] = set()
    while pending:
        if (node := pending.pop()) not in reached:
            reached.add(node)
            pending += [node.low, node.high]
    return {node.bit for node in reached}
