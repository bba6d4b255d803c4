"""Declaring variables and setting them.

A `bit` or a `bool` has places in the circuit, which instructions write. A number has none: its
value is replaced while the file is read, so it cannot be set under a condition on measured bits.
"""

from collections.abc import Sequence

from lark import Token

from hoqlab.exchange.formulas import Bit, Formula
from hoqlab.exchange.instructions import Assign, Listing, Measure, cleared
from hoqlab.exchange.qasm.expressions import Variable
from hoqlab.exchange.qasm.gates import Gates
from hoqlab.exchange.qasm.numbers import Number
from hoqlab.exchange.qasm.parser import File, Node, unsupported
from hoqlab.exchange.qasm.values import Bits, Duration, Qubits, Type, Value, needs_a_width
from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.text import counted

IN_PLACES = ("bit", "bool")


class Variables(Gates):
    def __init__(self, file: File, listing: Listing, max_qubits: int) -> None:
        super().__init__(file, listing, max_qubits)
        self._has_outputs = any(
            each.rule.endswith("declaration") and each.parts[0] == "output"
            for each in file.statements
        )
        self._number_outputs: list[tuple[Variable, tuple[Bit, ...]]] = []

    @property
    def _is_at_the_top(self) -> bool:
        return len(self._variables.maps) == 1

    def write_outputs(self) -> None:
        """Put the last value of each number that is an `output` in its bits of the result."""
        for variable, bits in self._number_outputs:
            assert isinstance(variable.value, Bits)
            self._flow.add(Assign(bits, tuple(variable.value.members)))

    def _declaration(
        self, qualifier: str | None, type_: Type, name: Token, initial: Node | None = None
    ) -> None:
        if not self._is_at_the_top and (type_.word == "qubit" or qualifier == "output"):
            what = "an output" if qualifier == "output" else "a qubit"
            raise HoqError("syntax", f"{what} cannot be declared inside a block")
        if qualifier == "output" and not (
            type_.word in IN_PLACES or (type_.width and type_.word in ("int", "uint", "angle"))
        ):
            hint = "the result is bits, so give it a type such as `bit[8]` or `int[8]`."
            raise unsupported(span_of(name), f"an output of type `{type_.word}`", hint)
        if type_.word == "qubit":
            if initial:
                raise HoqError("syntax", "a qubit has no value", hint="name one with `let`.")
            qubits = self._new_qubits(self._member_names(name, type_.width))
            self._declare(name, Variable(Qubits(qubits, bool(type_.width))))
        elif type_.word in IN_PLACES and not (qualifier == "const" and initial):
            self._register(qualifier, type_, name, initial)
        else:
            value = self._converted(initial, type_) if initial else self._zero(type_, name)
            variable = Variable(self._copied(value, name), None if qualifier == "const" else type_)
            self._declare(name, variable)
            if qualifier == "output":
                bits = tuple(map(Bit, self._member_names(name, type_.width)))
                self._listing.bits += bits
                self._number_outputs.append((variable, bits))

    def _zero(self, type_: Type, name: Token) -> Value:
        is_time = type_.word in ("duration", "stretch")
        return Duration() if is_time else self._cast(Number.of(0), type_, span_of(name))

    def _register(
        self, qualifier: str | None, type_: Type, name: Token, initial: Node | None
    ) -> None:
        bits = tuple(map(Bit, self._member_names(name, type_.width)))
        if qualifier == "output" or (
            type_.word == "bit" and self._is_at_the_top and not self._has_outputs
        ):
            self._listing.bits += bits
        else:
            self._flow.add(cleared(*bits))
        if initial:  # It may read an outer variable of the same name.
            self._write(bits, initial, type_)
        self._declare(name, Variable(Bits(bits), type_))

    def _member_names(self, name: str, size: int | None) -> list[str]:
        self._flow.count(size or 1)
        return [f"{name}[{index}]" for index in range(size)] if size else [str(name)]

    def _new_qubits(self, names: list[str]) -> range:
        qubits = self._listing.qubits
        qubits += names
        return range(len(qubits) - len(names), len(qubits))

    def _alias(self, name: Token, target: Node) -> None:
        value = self._reference(target)
        if not isinstance(value, Qubits) and _places(value) is None:
            title = "`let` gives another name only to qubits, or to bits of a register"
            raise HoqError("type", title, Marker(target.span))
        self._declare(name, Variable(value))

    def _copied(self, value: Value, name: str, has_places: bool = False) -> Value:
        """A value with bits of its own, so that a later measurement leaves the copy as it is."""
        if not isinstance(value, Bits):
            return value
        members, copies = list(value.members), dict[Formula, tuple[Bit, Formula]]()
        for at, each in enumerate(value.members):
            if has_places or not isinstance(each, int):
                key = at if has_places else each  # A repeated sign bit stays one bit.
                members[at] = copies.setdefault(key, (Bit(f"{name}[{at}]"), each))[0]
        if copies:
            self._flow.add(Assign(*zip(*copies.values(), strict=True)))
        return Bits(members, value.word)

    def _assign(self, target: Node, value: Node) -> None:
        root = target
        while root.rule == "indexed":
            root = root.parts[0]
        variable = self._variables.get(root.parts[0])
        if not (variable and variable.type) or variable.type.word in IN_PLACES:
            if (places := _places(self._reference(target))) is None:
                title = f"`{self._text(target)}` is not a bit or a variable that can be set"
                raise HoqError("type", title, Marker(target.span))
            is_bool = variable and variable.type == Type("bool")
            self._write(places, value, Type("bool") if is_bool else Type("bit", len(places)))
            return
        if variable.depth != self._flow.depth:
            raise unsupported(target.span, "a number that changes depending on a measurement")
        if root is target:
            changed = self._converted(value, variable.type)
        else:
            changed = self._with_bits_set(variable, target, value)
        variable.value = self._copied(changed, root.parts[0])

    def _with_bits_set(self, variable: Variable, target: Node, value: Node) -> Bits:
        if not (variable.type and variable.type.width and isinstance(variable.value, Bits)):
            raise needs_a_width("a whole number or an angle whose bits are set")
        members = list(variable.value.members)
        places = self._positions(target, len(members))
        bits = self._converted(value, Type("bit", len(places)))
        assert isinstance(bits, Bits)
        for at, bit in zip(places, bits.members, strict=True):
            members[at] = bit
        return Bits(members, variable.value.word)

    def _positions(self, target: Node, width: int) -> Sequence[int]:
        if target.rule == "name":
            return range(width)
        whole, index = target.parts
        outer = self._positions(whole, width)
        return [outer[at] for at in self._selected(whole, index, len(outer))]

    def _write(self, places: tuple[Bit, ...], value: Node, type_: Type) -> None:
        if value.rule == "measured":
            self._measure(value.parts[1], places)
        else:
            bits = self._converted(value, type_)
            assert isinstance(bits, Bits)
            self._flow.add(Assign(places, tuple(bits.members)))

    def _measure(self, operand: Node, places: Sequence[Bit] = ()) -> Bits:
        qubits = self._qubits(operand).members
        places = places or [Bit("m") for _ in qubits]
        if len(places) != len(qubits):
            title = (
                f"this measures {counted(len(qubits), 'qubit')} into {counted(len(places), 'bit')}"
            )
            raise HoqError("type", title)
        for qubit, bit in zip(qubits, places, strict=True):
            self._flow.add(Measure(qubit, bit))
        return Bits(places)


def _places(value: Value) -> tuple[Bit, ...] | None:
    if not isinstance(value, Bits) or value.word != "bit":
        return None
    places = tuple(each for each in value.members if isinstance(each, Bit))
    return places if len(places) == len(value.members) else None
