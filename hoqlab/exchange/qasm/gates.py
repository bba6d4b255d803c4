"""Defining gates, and applying them with their modifiers."""

from abc import abstractmethod
from collections import ChainMap
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field

from lark import Token

from hoqlab.exchange.gate_items import FLIP, STANDARD_NAMES, GateText
from hoqlab.exchange.instructions import Apply, Instruction, Listing
from hoqlab.exchange.qasm.expressions import Expressions, Variable
from hoqlab.exchange.qasm.numbers import NeedsValues, Number, as_float
from hoqlab.exchange.qasm.parser import File, Node
from hoqlab.exchange.qasm.values import Qubits, is_known
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker, did_you_mean, undefined
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.text import counted, shorten

_OTHER_NAMES = {"toffoli": "ccx", "fredkin": "cswap"}


@dataclass
class _Definition:
    name: str
    angles: list[Token]
    qubits: list[Token]
    body: Node
    general: GateText | None = None
    """The gate for all angles. One that needs their values, as to divide by one, has none."""
    at_values: dict[tuple[int | float, ...], GateText] = field(default_factory=dict)


class Gates(Expressions):
    def __init__(self, file: File, listing: Listing, max_qubits: int) -> None:
        super().__init__(file, listing)
        self._max_qubits = max_qubits
        self._definitions: dict[str, _Definition] = {}
        self._angle_names: dict[str, str] = {}
        self._is_in_a_gate = False

    @abstractmethod
    def _statement(self, node: Node) -> None: ...

    def _define_gate(self, name: Token, angles: Node | None, qubits: Node, body: Node) -> None:
        if name in self._definitions:
            raise defined_twice(name)
        definition = _Definition(name, angles.parts if angles else [], qubits.parts, body)
        for angle in definition.angles:
            if angle not in self._angle_names:
                self._angle_names[angle] = self._listing.gates.names.fresh(angle)
        symbols = [self._angle_names[angle] for angle in definition.angles]
        with suppress(NeedsValues):
            parts = self._body(definition, [Number(None, each) for each in symbols])
            definition.general = self._listing.gates.define(name, len(qubits.parts), parts, symbols)
        self._definitions[name] = definition

    def _apply_gate(self, modifiers: list[Node], callee: Node, operands: list[Node]) -> None:
        name, *arguments = callee.parts
        angles = [self._number(each) for each in arguments]
        controls, exponents = self._modifiers(modifiers)
        if name != "gphase" or name in self._definitions or len(angles) != 1:
            gate = self._gate(name, angles)
            wanted = gate.qubits + len(controls)
        elif controls:  # A phase under a control is a phase gate on that control.
            gate = self._gate(name.update(value="p"), angles, is_standard=True)
            wanted, operands = len(controls), operands[: len(controls)]
        elif self._is_in_a_gate:
            gate, wanted = self._gate(name, angles), len(operands)
        else:
            return  # Nothing can observe this phase.
        if len(operands) != wanted:
            title = f"acts on {counted(wanted, 'qubit')}, but it is given {len(operands)}"
            raise HoqError("type", f"`{shorten(name)}` {title}")
        for exponent in exponents:
            if exponent == int(exponent):
                gate = gate.power(int(exponent))
            elif any(each.value is None for each in angles):
                raise NeedsValues
            else:
                gate = self._listing.gates.root(gate, exponent)
        while gate.qubits < wanted and controls:
            gate = gate.controlled()
        for qubits in self._broadcast(operands) if operands else [(0,)]:
            flips = [
                Apply(FLIP, (each,)) for each, on in zip(qubits, controls, strict=False) if not on
            ]
            for instruction in (*flips, Apply(gate, qubits[: gate.qubits]), *flips):
                self._flow.add(instruction)

    def _modifiers(self, modifiers: list[Node]) -> tuple[list[bool], list[int | float]]:
        """The value that each control asks for, and the powers, innermost first."""
        controls: list[bool] = []
        exponents: list[int | float] = []
        for modifier in modifiers:
            word, argument = modifier.parts
            if (word == "pow") != bool(argument) and word in ("pow", "inv"):
                title = "`pow` needs a number, and `inv` takes none"
                raise HoqError("syntax", title, Marker(modifier.span))
            if word in ("ctrl", "negctrl"):
                controls += [word == "ctrl"] * (self._size(argument) or 1)
            else:
                exponents.insert(0, self._number(*argument.parts).known if argument else -1)
        return controls, exponents

    def _gate(self, name: Token, angles: list[Number], is_standard: bool = False) -> GateText:
        definition = None if is_standard else self._definitions.get(name)
        gate = definition.general if definition else self._listing.gates.standard(name)
        if not (definition or gate):
            known = [*self._definitions, *STANDARD_NAMES]
            meant = _OTHER_NAMES.get(name.lower(), name.lower())
            hint = f"did you mean `{meant}`?" if meant in known else did_you_mean(name, known)
            hint = hint or "define it above, with `gate`."
            raise undefined(name, span_of(name), (), hint)
        wanted = len(definition.angles) if definition else gate.angles if gate else 0
        if len(angles) != wanted:
            title = f"takes {counted(wanted, 'angle')}, but it is given {len(angles)}"
            raise HoqError("type", f"`{shorten(name)}` {title}")
        if gate:
            return gate.at_angles([each.text for each in angles])
        assert definition
        if (values := tuple(each.known for each in angles)) not in definition.at_values:
            parts = self._body(definition, angles)
            gate = self._listing.gates.define(name, len(definition.qubits), parts)
            definition.at_values[values] = gate
        return definition.at_values[values]

    def _body(self, definition: _Definition, angles: list[Number]) -> list[Apply]:
        limits.require_qubits(len(definition.qubits), self._max_qubits)
        instructions: list[Instruction] = []
        was_in_a_gate, self._is_in_a_gate = self._is_in_a_gate, True
        try:
            with self._own_scope(), self._flow.into(instructions), self._flow.exit("return"):
                for name, angle in zip(definition.angles, angles, strict=True):
                    self._declare(name, Variable(as_float(angle)))
                for index, name in enumerate(definition.qubits):
                    self._declare(name, Variable(Qubits([index], is_register=False)))
                self._statement(definition.body)
        finally:
            self._is_in_a_gate = was_in_a_gate
        parts = [each for each in instructions if isinstance(each, Apply)]
        if len(parts) < len(instructions):
            raise HoqError(
                "syntax",
                f"the gate `{shorten(definition.name)}` does more than apply gates",
                Marker(definition.body.span),
                hint="only a `def` may measure, reset, or have bits.",
            )
        return parts

    def _own_scope(self) -> AbstractContextManager[None]:
        """A subroutine's scope, with the file's variables, or a gate's, with those now known."""
        visible = self._variables.maps[-1]
        if self._is_in_a_gate:
            visible = {name: each for name, each in visible.items() if is_known(each.value)}
        return self._scope(ChainMap(visible))

    @contextmanager
    def _scope(self, around: ChainMap[str, Variable]) -> Iterator[None]:
        outer, self._variables = self._variables, around.new_child()
        try:
            yield
        finally:
            self._variables = outer

    def _declare(self, name: Token, variable: Variable) -> None:
        if name in self._variables.maps[0]:
            raise defined_twice(name)
        variable.depth = self._flow.depth
        self._variables[name] = variable

    def _broadcast(self, operands: Sequence[Node]) -> Iterator[tuple[int, ...]]:
        """A gate on whole registers acts on their first qubits, then on their second, and so on."""
        values = [self._qubits(each) for each in operands]
        sizes = {len(each.members) for each in values if each.is_register}
        if len(sizes) > 1:
            listed = " and ".join(map(str, sorted(sizes)))
            raise HoqError("type", f"these registers differ in size: {listed} qubits")
        for index in range(max(sizes, default=1)):
            qubits = tuple(each.members[index * each.is_register] for each in values)
            if len(set(qubits)) < len(qubits):
                raise HoqError("type", "this gate is given the same qubit twice")
            yield qubits


def defined_twice(name: Token) -> HoqError:
    return HoqError("scope", f"`{shorten(name)}` is defined twice", Marker(span_of(name)))
