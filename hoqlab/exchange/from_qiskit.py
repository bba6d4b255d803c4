"""A Qiskit circuit as a listing. Qiskit is loaded already, since the caller holds a circuit."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from importlib import import_module
from typing import Any

from hoqlab.exchange import formulas
from hoqlab.exchange.control_flow import Flow
from hoqlab.exchange.formulas import Bit, Formula
from hoqlab.exchange.gate_items import FLIP, GateText, angle_text
from hoqlab.exchange.instructions import Apply, Assign, Listing, Measure, Reset, cleared
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten

_Places = Mapping[Any, Any]
"""From Qiskit's qubits to numbers, and from its bits to ours."""
_OTHER_NAMES = {"c3sx": "c3sqrtx", "rcccx": "rc3x"}


def read_qiskit(qiskit: Any, circuit: Any) -> Listing:
    if circuit.parameters:
        raise HoqError(
            "matrix",
            f"the circuit has the free parameter `{shorten(circuit.parameters[0].name)}`",
            hint="give it a value first, with `assign_parameters`.",
        )
    listing = Listing()
    listing.qubits = [_name(circuit, each, "q") for each in circuit.qubits]
    listing.bits = [Bit(_name(circuit, each, "c")) for each in circuit.clbits]
    _Reader(qiskit, listing).run(circuit, range(circuit.num_qubits), listing.bits)
    return listing


def _name(circuit: Any, bit: Any, usual: str) -> str:
    found = circuit.find_bit(bit)
    register, index = found.registers[0] if found.registers else (None, found.index)
    return f"{register.name if register else usual}[{index}]"


class _Reader:
    def __init__(self, qiskit: Any, listing: Listing) -> None:
        standard = import_module("qiskit.circuit.library").get_standard_gate_name_mapping()
        self._qiskit, self._gates, self._flow = qiskit, listing.gates, Flow(listing.instructions)
        self._classes = {n: each.base_class for n, each in standard.items()}
        self._defined: dict[object, GateText] = {}
        self._by_identity: dict[int, tuple[Any, GateText]] = {}
        self._variables: dict[Any, list[Bit]] = {}

    def run(self, circuit: Any, qubits: Sequence[int], bits: Sequence[Bit]) -> None:
        places = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *bits], strict=True))
        for variable in circuit.iter_declared_vars():
            own = self._variables[variable] = [Bit(variable.name) for _ in range(_width(variable))]
            self._flow.add(cleared(*own))
        self._flow.in_turn(list(circuit.data), partial(self._instruction, places))

    def _instruction(self, places: _Places, instruction: Any) -> None:
        operation, flow = instruction.operation, self._flow
        qubits = tuple(places[each] for each in instruction.qubits)
        bits = [places[each] for each in instruction.clbits]
        blocks = [
            partial(self.run, each, qubits, bits) for each in getattr(operation, "blocks", ())
        ]
        test = partial(self._condition, getattr(operation, "condition", None), places)
        kinds = self._qiskit.circuit
        flow.count()
        if isinstance(operation, kinds.IfElseOp):
            flow.branch(test(), *blocks)
        elif isinstance(operation, kinds.WhileLoopOp):
            flow.loop(test, *blocks)
        elif isinstance(operation, kinds.ForLoopOp):
            values, counter, body = operation.params
            with flow.exit("break"):
                for value in values:
                    bound = (
                        body.assign_parameters({counter: value}, strict=False) if counter else body
                    )
                    flow.round(partial(self.run, bound, qubits, bits))
        elif isinstance(operation, kinds.SwitchCaseOp):
            subject = self._bits(operation.target, places)
            self._switch(subject, list(operation.cases_specifier()), qubits, bits)
        elif isinstance(operation, kinds.BreakLoopOp | kinds.ContinueLoopOp):
            flow.jump(operation.name.removesuffix("_loop"))
        elif isinstance(operation, kinds.Store):
            targets = [
                each for each in self._bits(operation.lvalue, places) if isinstance(each, Bit)
            ]
            flow.add(Assign(tuple(targets), tuple(self._bits(operation.rvalue, places))))
        elif blocks:  # a `box`
            blocks[0]()
        else:  # Before version 2, any instruction may have a condition.
            flow.branch(test(), partial(self._plain, operation, qubits, bits))

    def _plain(self, operation: Any, qubits: tuple[int, ...], bits: list[Bit]) -> None:
        kinds = self._qiskit.circuit
        if isinstance(operation, kinds.Measure):
            self._flow.add(Measure(qubits[0], bits[0]))
        elif isinstance(operation, kinds.Reset):
            self._flow.add(Reset(qubits[0]))
        elif self._is_idle(operation):
            return
        elif type(operation) is kinds.Instruction or operation.name == "initialize":
            self.run(_definition(operation), qubits, bits)
        else:
            self._flow.add(Apply(self._gate(operation), qubits))

    def _is_idle(self, operation: Any) -> bool:
        return (
            not operation.num_qubits
            or getattr(operation, "_directive", False)
            or operation.name == "delay"
        )

    def _switch(
        self, subject: list[Formula], cases: list[Any], qubits: Sequence[int], bits: list[Bit]
    ) -> None:
        if cases:
            values, body = cases[0]
            tests = (formulas.equals(subject, v) if isinstance(v, int) else 1 for v in values)
            others = partial(self._switch, subject, cases[1:], qubits, bits)
            self._flow.branch(
                formulas.disjunction(tests), partial(self.run, body, qubits, bits), others
            )

    def _gate(self, operation: Any) -> GateText:
        self._flow.count()
        name = operation.name
        if self._classes.get(name) is getattr(operation, "base_class", self) and (
            gate := self._gates.standard(_OTHER_NAMES.get(name, name))
        ):
            return gate.at_angles([angle_text(float(each)) for each in operation.params])
        if id(operation) not in self._by_identity:
            self._by_identity[id(operation)] = operation, self._own_gate(operation)
        return self._by_identity[id(operation)][1]

    def _own_gate(self, operation: Any) -> GateText:
        name, size = operation.name, operation.num_qubits
        base, controls = (
            getattr(operation, "base_gate", None),
            getattr(operation, "num_ctrl_qubits", 0),
        )
        # A controlled `cu` names `u` as its base, and has its phase only in its definition.
        if base and base.num_qubits + controls == size and base.name != "u":
            return self._controlled(operation, self._gate(base))
        is_matrix = name == "unitary" and size <= limits.WRITTEN_MATRIX_QUBITS
        if is_matrix or getattr(operation, "definition", None) is None:
            return self._gates.matrix(name, size, partial(self._matrix, operation))
        circuit, parts = operation.definition, []
        phase = float(circuit.global_phase)
        for each in circuit.data:
            if each.operation.name == "global_phase":
                phase += float(each.operation.params[0])
            elif not self._is_idle(each.operation):
                places = tuple(circuit.find_bit(qubit).index for qubit in each.qubits)
                parts.append((self._gate(each.operation), places))
        if (phase := math.remainder(phase, math.tau)) and (
            gphase := self._gates.standard("gphase")
        ):
            parts.append((gphase.at_angles([angle_text(phase)]), (0,)))
        return self._item(name, size, parts)

    def _controlled(self, operation: Any, gate: GateText) -> GateText:
        for _ in range(operation.num_ctrl_qubits):
            gate = gate.controlled()
        open_ = [
            at for at in range(operation.num_ctrl_qubits) if not operation.ctrl_state >> at & 1
        ]
        flips = [(FLIP, (at,)) for at in open_]
        parts = [*flips, (gate, tuple(range(gate.qubits))), *flips]
        return self._item(operation.name, gate.qubits, parts) if flips else gate

    def _item(
        self, name: str, size: int, parts: Sequence[tuple[GateText, Sequence[int]]]
    ) -> GateText:
        if (key := (name, size, *parts)) not in self._defined:
            self._defined[key] = self._gates.define(name, size, parts)
        return self._defined[key]

    def _matrix(self, operation: Any) -> Any:
        try:
            return self._qiskit.quantum_info.Operator(operation).reverse_qargs().data
        except (self._qiskit.QiskitError, TypeError):
            raise _undefined(operation) from None

    def _condition(self, condition: Any, places: _Places) -> Formula:
        if isinstance(condition, tuple):
            return formulas.equals(self._bits(condition[0], places), int(condition[1]))
        return 1 if condition is None else formulas.disjunction(self._bits(condition, places))

    def _bits(self, value: Any, places: _Places) -> list[Formula]:
        """Of a bit, a register or a classical expression, lowest first."""
        kinds, expr = self._qiskit.circuit, self._qiskit.circuit.classical.expr
        if isinstance(value, kinds.Clbit | kinds.ClassicalRegister):
            return [places[each] for each in ([value] if isinstance(value, kinds.Clbit) else value)]
        if isinstance(value, expr.Var):
            if value.standalone and value not in self._variables:
                raise HoqError("scope", f"the circuit has the free input `{shorten(value.name)}`")
            return [*self._variables[value]] if value.standalone else self._bits(value.var, places)
        if isinstance(value, expr.Value) and isinstance(value.value, int):
            return formulas.digits(value.value, _width(value))
        if isinstance(value, expr.Cast):
            bits = self._bits(value.operand, places)
            if not hasattr(value.type, "width"):
                return [formulas.disjunction(bits)]
            return [*bits, *[0] * _width(value)][: _width(value)]
        if isinstance(value, expr.Index) and isinstance(value.index, expr.Value):
            return [self._bits(value.target, places)[value.index.value]]
        if isinstance(value, expr.Unary) and value.op.name.endswith("_NOT"):
            return [formulas.negation(each) for each in self._bits(value.operand, places)]
        if isinstance(value, expr.Binary) and (sign := _SIGNS.get(value.op.name)):
            return formulas.combined(
                sign, *(self._bits(each, places) for each in (value.left, value.right))
            )
        raise HoqError("syntax", "Hoq has nothing for arithmetic on bits that may be measured")


_SIGNS = {
    **{
        f"{kind}_{word}": sign
        for kind in ("BIT", "LOGIC")
        for word, sign in (("AND", "&"), ("OR", "|"))
    },
    "BIT_XOR": "^",
    "EQUAL": "==",
    "NOT_EQUAL": "!=",
    "LESS": "<",
    "LESS_EQUAL": "<=",
    "GREATER": ">",
    "GREATER_EQUAL": ">=",
}


def _width(value: Any) -> int:
    return int(getattr(value.type, "width", 1))


def _definition(operation: Any) -> Any:
    if operation.definition is None:
        raise _undefined(operation)
    return operation.definition


def _undefined(operation: Any) -> HoqError:
    return HoqError(
        "matrix",
        f"Qiskit's `{shorten(operation.name)}` is neither a unitary gate nor made of others",
        hint="leave out noise, and gates that have no definition.",
    )
