"""Running a file's statements. What acts on qubits or bits is listed, and the rest is done now."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from lark import Token

from hoqlab.exchange.formulas import Bit, Formula, disjunction
from hoqlab.exchange.hoq_text import commented
from hoqlab.exchange.instructions import Assign, Comment, Listing, Measure, Reset, cleared
from hoqlab.exchange.qasm import numbers
from hoqlab.exchange.qasm.expressions import Bits, Qubits, Value, Variable
from hoqlab.exchange.qasm.gates import Gates, defined_twice
from hoqlab.exchange.qasm.numbers import Number
from hoqlab.exchange.qasm.parser import Node, parse, too_deep, unsupported
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker, did_you_mean, located, undefined
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.text import Source, counted, shorten

_LIBRARIES = ("qelib1.inc", "stdgates.inc")
_AT_THE_TOP = {
    "version": "OPENQASM",
    "include": "include",
    "gate_definition": "gate",
    "subroutine": "def",
}
_UPDATES = {"**": "POWER", "&": "AMPERSAND", "|": "BAR", "^": "CARET"}


def read_qasm(source: Source, max_qubits: int) -> Listing:
    listing, too_many_at = Listing(), None
    with located(source):
        file = parse(source)
        reader, comments = _Reader(source, listing, max_qubits), deque(file.comments)
        if not file.statements:
            raise HoqError("syntax", "the file has no statement")
        listing.instructions += map(Comment, _before(file.statements[0].span.start, comments))
        for statement in file.statements:
            instructions, items = len(listing.instructions), len(listing.gates.items)
            try:
                reader._statement(statement)
            except RecursionError:  # Each call of a subroutine may nest as deep as the limit.
                raise too_deep(statement.span) from None
            # The comments above a statement, in it and beside it stay if the statement does.
            said = comments and _before(source.line_at(statement.span.end).end, comments)
            if said and len(listing.instructions) > instructions:
                listing.instructions[instructions:instructions] = map(Comment, said)
            elif said and len(listing.gates.items) > items:
                listing.gates.items[-1:-1] = commented("\n".join(said))
            if len(listing.qubits) > max_qubits:
                too_many_at = too_many_at or statement.span
    with located(source, too_many_at):
        listing.register(max_qubits)
    return listing


def _before(offset: int, comments: deque[re.Match[str]]) -> list[str]:
    texts = []
    while comments and comments[0].start() < offset:
        marks = r"\A/[/*]+ *|\*+/\Z|^ *\*(?!/) *"
        texts.append(re.sub(marks, "", comments.popleft()[0], flags=re.MULTILINE).strip())
    return texts


@dataclass
class _Call:
    type: Node | None
    result: Value | None = None
    depth: int = 0


class _Reader(Gates):
    def __init__(self, source: Source, listing: Listing, max_qubits: int) -> None:
        super().__init__(source, listing, max_qubits)
        self._subroutines: dict[str, Node] = {}
        self._calls: list[_Call] = []

    @property
    def _is_at_the_top(self) -> bool:
        return len(self._variables.maps) == 1

    def _statement(self, node: Node) -> None:
        with located(self._source, node.span):
            self._flow.count()
            if node.rule in _AT_THE_TOP and not self._is_at_the_top:
                raise HoqError("syntax", f"`{_AT_THE_TOP[node.rule]}` cannot stand inside a block")
            match node.rule, node.parts:
                case "call_statement", [callee, operands] if (
                    callee.parts[0] not in self._subroutines
                ):
                    self._apply_gate([], callee, operands.parts)
                case "call_statement", [callee, operands]:
                    self._call(*callee.parts, *operands.parts)
                case "gate_call", [modifiers, callee, operands]:
                    self._apply_gate(modifiers.parts, callee, operands.parts)
                case "version", [_, version] if version.partition(".")[0] not in ("2", "3"):
                    raise HoqError("syntax", "only OpenQASM 2 and 3 can be read")
                case "include", [_, name] if name[1:-1] not in _LIBRARIES:
                    hint = "only `qelib1.inc` and `stdgates.inc` are built in. Paste in any other."
                    raise HoqError("scope", f"the file {shorten(name)} is not opened", hint=hint)
                case "register", [word, name, size]:
                    self._register(name, "qubit" if word == "qreg" else "bit", self._size(size))
                case "declaration", [qualifier, type_, name, initial]:
                    self._declaration(qualifier == "const", *self._type(type_), name, initial)
                case "early_declaration", [_, type_, name, size]:  # as in the drafts of version 3
                    self._declaration(False, type_.parts[0], self._size(size), name, None)
                case "alias", [_, name, value]:
                    self._declare(name, Variable(self._value(value), "alias"))
                case "gate_definition", [_, *parts]:
                    self._define_gate(*parts)
                case "subroutine", [_, name, *_]:
                    if self._subroutines.setdefault(name, node) is not node:
                        raise defined_twice(name)
                case "measurement", [_, operand, target]:
                    self._measure(operand, target and self._places(target))
                case "assignment", [target, value]:
                    self._assign(target, value)
                case "assignment", [target, update, value]:
                    self._assign(target, _updated(target, update, value))
                case "reset", [_, operand]:
                    for qubit in self._qubits(operand).members:
                        self._flow.add(Reset(qubit))
                case "barrier", [_, operands]:
                    for operand in operands.parts:
                        self._qubits(operand)
                case _:
                    self._control(node)

    def _control(self, node: Node) -> None:
        flow = self._flow
        match node.rule, node.parts:
            case "block", statements:
                with self._scope():
                    flow.in_turn(statements, self._statement)
            case "conditional", [_, test, then, otherwise]:
                arms = (arm and partial(self._scoped, arm) for arm in (then, otherwise))
                flow.branch(self._condition(test), *arms)
            case "switch", [_, subject, *cases]:
                self._switch(subject, cases)
            case "while_loop", [_, test, body] if self._counts(test):
                with flow.exit("break"):
                    while (condition := self._condition(test)) != 0:
                        if condition != 1:
                            raise unsupported(
                                test.span, "a loop that tests both a counter and a bit"
                            )
                        flow.round(partial(self._scoped, body))
            case "while_loop", [_, test, body]:
                flow.loop(partial(self._condition, test), partial(self._scoped, body))
            case "for_loop", [_, _, name, _, sequence, body]:
                with flow.exit("break"):
                    for value in self._members(sequence):
                        flow.round(partial(self._scoped, body, {name: Variable(value)}))
            case "jump", [word, value]:
                if value:
                    self._return(word, value)
                flow.jump(word)

    def _scoped(self, body: Node, variables: dict[str, Variable] | None = None) -> None:
        with self._scope():
            self._variables.update(variables or {})
            self._statement(body)

    @contextmanager
    def _scope(self) -> Iterator[None]:
        self._variables = self._variables.new_child()
        try:
            yield
        finally:
            self._variables = self._variables.parents

    def _counts(self, test: Node) -> bool:
        """Whether a loop's test reads a number that may change, so that it has to be unfolded."""
        if test.rule != "name":
            return any(isinstance(part, Node) and self._counts(part) for part in test.parts)
        variable = self._variables.get(test.parts[0])
        return bool(variable and variable.type != "const" and isinstance(variable.value, Number))

    def _members(self, sequence: Node) -> Sequence[Value]:
        if sequence.rule == "set":
            return [self._value(each) for each in sequence.parts]
        if sequence.rule == "bracketed":
            return [Number.of(each) for each in self._sequence(*sequence.parts)]
        if not isinstance(value := self._value(sequence), Bits):
            raise HoqError("type", "a loop runs over a range, a set or bits", Marker(sequence.span))
        return [Bits([each]) for each in value.members]

    def _switch(self, subject: Node, cases: list[Node]) -> None:
        if cases:
            word, *values, body = cases[0].parts
            equals = Token("EQUALITY", "==")
            tests = (Node("binary", [subject, equals, each], each.span, 0) for each in values)
            condition = 1 if word == "default" else disjunction(map(self._condition, tests))
            others = partial(self._switch, subject, cases[1:])
            self._flow.branch(condition, partial(self._statement, body), others)

    def _register(self, name: Token, type_: str, size: int | None) -> None:
        names = [f"{name}[{index}]" for index in range(size)] if size else [str(name)]
        self._flow.count(len(names))
        if type_ == "qubit":
            if not self._is_at_the_top:
                raise HoqError("syntax", "a qubit cannot be declared inside a block")
            self._declare(name, Variable(Qubits(self._new_qubits(names), bool(size)), type_))
            return
        bits = [Bit(each) for each in names]
        self._declare(name, Variable(Bits(bits), type_))
        if self._is_at_the_top and type_ == "bit":
            self._listing.bits += bits
        else:
            self._flow.add(cleared(*bits))

    def _new_qubits(self, names: list[str]) -> range:
        qubits = self._listing.qubits
        qubits += names
        return range(len(qubits) - len(names), len(qubits))

    def _declaration(
        self, is_constant: bool, type_: str, size: int | None, name: Token, initial: Node | None
    ) -> None:
        if initial and (is_constant or type_ not in ("qubit", "bit", "bool")):
            value = self._copied(self._converted(initial, type_, size), name)
            self._declare(name, Variable(value, "const" if is_constant else type_, size))
        elif type_ in ("qubit", "bit", "bool"):
            self._register(name, type_, size)
            if initial:
                self._assign(Node("name", [name], span_of(name), 0), initial)
        else:
            self._declare(name, Variable(Number.of(0), type_, size))

    def _copied(self, value: Value, name: str, is_written: bool = False) -> Value:
        """Bits get places of their own, so that a later measurement leaves the copy as it is."""
        if not isinstance(value, Bits) or not (
            is_written or any(not isinstance(each, int) for each in value.members)
        ):
            return value
        bits = tuple(Bit(f"{name}[{index}]") for index in range(len(value.members)))
        self._flow.add(Assign(bits, tuple(value.members)))
        return Bits(bits)

    def _assign(self, target: Node, value: Node) -> None:
        variable = self._variable(target.parts[0]) if target.rule == "name" else None
        if variable and variable.type in ("int", "uint", "float", "angle"):
            if variable.depth != self._flow.depth:
                raise unsupported(target.span, "a number that changes depending on a measurement")
            converted = self._converted(value, variable.type, variable.width)
            variable.value = self._copied(converted, target.parts[0])
        elif value.rule == "measured":
            self._measure(value.parts[1], self._places(target))
        else:
            places = self._places(target)
            is_bool = variable and variable.type == "bool"
            values = [self._condition(value)] if is_bool else self._bits(value, len(places))
            self._flow.add(Assign(places, tuple(values)))

    def _places(self, target: Node) -> tuple[Bit, ...]:
        value = self._value(target)
        members: Sequence[Formula] = value.members if isinstance(value, Bits) else [0]
        if len(places := tuple(each for each in members if isinstance(each, Bit))) < len(members):
            title = f"`{self._text(target)}` is not a bit or a variable that can be set"
            raise HoqError("type", title, Marker(target.span))
        return places

    def _measure(self, operand: Node, places: Sequence[Bit] | None) -> Bits:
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

    def _effect(self, node: Node) -> Value:
        match node.rule, node.parts:
            case "measured", [_, operand]:
                return self._measure(operand, None)
            case "physical", [name]:
                return self._physical(name)
        if (result := self._call(*node.parts)) is None:
            raise HoqError("type", f"`{shorten(node.parts[0])}` returns nothing")
        return result

    def _physical(self, name: str) -> Qubits:
        """`$3` declares the qubits `$0` to `$3`."""
        qubits, index = self._listing.qubits, int(name[1:12])
        if self._is_in_a_gate or (qubits and qubits[0] != "$[0]"):
            raise HoqError("syntax", "a physical qubit cannot stand beside declared ones")
        limits.require_qubits(index + 1, limits.QASM_REGISTER)
        self._new_qubits([f"$[{each}]" for each in range(len(qubits), index + 1)])
        return Qubits([index], is_register=False)

    def _call(self, name: Token, *arguments: Node) -> Value | None:
        if name not in self._subroutines:
            known = [*self._subroutines, *numbers.FUNCTION_NAMES]
            raise undefined(
                name, span_of(name), (), did_you_mean(name, known) or "define it above, with `def`."
            )
        _, _, parameters, result_type, body = self._subroutines[name].parts
        if len(arguments) != len(parameters.parts):
            title = f"`{shorten(name)}` takes {counted(len(parameters.parts), 'argument')}"
            raise HoqError("type", f"{title}, but it is given {len(arguments)}")
        passed = list(map(self._passed, parameters.parts, arguments))
        call = _Call(result_type, depth=self._flow.depth)
        if result_type and result_type.parts[0] in ("bit", "bool"):
            call.result = self._copied(Bits([0] * (self._type(result_type)[1] or 1)), name, True)
        self._calls.append(call)
        with self._own_scope(), self._flow.exit("return"):
            for parameter, variable in passed:
                self._declare(parameter, variable)
            self._statement(body)
        return self._calls.pop().result

    def _passed(self, parameter: Node, argument: Node) -> tuple[Token, Variable]:
        if parameter.rule == "register":
            word, name, size = parameter.parts
            type_, width = "qubit" if word == "qreg" else "bit", self._size(size)
        else:
            (type_, width), name = self._type(parameter.parts[0]), parameter.parts[1]
        value = self._copied(
            self._converted(argument, type_, width), name, type_ in ("bit", "bool")
        )
        if isinstance(value, Qubits) and len(value.members) != (width or 1):
            title = f"`{shorten(name)}` takes {counted(width or 1, 'qubit')}"
            raise HoqError(
                "type", f"{title}, but it is given {len(value.members)}", Marker(argument.span)
            )
        return name, Variable(
            Qubits(value.members, bool(width)) if isinstance(value, Qubits) else value, type_, width
        )

    def _return(self, word: str, node: Node) -> None:
        if word != "return" or not self._calls or not (call := self._calls[-1]).type:
            raise HoqError("syntax", f"this `{word}` cannot give a value", Marker(node.span))
        value = self._converted(node, *self._type(call.type))
        if isinstance(call.result, Bits) and isinstance(value, Bits):
            places = tuple(each for each in call.result.members if isinstance(each, Bit))
            self._flow.add(Assign(places, tuple(value.members)))
        elif call.depth == self._flow.depth:
            call.result = value
        else:
            raise unsupported(node.span, "a number that depends on a measurement")


def _updated(target: Node, update: Token, value: Node) -> Node:
    """`x += y` as `x + y`."""
    sign = Token(_UPDATES.get(update[:-1], "OTHER"), update[:-1])
    return Node("binary", [target, sign, value], target.span.to(value.span), 0)
