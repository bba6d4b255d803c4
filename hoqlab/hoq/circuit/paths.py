"""Which operations one run of a program does, given its outcomes. No state is computed.

This ties the circuit to the other views: to a term that Steps shows, and to a token's trip.
"""

from collections.abc import Iterator
from typing import assert_never

from hoqlab.hoq.circuit.conditions import Bit
from hoqlab.hoq.circuit.operations import RESET, Kind, Netlist, Operation, Wire

_LONGEST_RUN = 20_000


class Path:
    """The operations of one run, until its outcomes run out or it meets what is not known."""

    def __init__(self, netlist: Netlist, outcomes: str) -> None:
        self._operations = netlist.operations
        self._outcomes = outcomes
        self.bits: dict[Bit, int] = {}
        self.index = 0
        """The index of the next operation."""

    def __iter__(self) -> Iterator[Operation]:
        outcomes = iter(self._outcomes)
        for _ in range(_LONGEST_RUN):
            if self.index == len(self._operations):
                return
            operation = self._operations[self.index]
            if not operation.condition.holds(self.bits):
                self.index += 1
                continue
            if operation.kind in (Kind.CALL, Kind.HOLE, Kind.INPUT):
                return
            if operation.kind is Kind.MEAS:
                if not (outcome := next(outcomes, "")):
                    return
                self.bits[operation.bits_made[0]] = int(outcome)
            self.bits |= {bit: int(value.holds(self.bits)) for bit, value in operation.assigns}
            self.index += 1
            if operation.loop:
                body = self._operations[operation.loop.start : self.index]
                stale = {bit for each in body for bit in each.bits_made}
                self.bits = {bit: value for bit, value in self.bits.items() if bit not in stale}
                self.index = operation.loop.start
            yield operation


def after_steps(netlist: Netlist, outcomes: str, steps: int, has_ended: bool) -> list[Operation]:
    """What a run has done once it has taken so many steps by the rules (U) and (meas)."""
    done = []
    for operation in Path(netlist, outcomes):
        if not (steps or has_ended):
            break
        done.append(operation)
        steps -= operation.ends_a_step
    return done


def in_token_order(netlist: Netlist, outcomes: str) -> list[list[Operation]]:
    """What the token for the label at the end of a run meets, a list for each Q combinator.

    It takes one register at a time, from its `new` to its end: first those in the result, and then
    those that are measured to the last qubit, latest first. Of two that `cmp` or a pair joins, it
    takes the right one first, since `Q_ρ` puts a state in front. It never meets a dropped one.
    """
    pasts: dict[Wire, list[list[Operation]]] = {}  # The wires of a register share one list.
    finished: list[list[list[Operation]]] = []
    gate: list[Operation] = []

    def registers(operation: Operation) -> list[list[list[Operation]]]:
        held = (pasts[wire] for wire in operation.wires if wire in pasts)
        return list({id(past): past for past in held}.values())

    for operation in Path(netlist, outcomes):
        wires = operation.wires
        match operation.kind:
            case Kind.NEW:
                pasts |= dict.fromkeys(wires, [[operation]])  # noqa: RUF024
            case Kind.CMP:
                joined = [each for past in reversed(registers(operation)) for each in past]
                pasts |= dict.fromkeys(wires, joined)
            case Kind.GATE:
                gate += [operation] if wires else []
                if wires and operation.ends_a_step:
                    pasts[wires[0]].append(gate)
                    gate = []
            case Kind.MEAS:
                (past := pasts.pop(wires[0])).append([operation])
                finished += [] if any(each is past for each in pasts.values()) else [past]
            case Kind.MOVE:
                held = {wire: pasts.pop(wire) for wire in wires if wire in pasts}
                pasts |= {wires[wire is wires[0]]: past for wire, past in held.items()}
            case Kind.DROP:
                for wire in wires:
                    del pasts[wire]
            case Kind.OUTPUT:
                finished += registers(operation)
                return [each for past in reversed(finished) for each in past]
            case Kind.CHANNEL if operation.constant is RESET:  # It drops, and prepares anew.
                pasts[wires[0]] = [[operation]]
            case Kind.CHANNEL:
                return []  # The paper's token has no rule for it.
            case Kind.LOGIC | Kind.AGAIN | Kind.HOLE | Kind.CALL | Kind.INPUT:
                pass  # The first two touch no qubit, and a path ends before the others.
            case _:
                assert_never(operation.kind)
    return []
