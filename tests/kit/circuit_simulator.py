"""Runs a circuit's operations on one density matrix, with nothing of hoqlab's own simulator."""

from collections import defaultdict

import numpy as np

from hoqlab.hoq.circuit import symbols
from hoqlab.hoq.circuit.conditions import TRUE


class Run:
    """The qubits in `wires`, as a tensor with their row axes and then their column axes."""

    def __init__(self, wires=(), rho=1.0, bits=()):
        self.wires, self.rho, self.bits = list(wires), np.asarray(rho, complex), dict(bits)

    def holds(self, condition):
        while condition.low is not condition:
            condition = condition.high if self.bits.get(condition.bit) else condition.low
        return condition is TRUE

    def matrix(self, order):
        assert sorted(map(id, order)) == sorted(map(id, self.wires)), "a qubit is lost or left over"
        axes = [self.wires.index(wire) for wire in order]
        return self.rho.transpose(axes + [len(axes) + a for a in axes]).reshape(2 ** len(axes), -1)

    def becomes(self, wires, matrix):
        assert len(set(wires)) == len(wires), "two qubits are on one wire"
        return Run(wires, matrix.reshape((2,) * 2 * len(wires)), self.bits)

    def prepare(self, wires, rho):
        return self.becomes([*self.wires, *wires], np.kron(self.matrix(self.wires), rho))

    def apply(self, wires, *kraus, keeps=True):
        others = [wire for wire in self.wires if wire not in wires]
        rho = self.matrix([*wires, *others])
        wide = [np.kron(each, np.eye(2 ** len(others))) for each in kraus]
        after = sum(each @ rho @ each.conj().T for each in wide)
        return self.becomes([*wires, *others] if keeps else others, after)

    def measure(self, wire, bit):
        for outcome in (0, 1):
            after = self.apply([wire], np.eye(2)[[outcome]], keeps=False)
            after.bits[bit] = outcome
            yield after

    @property
    def mass(self):
        return self.matrix(self.wires).trace().real


def _after(operation, run, outside):
    wires = list(operation.wires)
    match operation.kind:
        case "new":
            state = operation.constant.register
            return [run.prepare(wires, state.trace * state.density())]
        case "gate":
            whole = np.eye(2 ** len(wires), dtype=complex)
            whole[-len(operation.matrix) :, -len(operation.matrix) :] = operation.matrix
            return [run.apply(wires, whole)]
        case "channel":
            return [run.apply(wires, *operation.constant.channel.matrices)]
        case "meas":
            return run.measure(wires[0], operation.outputs[0])
        case "drop":
            return [run.apply(wires, *np.eye(2 ** len(wires))[:, None], keeps=False)]
        case "move":
            other = dict(zip(wires, wires[::-1], strict=True))
            return [Run([other.get(wire, wire) for wire in run.wires], run.rho, run.bits)]
        case "logic" | "again":
            assigned = {bit: int(run.holds(value)) for bit, value in operation.assigns}
            return [Run(run.wires, run.rho, run.bits | assigned)]
        case "cmp" | "output":
            return [run]
    return outside(operation, run)


def _observed(value, run):
    """As the evaluator prints it, with the wires of its registers."""
    match value:
        case symbols.Qubits(wires=wires):
            return "qbit" if len(wires) == 1 else f"{len(wires)}-qbit"
        case symbols.Pair(parts=(left, right)):
            rest = _observed(right, run)
            return f"<{_observed(left, run)}, {rest[1:-1] if rest[0] == '<' else rest}>"
        case symbols.Sum(tag=tag):
            side = int(run.holds(tag))
            return f"{('inl', 'inr')[side]} {_observed(value.parts[side], run)}"
    return "*"


def simulate(netlist, outside=None, least=1e-13):
    """By printed value, the ⊗ of its registers, whose trace is the value's probability.

    `outside(operation, run)` gives the runs after an input or a hole. Runs that meet at an
    operation with the same bits and wires are added up.
    """
    operations, ends = netlist.operations, defaultdict(int)
    waiting = defaultdict(dict, {0: {None: Run()}})
    while waiting:
        index = min(waiting)
        for run in waiting.pop(index).values():
            operation = operations[index]
            if operation.kind == "output" and operation.call is None:
                order = _in_result_order(netlist.result, run, operation)
                ends[_observed(netlist.result, run)] += run.matrix(order)
                continue
            runs, to = [run], index + 1
            if run.holds(operation.condition):
                runs = _after(operation, run, outside)
                to = operation.loop.start if operation.loop else to
            for after in (each for each in runs if each.mass > least):
                key = frozenset(after.bits.items()), frozenset(after.wires)
                if same := waiting[to].get(key):
                    total = same.matrix(same.wires) + after.matrix(same.wires)
                    after = same.becomes(same.wires, total)
                waiting[to][key] = after
    return dict(ends)


def _in_result_order(result, run, output):
    """The output lists the wires of both sides of each sum. Pick those of the side that occurs."""
    listed, order = iter(line for line in output.inputs if line in output.wires), []

    def visit(value, occurs):
        if isinstance(value, symbols.Qubits):
            wires = [next(listed) for _ in value.wires]
            order.extend(wires if occurs else [])
        for side, part in enumerate(value.parts):
            is_taken = not isinstance(value, symbols.Sum) or run.holds(value.tag) == side
            visit(part, occurs and is_taken)

    visit(result, True)
    return order
