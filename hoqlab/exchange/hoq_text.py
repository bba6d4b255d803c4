"""A listing as a Hoq program: one register that is passed from gate to gate, and a name for each
outcome.

A measurement takes its qubit out of the register. If the qubit is used again, it is prepared in
the state that was measured.
"""

import re
import textwrap
from collections.abc import Iterable, Iterator
from copy import copy
from itertools import groupby
from typing import NamedTuple, assert_never

from hoqlab.exchange import instructions
from hoqlab.exchange.formulas import Bit, Connective, Formula, substituted
from hoqlab.exchange.instructions import Instruction, Listing
from hoqlab.exchange.names import Names
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import normalize_text

_WIDTH = 88
_NOTHING_MEASURED = "No bit is ever measured. With no bits declared, the result would be the state."


class Translation(NamedTuple):
    text: str
    notes: list[str]
    """What the user should know about how the circuit was read. The text has them as comments."""


def hoq_text(listing: Listing, max_qubits: int) -> Translation:
    qubits = listing.register(max_qubits)
    block = _Block(listing.gates.names, qubits, listing.bits)
    block.run(listing.instructions)
    body = block.ending_in_bits(listing.bits) if listing.bits else block.ending_in_qubits(qubits)
    key = commented(" ".join(_key([listing.qubits[each] for each in qubits], listing.bits)))
    steps = instructions.flattened(listing.instructions)
    measures = any(isinstance(each, instructions.Measure) for each in steps)
    notes = listing.notes + [_NOTHING_MEASURED] * bool(listing.bits and not measures)
    key += commented("\n".join(notes))
    text = "\n".join([*listing.gates.items, *[""] * bool(listing.gates.items), *key, "", *body, ""])
    if len(text) > limits.SOURCE_CHARACTERS:
        raise too_long()
    return Translation(text, notes)


def too_long() -> HoqError:
    return HoqError(
        "limit",
        "this circuit is too long once its loops are unfolded",
        reason=f"a program has at most {limits.SOURCE_CHARACTERS:,} characters.",
    )


def _key(qubits: list[str], bits: list[Bit]) -> Iterator[str]:
    if qubits:
        yield f"From qubit 1 on, the register holds {_listed(qubits)}."
    if bits:
        yield f"The result is {_listed([bit.name for bit in bits])}, with tt for 0."
    if len(bits) > 1:
        yield "Qiskit prints its counts the other way round."


def _listed(names: list[str]) -> str:
    def start(item: tuple[int, str]) -> object:
        found = re.fullmatch(r"(.*)\[([0-9]{1,9})\]", item[1])
        return (found[1], int(found[2]) - item[0]) if found else item

    runs = ([name for _, name in run] for _, run in groupby(enumerate(names), start))
    return ", ".join(", ".join(run) if len(run) < 3 else f"{run[0]} to {run[-1]}" for run in runs)


def commented(text: str) -> list[str]:
    paragraphs = normalize_text(text).split("\n")
    return [f"# {line}" for each in paragraphs for line in textwrap.wrap(each, _WIDTH - 2)]


class _Block:
    """The lines of the program, or of one arm or loop in it, and what is known at their end."""

    def __init__(self, names: Names, qubits: list[int], bits: list[Bit]) -> None:
        self._names, self._register = names, names.fresh("q")
        self._lines: list[str] = []
        self._order = list(qubits)
        """The qubits that are in the register."""
        self._measured: dict[int, Formula] = {}
        """The qubits that have left the register, each with the bit that it would give."""
        self._untouched = set(qubits)
        self._values: dict[Bit, Formula] = dict.fromkeys(bits, 0)
        """The value of each bit: a constant, or a `Bit` that has the name of a Hoq variable."""
        self._start = f"new |{'0' * len(qubits)}>"
        self._stages: list[str] = []
        """The register is `_start` through these. They are written once something needs it."""
        self._comments: list[str] = []

    def run(self, body: list[Instruction]) -> None:
        for instruction in body:
            match instruction:
                case instructions.Apply(gate, qubits):
                    self._prepare(qubits)
                    places = [self._order.index(qubit) for qubit in qubits]
                    self._stages += [*self._comments, f"|> {gate.placed(places, len(self._order))}"]
                    self._comments = []
                case instructions.Measure(qubit, bit):
                    if qubit not in self._measured:
                        self._measure(qubit, Bit(self._names.fresh(bit.name)))
                    self._values[bit] = self._measured[qubit]
                case instructions.Reset(qubit):
                    if qubit in self._untouched:
                        continue
                    if qubit not in self._measured:
                        self._measure(qubit, Bit("_"))
                    self._measured[qubit] = 0
                case instructions.Assign(bits, values):
                    self._values |= dict(zip(bits, map(self._named, bits, values), strict=True))
                case instructions.If():
                    self._branch(instruction)
                case instructions.While():
                    self._loop(instruction)
                case instructions.Comment(text):
                    (self._comments if self._stages else self._lines).extend(commented(text))
                case _:
                    assert_never(instruction)

    def ending_in_bits(self, bits: list[Bit]) -> list[str]:
        self._flush()
        result = _tuple(map(self._text, bits))
        return self._lines + textwrap.wrap(result, _WIDTH, subsequent_indent=" ")

    def ending_in_qubits(self, order: list[int]) -> list[str]:
        self._arrange(order)
        return self._lines + (self._pipeline() if order else ["*"])

    def _measure(self, qubit: int, outcome: Bit) -> None:
        self._flush()
        place, register = self._order.index(qubit) + 1, self._register
        self._order.remove(qubit)
        self._untouched.discard(qubit)
        self._measured[qubit] = outcome
        if self._order:
            self._lines.append(f"let <{outcome.name}, {register}> = meas@{place} {register} in")
        else:
            self._lines.append(f"let {outcome.name} = meas {register} in")

    def _prepare(self, qubits: Iterable[int]) -> None:
        for qubit in sorted(qubits):
            self._untouched.discard(qubit)
            if (value := self._measured.pop(qubit, None)) is None:
                continue
            state = f"new |{value}>"
            if not isinstance(value, int):
                state = f"(if {_holds(value, 0)} then new |0> else new |1>)"
            self._flush()
            is_first = not self._order or qubit < self._order[0]
            pair = f"{state}, {self._register}" if is_first else f"{self._register}, {state}"
            self._start = f"cmp <{pair}>" if self._order else state
            self._order.insert(0 if is_first else len(self._order), qubit)

    def _arrange(self, order: list[int]) -> None:
        self._prepare(order)
        for place, qubit in enumerate(order):
            if (found := self._order.index(qubit)) != place:
                self._order[place], self._order[found] = qubit, self._order[place]
                self._stages.append(f"|> SWAP@({place + 1},{found + 1})")

    def _branch(self, branch: instructions.If) -> None:
        condition = self._now(branch.condition)
        if isinstance(condition, int):
            self.run(branch.then if condition else branch.otherwise)
            return
        changed = self._entering(branch.then + branch.otherwise)
        arms = []
        for body in (branch.then, branch.otherwise):
            (arm := self._inner()).run(body)
            arms.append(arm._ending(self._order, changed))
        self._bind(changed, _conditional(condition, *arms))

    def _loop(self, loop: instructions.While) -> None:
        if self._now(loop.condition) == 0:
            return
        changed, name = self._entering(loop.body), self._names.fresh("repeat")
        start, body = self._carried(changed), self._inner()
        body._values |= {bit: Bit(self._names.fresh(bit.name)) for bit in changed}
        parameter, condition = body._carried(changed), body._now(loop.condition)
        body.run(loop.body)
        again = body._ending(self._order, changed, call=f"{name} ")
        lines = _conditional(condition, again, [parameter])
        self._lines += [f"letrec {name} {parameter} =", *_indented(lines), "in"]
        self._bind(changed, [f"{name} {start}"])

    def _entering(self, body: list[Instruction]) -> list[Bit]:
        """Put the qubits that a body uses in the register, and give the outer bits that it sets."""
        self._prepare(instructions.qubits_used(body))
        self._flush()
        return [bit for bit in instructions.bits_written(body) if bit in self._values]

    def _inner(self) -> "_Block":
        inner = copy(self)
        inner._lines, inner._stages, inner._comments, inner._order = [], [], [], list(self._order)
        inner._measured, inner._values = dict(self._measured), dict(self._values)
        return inner

    def _ending(self, order: list[int], changed: list[Bit], call: str = "") -> list[str]:
        self._arrange(order)
        if order and not (changed or call):
            return self._lines + self._pipeline()
        self._flush()
        return [*self._lines, call + self._carried(changed)]

    def _carried(self, bits: list[Bit]) -> str:
        return _tuple([*map(self._text, bits), *[self._register] * bool(self._order)])

    def _bind(self, bits: list[Bit], lines: list[str]) -> None:
        self._values |= {bit: Bit(self._names.fresh(bit.name)) for bit in bits}
        self._let(self._carried(bits), lines)

    def _let(self, pattern: str, lines: list[str]) -> None:
        if len(lines) == 1:
            self._lines.append(f"let {pattern} = {lines[0]} in")
        else:
            self._lines += [f"let {pattern} =", *_indented(lines), "in"]

    def _flush(self) -> None:
        if self._order and (self._stages or self._start != self._register):
            self._let(self._register, self._pipeline())
        self._lines += self._comments
        self._start, self._stages, self._comments = self._register, [], []

    def _pipeline(self) -> list[str]:
        lines = [self._start]
        for stage in self._stages:
            if "#" in (lines[-1][0], stage[0]) or len(lines[-1]) + len(stage) > _WIDTH - 16:
                lines.append(stage)
            else:
                lines[-1] += f" {stage}"
        return lines

    def _now(self, formula: Formula) -> Formula:
        return substituted(formula, self._values.__getitem__)

    def _named(self, bit: Bit, formula: Formula) -> Formula:
        if not isinstance(value := self._now(formula), Connective):
            return value
        self._let(name := self._names.fresh(bit.name), [_holds(value, 0)])
        return Bit(name)

    def _text(self, bit: Bit) -> str:
        return _holds(self._values[bit], 0)


def _holds(formula: Formula, wanted: int) -> str:
    """A term that is `tt` if the formula has the wanted value. For 0, that is the bit itself."""
    match formula:
        case Bit(name):
            return f"not {name}" if wanted else name
        case Connective("not", (operand,)):
            return _holds(operand, 1 - wanted)
        case Connective("xor", (first, second)):
            return f"xor {_argument(_holds(first, 0))} {_argument(_holds(second, 1 - wanted))}"
        case Connective(name, operands):
            word = "and" if (name == "and") == bool(wanted) else "or"
            *others, last = (_argument(_holds(each, wanted)) for each in operands)
            opening = " (".join(f"{word} {each}" for each in others)
            return f"{opening} {last}" + ")" * len(others[1:])
        case int():
            return "tt" if formula == wanted else "ff"
        case _:
            assert_never(formula)


def _conditional(condition: Formula, then: list[str], otherwise: list[str]) -> list[str]:
    test = _holds(condition, 1)
    if isinstance(condition, Bit):
        test, then, otherwise = condition.name, otherwise, then
    line = f"if {test} then {then[0]} else {otherwise[0]}"
    if len(then) == len(otherwise) == 1 and len(line) < _WIDTH - 12:
        return [line]
    return [f"if {test} then", *_indented(then), "else", *_indented(otherwise)]


def _argument(term: str) -> str:
    return f"({term})" if " " in term else term


def _tuple(parts: Iterable[str]) -> str:
    texts = list(parts)
    return f"<{', '.join(texts)}>" if len(texts) > 1 else next(iter(texts), "*")


def _indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]
