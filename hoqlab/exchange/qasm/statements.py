"""Running a file's statements. What acts on qubits or bits is listed, and the rest is done now."""

import re
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from lark import Token

from hoqlab.exchange.formulas import Bit, disjunction
from hoqlab.exchange.hoq_text import commented
from hoqlab.exchange.instructions import Assign, Comment, Listing, Reset
from hoqlab.exchange.qasm import numbers
from hoqlab.exchange.qasm.expressions import Variable
from hoqlab.exchange.qasm.gates import defined_twice
from hoqlab.exchange.qasm.numbers import Number
from hoqlab.exchange.qasm.parser import Node, parse, too_deep, unsupported
from hoqlab.exchange.qasm.values import Bits, Qubits, Type, Value
from hoqlab.exchange.qasm.variables import IN_PLACES, Variables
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


def read_qasm(source: Source, max_qubits: int) -> Listing:
    listing, too_many_at = Listing(), None
    with located(source):
        file = parse(source)
        reader, comments = _Reader(file, listing, max_qubits), deque(file.comments)
        if not file.statements:
            raise HoqError("syntax", "the file has no statement")
        for span in file.advice:
            reader.note(span, f"`{shorten(source[span].strip())}` is ignored.")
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
        reader.write_outputs()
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
    type: Type | None
    depth: int
    result: Value | None = None


class _Reader(Variables):
    _call_in_progress: _Call | None = None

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
                case "version" | "include", _:
                    pass
                case "register", [word, name, size]:
                    self._declaration(None, self._register_type(word, size), name)
                case "declaration", [qualifier, type_, name, initial]:
                    self._declaration(qualifier, self._type(type_), name, initial)
                case "early_declaration", [qualifier, type_, name, size]:  # in drafts of version 3
                    type_ = type_._replace(parts=[type_.parts[0], size])
                    self._declaration(qualifier, self._type(type_), name)
                case "alias", [_, name, value]:
                    self._alias(name, value)
                case "gate_definition", [_, *parts]:
                    self._define_gate(*parts)
                case "subroutine", [_, name, *_]:
                    if self._subroutines.setdefault(name, node) is not node:
                        raise defined_twice(name)
                case "measurement", [_, operand, None]:
                    self._measure(operand)
                case "measurement", [word, operand, target]:
                    self._assign(target, Node("measured", [word, operand], node.span, 0))
                case "assignment", [target, value]:
                    self._assign(target, value)
                case "assignment", [target, update, value]:
                    self._assign(target, _updated(target, update, value))
                case "reset", [_, operand]:
                    for qubit in self._qubits(operand).members:
                        self._flow.add(Reset(qubit))
                case "barrier" | "delay", [_, *duration, operands]:
                    self._require_durations(duration)
                    for operand in operands.parts:
                        self._qubits(operand)
                case "box", [_, *duration, block]:
                    self._require_durations(duration)
                    self._statement(block)
                case _:
                    self._control(node)

    def _register_type(self, word: str, size: Node | None) -> Type:
        return Type("qubit" if word == "qreg" else "bit", self._size(size))

    def _require_durations(self, sizes: list[Node | None]) -> None:
        for size in filter(None, sizes):
            self._converted(size.parts[0], Type("duration"))

    def _control(self, node: Node) -> None:
        flow = self._flow
        match node.rule, node.parts:
            case "block", statements:
                with self._scope(self._variables):
                    flow.in_turn(statements, self._statement)
            case "conditional", [_, test, then, otherwise]:
                arms = (arm and partial(self._scoped, arm) for arm in (then, otherwise))
                flow.branch(self._condition(test), *arms)
            case "switch", [_, subject, *cases]:
                self._switch(subject, cases)
            case "while_loop", [_, test, body]:
                self._while(test, body)
            case "for_loop", [_, type_, name, _, sequence, body]:
                type_ = type_ and self._type(type_)
                with flow.exit("break"):
                    for value in self._members(sequence, type_):
                        flow.round(partial(self._round, body, name, value, type_))
            case "jump", [word, value]:
                if value:
                    self._return(word, value)
                flow.jump(word)
            case _:
                raise AssertionError(f"the grammar has no statement `{node.rule}`")

    def _scoped(self, body: Node) -> None:
        with self._scope(self._variables):
            self._statement(body)

    def _round(self, body: Node, name: Token, value: Value, type_: Type | None) -> None:
        if type_:
            value = self._cast(value, type_, span_of(name))
            value = self._copied(value, name, type_.word in IN_PLACES)
        with self._scope(self._variables):
            self._declare(name, Variable(value, type_))
            self._statement(body)

    def _while(self, test: Node, body: Node) -> None:
        """Keep a loop as one if that can be done. One that changes a number is unfolded."""
        flow, run = self._flow, partial(self._scoped, body)
        saved = [(each, each.value) for scope in self._variables.maps for each in scope.values()]
        failure = flow.attempt(lambda: flow.loop(partial(self._condition, test), run))
        if failure is None:
            return
        for variable, value in saved:
            variable.value = value
        with flow.exit("break"):
            while True:
                before = len(flow.instructions)
                condition = self._condition(test)
                acts_after_a_jump = len(flow.instructions) > before and flow.going_on() != 1
                if acts_after_a_jump or not isinstance(condition, int):
                    raise failure
                if not condition:
                    return
                flow.round(run)

    def _members(self, sequence: Node, type_: Type | None) -> Sequence[Value]:
        if sequence.rule == "set":
            read = partial(self._converted, type_=type_) if type_ else self._value
            return [self._copied(read(each), "member") for each in sequence.parts]
        if sequence.rule == "bracketed":
            return [Number.of(each) for each in self._sequence(*sequence.parts)]
        if not isinstance(value := self._value(sequence), Bits) or value.word != "bit":
            raise HoqError("type", "a loop runs over a range, a set or bits", Marker(sequence.span))
        return [Bits([each]) for each in value.members]

    def _switch(self, subject: Node, cases: list[Node]) -> None:
        value, taken = self._value(subject, is_counting=True), set[object]()
        arms = []
        for case in sorted(cases, key=lambda each: each.parts[0] == "default"):
            _, *choices, body = case.parts
            wanted = [self._whole(each) for each in choices]
            for each in list[object](wanted) or ["default"]:
                if each in taken:
                    raise HoqError("syntax", "this `switch` has a case twice", Marker(case.span))
                taken.add(each)
            tests = (self._compared("==", value, Number.of(each), case.span) for each in wanted)
            arms.append((disjunction(tests) if wanted else 1, partial(self._statement, body)))
        self._flow.switch(arms)

    def _effect(self, node: Node) -> Value:
        match node.rule, node.parts:
            case "measured", [_, operand]:
                return self._measure(operand)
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
            hint = did_you_mean(name, known) or "define it above, with `def`."
            raise undefined(name, span_of(name), (), hint)
        _, _, parameters, result_type, body = self._subroutines[name].parts
        if len(arguments) != len(parameters.parts):
            title = f"`{shorten(name)}` takes {counted(len(parameters.parts), 'argument')}"
            raise HoqError("type", f"{title}, but it is given {len(arguments)}")
        passed = list(map(self._passed, parameters.parts, arguments))
        call = _Call(result_type and self._type(result_type), self._flow.depth)
        if call.type and call.type.word in IN_PLACES:
            call.result = self._copied(Bits([0] * (call.type.width or 1)), name, True)
        outer, self._call_in_progress = self._call_in_progress, call
        try:
            with self._own_scope(), self._flow.exit("return"):
                for parameter, variable in passed:
                    self._declare(parameter, variable)
                self._statement(body)
        finally:
            self._call_in_progress = outer
        return call.result

    def _passed(self, parameter: Node, argument: Node) -> tuple[Token, Variable]:
        name = parameter.parts[1]
        if parameter.rule == "register":
            type_ = self._register_type(parameter.parts[0], parameter.parts[2])
        else:
            type_ = self._type(parameter.parts[0])
        value, width = self._converted(argument, type_), type_.width
        if not isinstance(value, Qubits):
            return name, Variable(self._copied(value, name, type_.word in IN_PLACES), type_)
        if len(value.members) != (width or 1):
            title = f"`{shorten(name)}` takes {counted(width or 1, 'qubit')}"
            raise HoqError(
                "type", f"{title}, but it is given {len(value.members)}", Marker(argument.span)
            )
        return name, Variable(Qubits(value.members, bool(width)))

    def _return(self, word: str, node: Node) -> None:
        call = self._call_in_progress
        if word != "return" or not (call and call.type):
            raise HoqError("syntax", f"this `{word}` cannot give a value", Marker(node.span))
        value = self._converted(node, call.type)
        if isinstance(call.result, Bits) and isinstance(value, Bits):
            places = tuple(each for each in call.result.members if isinstance(each, Bit))
            self._flow.add(Assign(places, tuple(value.members)))
        elif call.depth == self._flow.depth:
            call.result = value
        else:
            raise unsupported(node.span, "a number that depends on a measurement")


def _updated(target: Node, update: Token, value: Node) -> Node:
    """The expression `x + y` that `x += y` assigns."""
    sign = Token("UPDATE", update[:-1])
    return Node("binary", [target, sign, value], target.span.to(value.span), 0)
