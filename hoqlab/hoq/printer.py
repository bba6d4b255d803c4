"""Terms as text that parses back, in ASCII or in the paper's symbols."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from string import digits
from typing import assert_never

import numpy as np

from hoqlab.hoq import terms, types, words
from hoqlab.hoq.terms import WILDCARD, Binder, Term, expose
from hoqlab.quantum import notation
from hoqlab.quantum.register import Ket, Register
from hoqlab.quantum.tensors import Array
from hoqlab.support.pretty import BREAK, Doc, as_text, group, tagged
from hoqlab.support.trampoline import Trampolined, unwind

_GATE_WORDS = (*words.GATE_OPERATORS, *words.ORACLES)
_SPLIT_AND_CMP = (terms.Split, terms.Cmp), (terms.Ref, terms.Ref)
"""The two around a gate on a pair, and on a longer tuple."""


class _Level(IntEnum):
    """How tightly a form binds."""

    OPEN = 0
    PIPE = 1
    INJECTION = 2
    CALL = 3
    ATOM = 4


@dataclass(slots=True, eq=False, repr=False)
class Marked(terms.Opaque):
    """A subterm that a view picks out."""

    tag: str
    term: Term


@dataclass(frozen=True)
class Style:
    for_reading: bool = False
    """Whether to use the paper's symbols, and to leave out large matrices and what is inferred."""
    most_nodes: float = float("inf")
    """Subterms after this many are printed as `…`."""
    state_name: Callable[[Register], Doc] | None = None
    qubit_name: Callable[[int], Doc] | None = None
    spine: frozenset[Term] = frozenset()
    """The subterms that enclose a `Marked` one. They are never printed as `…`."""
    marks_inferred: bool = False
    """Whether the inferred annotations that the paper's syntax needs are shown, with a tag."""


def to_source(term: Term) -> str:
    return as_text(to_doc(term, Style()))


def to_doc(term: Term, style: Style) -> Doc:
    printer = _Printer(style, {})
    doc = unwind(printer.term(term))
    # Substitution can put a gate or a definition under a binder of the same name.
    taken = printer.globals | printer.variables
    renamed = {}
    for name in sorted(printer.globals & printer.variables):
        renamed[name] = name
        while renamed[name] in taken:
            renamed[name] += "'"
        taken.add(renamed[name])
    return unwind(_Printer(style, renamed).term(term)) if renamed else doc


def qubit_name(name: int) -> str:
    return f"q{notation.subscript(name)}"


def _word(text: str) -> Doc:
    return tagged("keyword", text)


class _Printer:
    def __init__(self, style: Style, renamed: dict[str, str]) -> None:
        self._style = style
        self._renamed = renamed
        self._nodes_left = style.most_nodes
        self._lambda, self._open, self._close, self._unit, self._maps_to = (
            ("λ", "⟨", "⟩", "∗", "↦") if style.for_reading else ("\\", "<", ">", "*", "->")
        )
        self.globals: set[str] = set()
        self.variables: set[str] = set()

    def term(self, term: Term, around: _Level = _Level.OPEN) -> Trampolined[Doc]:
        if isinstance(term, Marked):
            self._nodes_left = max(self._nodes_left, self._style.most_nodes / 3)
            return tagged(term.tag, (yield self.term(term.term, around)))
        self._nodes_left -= 1
        if self._nodes_left < 0 and term not in self._style.spine:
            return "…"
        doc: Doc
        level, doc = yield self._form(expose(term))
        return doc if level >= around else group("(", doc, ")")

    def _form(self, term: terms.Exposed) -> Trampolined[tuple[_Level, Doc]]:
        match term:
            case terms.App(function, argument, "let") if isinstance(
                lam := expose(function), terms.Lam
            ):
                return _Level.OPEN, (yield self._let(self._binder(lam.binder), argument, lam.body))
            case terms.App(_, _, "tuple") if self._style.for_reading and (short := _on_tuple(term)):
                level, doc = yield self._form(short)
                return level, doc
            case terms.App(_, _, "pipe"):
                return _Level.PIPE, (yield self._pipeline(term))
            case terms.App(function, argument):
                head = yield self.term(function, _Level.CALL)
                return _Level.CALL, group(
                    head, BREAK, (yield self.term(argument, _Level.ATOM)), indent=2
                )
            case terms.Lam(_, _, form) if form and self._style.for_reading:
                return _Level.ATOM, (yield self._short_form(form))
            case terms.Lam(binder, body):
                parts, body = yield self._pattern(binder, body, is_needed=True)
                head = group(_word(self._lambda), self._bracketed(parts), ".")
                return _Level.OPEN, group(head, BREAK, (yield self.term(body)), indent=2)
            case terms.Pair():
                return _Level.ATOM, (yield self._tuple(term))
            case terms.LetPair(left, right, bound, body):
                parts, body = yield self._patterns(left, right, body)
                return _Level.OPEN, (yield self._let(self._bracketed(parts), bound, body))
            case terms.LetUnit(bound, body):
                return _Level.OPEN, (yield self._let(self._unit, bound, body))
            case terms.Inj() if bit := terms.bit_of(term):
                return _Level.ATOM, tagged("constant", bit)
            case terms.Inj(side, other, content, written):
                annotation = self._annotation("[", other, "]", written)
                head = group(_word(("inl", "inr")[side]), annotation, " ")
                return _Level.INJECTION, group(head, (yield self.term(content, _Level.ATOM)))
            case terms.Match(left, right) if left[:2] == right[:2] == (WILDCARD, types.TOP):
                return _Level.OPEN, (yield self._if(term))
            case terms.Match():
                return _Level.CALL, (yield self._match(term))
            case terms.LetRec():
                return _Level.OPEN, (yield self._letrec(term))
            case terms.New(register):
                return _Level.CALL, group(tagged("constant", "new "), self._state(register))
            case terms.Unit():
                return _Level.ATOM, self._unit
            case terms.Var(name):
                return _Level.ATOM, self._renamed.get(name, name)
            case terms.Ref() | terms.Unitary() | terms.Meas() | terms.Cmp():
                return _Level.ATOM, self._named(term)
            case terms.Split() | terms.Kraus():
                return _Level.ATOM, self._named(term)
            case terms.Held(names):
                return _Level.ATOM, self._held(names)
            case terms.Opaque():
                raise AssertionError("only the phase that made it can read it")
            case _:
                assert_never(term)

    def _short_form(self, form: tuple[str | Term, ...]) -> Trampolined[Doc]:
        pieces: list[Doc] = []
        for piece in form:
            if self._nodes_left < 0 and piece is not form[-1]:
                pieces += ["…", str(form[-1])]
                break
            pieces.append(
                piece if isinstance(piece, str) else (yield self.term(piece, _Level.ATOM))
            )
        return group(*pieces)

    def _named(self, term: terms.Ref | terms.Primitive) -> Doc:
        match term:
            case terms.Ref(name, written=False):
                stem, size, rest = re.split(r"(\[.*\])", name)
                self.globals.add(stem)
                return group(stem, self._size(size, is_written=False), rest, tag="definition")
            case terms.Ref(name):
                self.globals.add(name.partition("(")[0])
                return tagged("definition", name)
            case terms.Unitary():
                return tagged("constant", self._gate(term))
            case terms.Meas(1):
                return tagged("constant", "meas")
            case terms.Meas(qubits, index, written):
                return group(
                    "meas", self._size(f"[{qubits}]", written), f"@{index}", tag="constant"
                )
            case terms.Cmp(left, right, written):
                return group("cmp", self._size(f"[{left},{right}]", written), tag="constant")
            case terms.Split(left, right, written):
                self.globals.add("split")
                return group("split", self._size(f"[{left},{right}]", written), tag="constant")
            case terms.Kraus(channel, name):
                self.globals.add("kraus")
                whole = f"kraus({_nested(channel.matrices, _exact_number)})"
                return tagged("constant", name if self._style.for_reading else whole)
            case _:
                assert_never(term)

    def _held(self, names: Sequence[int]) -> Doc:
        """A register in the store, as q₁, or as [q₁ q₂] if it has more qubits or none."""
        qubits = list(map(self._style.qubit_name or qubit_name, names))
        if len(qubits) == 1:
            return qubits[0]
        return group("[", *[piece for each in qubits for piece in (BREAK, each)][1:], "]", indent=1)

    def _pattern(
        self, binder: Binder, body: Term, is_needed: bool = False
    ) -> Trampolined[tuple[list[Doc], Term]]:
        """The parts of the tuple that a binder stands for, and the body after them.

        The checker gives a nested pattern a name of its own, which a reader has never seen.
        """
        if self._style.for_reading and not self._style.marks_inferred:
            inner = expose(body)
            if (
                binder.name.rstrip(digits) == terms.PATTERN
                and isinstance(inner, terms.LetPair)
                and isinstance(inner.bound, terms.Var)
                and inner.bound.name == binder.name not in inner.body.free
            ):
                found: tuple[list[Doc], Term] = yield self._patterns(
                    inner.left, inner.right, inner.body
                )
                return found
        return [self._binder(binder, is_needed)], body

    def _patterns(
        self, left: Binder, right: Binder, body: Term
    ) -> Trampolined[tuple[list[Doc], Term]]:
        first, body = yield self._pattern(left, body)
        rest, body = yield self._pattern(right, body)
        return [self._bracketed(first), *rest], body

    def _bracketed(self, parts: list[Doc]) -> Doc:
        if len(parts) == 1:
            return parts[0]
        listed = [
            piece for part in parts for piece in (",", " " if len(parts) < 5 else BREAK, part)
        ]
        return group(self._open, *listed[2:], self._close, indent=1)

    def _let(self, pattern: Doc, bound: Term, body: Term) -> Trampolined[Doc]:
        value = yield self.term(bound)
        head = group(_word("let "), pattern, " =", BREAK, value, _word(" in"), indent=2)
        return group(head, BREAK, (yield self.term(body)))

    def _letrec(self, term: terms.LetRec) -> Trampolined[Doc]:
        arrow = types.unbang(term.function.type)
        assert isinstance(arrow, types.Arrow)
        parts, definition = yield self._pattern(term.parameter, term.definition, is_needed=True)
        parameter = self._bracketed(parts)
        signature = group(
            *(_word("letrec "), self._variable(term.function), " "),
            parameter if isinstance(parameter, str) or parts[1:] else group("(", parameter, ")"),
            *(self._annotation(" : ", arrow.right, "", term.function.written), " ="),
        )
        head = group(signature, BREAK, (yield self.term(definition)), indent=2)
        return group(head, BREAK, _word("in "), (yield self.term(term.body)))

    def _pipeline(self, term: Term) -> Trampolined[Doc]:
        stages: list[Term] = []
        while isinstance(term, terms.App) and term.written_as == "pipe":
            stages.append(term.function)
            term = expose(term.argument)
        parts = [(yield self.term(term, _Level.PIPE))]
        for stage in reversed(stages):
            is_last = self._nodes_left <= 0 and not isinstance(stage, Marked)
            parts += [BREAK, "|> ", (yield self.term(stage, _Level.INJECTION))]
            if is_last:
                break
        return group(*parts, indent=2)

    def _tuple(self, term: Term) -> Trampolined[Doc]:
        parts: list[Doc] = []
        while isinstance(term, terms.Pair) and (not parts or self._nodes_left >= 0):
            parts += [(yield self.term(term.left)), ",", BREAK]
            term = expose(term.right)
        return group(self._open, *parts, (yield self.term(term)), self._close, indent=1)

    def _if(self, term: terms.Match) -> Trampolined[Doc]:
        return group(
            *(_word("if "), (yield self.term(term.subject)), BREAK),
            *(_word("then "), (yield self.term(term.if_left)), BREAK),
            *(_word("else "), (yield self.term(term.if_right))),
        )

    def _match(self, term: terms.Match) -> Trampolined[Doc]:
        head = group(_word("match "), (yield self.term(term.subject)), _word(" with"))
        arms = []
        for binder, body in ((term.left, term.if_left), (term.right, term.if_right)):
            parts, body = yield self._pattern(binder, body)
            pattern = group(self._bracketed(parts), f" {self._maps_to}")
            arms.append(group(pattern, BREAK, (yield self.term(body)), indent=2))
        return group(head, BREAK, group("(", arms[0], BREAK, "| ", arms[1], ")"), indent=2)

    def _variable(self, binder: Binder) -> str:
        self.variables.add(binder.name)
        return self._renamed.get(binder.name, binder.name)

    def _binder(self, binder: Binder, is_needed: bool = False) -> Doc:
        annotation = self._annotation(":", binder.type, "", binder.written, is_needed)
        return group(self._variable(binder), annotation) if annotation else self._variable(binder)

    def _annotation(
        self, before: str, type_: types.Type, after: str, is_written: bool, is_needed: bool = True
    ) -> Doc:
        if is_written or not self._style.for_reading:
            return group(before, self._type(type_), after)
        if is_needed and self._style.marks_inferred:
            return tagged("inferred", group(before, self._type(type_), after))
        return ""

    def _size(self, text: str, is_written: bool) -> Doc:
        if is_written or not self._style.for_reading:
            return text
        return tagged("inferred", text) if self._style.marks_inferred else ""

    def _type(self, type_: types.Type) -> Doc:
        text = types.write(type_, symbols=self._style.for_reading)
        self._nodes_left -= len(text) // 10
        return tagged("type", text if self._nodes_left >= 0 or len(text) < 40 else "…")

    def _state(self, register: Register) -> Doc:
        if self._style.state_name is not None:
            return self._style.state_name(register)
        if isinstance(register, Ket):
            return f"|{register.symbols}{self._close}"
        if register.is_pure and register.trace == 1:
            return self._array(register.data, "ρ")
        return self._array(register.trace * register.density(), "ρ")

    def _gate(self, gate: terms.Unitary) -> Doc:
        texts: list[Doc] = []
        pending: list[Doc | Array | terms.Unitary] = [gate]
        while pending:
            if isinstance(piece := pending.pop(), str):
                texts.append(piece)
                self.globals.update(word for word in _GATE_WORDS if piece.startswith(word))
            elif isinstance(piece, terms.Unitary):
                if piece.targets is not None:
                    size = self._size(f"[{piece.gate.qubits}]", piece.written)
                    pending += [f"@{piece.listed_targets}", size]
                pending += reversed(self._pieces(piece))
            else:
                texts.append(self._array(piece, "U") if isinstance(piece, np.ndarray) else piece)
        return group(*texts)

    def _pieces(self, gate: terms.Unitary) -> Sequence[str | Array | terms.Unitary]:
        if gate.name:
            self.globals.add(gate.name.split("(")[0].strip())
        if gate.name and self._style.for_reading:
            return [gate.name]
        if gate.form or (gate.name and not gate.name.startswith("$")):
            return gate.form or [str(gate.name)]
        assert gate.base.matrix is not None
        return [gate.base.matrix]

    def _array(self, array: Array, short_name: str) -> str:
        if not self._style.for_reading:
            return _nested(array, _exact_number)
        return _nested(array, notation.number) if array.size <= 4 else short_name


def _on_tuple(term: terms.App) -> terms.App | None:
    """The `G <a, b>` that a term stands for, until a step or a mark has reached its `cmp`."""
    outermost = None
    while True:
        gate = expose(term.argument)
        if not (
            isinstance(gate, terms.App) and isinstance(cmp := expose(gate.argument), terms.App)
        ):
            return None
        if (type(term.function), type(cmp.function)) not in _SPLIT_AND_CMP:
            return None
        outermost = outermost or terms.App(gate.function, cmp.argument, gate.written_as)
        parts = expose(cmp.argument)
        if not (isinstance(parts, terms.App) and parts.written_as == "tuple"):
            return outermost if isinstance(parts, terms.Pair) else None
        term = parts


def _nested(array: Array, write: Callable[[complex], str]) -> str:
    entries = (
        _nested(entry, write) if np.ndim(entry) else write(complex(entry)) for entry in array
    )
    return f"[{', '.join(entries)}]"


def _exact_number(value: complex) -> str:
    real, imaginary = (repr(part + 0.0).removesuffix(".0") for part in (value.real, value.imag))
    return f"{real}{'+' * (value.imag > 0)}{imaginary}i" if value.imag else real
