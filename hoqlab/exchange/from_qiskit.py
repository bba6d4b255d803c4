"""A Qiskit circuit as a listing. Qiskit is loaded already, since the caller holds a circuit."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from hoqlab.exchange import formulas
from hoqlab.exchange.control_flow import Flow
from hoqlab.exchange.formulas import Bit, Formula
from hoqlab.exchange.instructions import Assign, Listing, Measure, Reset, cleared
from hoqlab.exchange.library_text import LibraryText
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.parsing.library_gates import QiskitReader
from hoqlab.frontend.text import shorten

_Places = Mapping[Any, Any]
"""The number of each of Qiskit's qubits, and the `Bit` of each of its bits."""


def read_qiskit(qiskit: Any, circuit: Any) -> Listing:
    if circuit.parameters:
        raise HoqError(
            "matrix",
            f"the circuit has the free parameter `{shorten(circuit.parameters[0].name)}`",
            hint="give it a value first, with `assign_parameters`.",
        )
    listing = Listing(qubits=[_name(circuit, each, "q") for each in circuit.qubits])
    listing.bits = [Bit(_name(circuit, each, "c")) for each in circuit.clbits]
    _Reader(qiskit, listing).run(circuit, range(circuit.num_qubits), listing.bits)
    return listing


def _name(circuit: Any, bit: Any, usual: str) -> str:
    found = circuit.find_bit(bit)
    register, index = found.registers[0] if found.registers else (None, found.index)
    return f"{register.name if register else usual}[{index}]"


class _Reader:
    def __init__(self, qiskit: Any, listing: Listing) -> None:
        self._qiskit, self._flow = qiskit, Flow(listing.instructions)
        self._gates = QiskitReader(qiskit, 4**limits.WRITTEN_MATRIX_QUBITS)
        self._text = LibraryText(listing.gates)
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
            tests = (_is_among(subject, values) for values, _ in operation.cases_specifier())
            flow.switch(list(zip(tests, blocks, strict=True)))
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
        elif not isinstance(operation, kinds.Gate) and (
            getattr(operation, "definition", None) is not None  # It may measure or reset.
        ):
            self.run(operation.definition, qubits, bits)
        else:
            for each in self._text.applied(self._gates.parts(operation, len(qubits)), qubits):
                self._flow.add(each)

    def _condition(self, condition: Any, places: _Places) -> Formula:
        if isinstance(condition, tuple):
            return formulas.equals(self._bits(condition[0], places), int(condition[1]))
        return 1 if condition is None else formulas.disjunction(self._bits(condition, places))

    def _bits(self, value: Any, places: _Places) -> list[Formula]:
        """The bits of a bit, a register or a classical expression, lowest first."""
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
            left, right = self._bits(value.left, places), self._bits(value.right, places)
            return formulas.combined(sign, left, right)
        raise HoqError("syntax", "Hoq has nothing for arithmetic on bits that may be measured")


def _is_among(subject: list[Formula], values: Sequence[object]) -> Formula:
    """Whether a case of a `switch` holds. A value that is no number marks the default."""
    tests = (formulas.equals(subject, each) if isinstance(each, int) else 1 for each in values)
    return formulas.disjunction(tests)


_SIGNS = {
    **dict.fromkeys(("BIT_AND", "LOGIC_AND"), "&"),
    **dict.fromkeys(("BIT_OR", "LOGIC_OR"), "|"),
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
