"""A term as source text that parses back, or in the paper's symbols for a view."""

from collections.abc import Collection, Mapping
from enum import IntEnum
from typing import assert_never

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.lambda_s import scalars, terms, types
from hoqlab.lambda_s.terms import Term
from hoqlab.support.pretty import BREAK, Doc, as_text, group, tagged
from hoqlab.support.trampoline import Trampolined, unwind

_MOST_PARTS = 1_000_000
_NEAR = 4
_SYMBOLS = {"\\": "λ", "*": "×", "up_r": "⇑r", "up_l": "⇑ℓ", ":": "·"}
_KETS = str.maketrans(">-", "⟩−")


class _Level(IntEnum):
    OPEN, SUM, PRODUCT, SCALED, CALL, ATOM = range(6)


def to_source(term: Term) -> str:
    """The term's source text, with every definition written out."""
    printer = Printer(_MOST_PARTS, symbols=False, folded=False)
    text = as_text(printer.document(term))
    if printer.room < 0:
        raise HoqError("limit", f"written out, this term has more than {_MOST_PARTS:,} parts")
    return text


class Printer:
    def __init__(
        self,
        room: int,
        symbols: bool = True,
        folded: bool = True,
        tags: Mapping[Term, Collection[str]] = {},
    ) -> None:
        """A printer that, past `room` parts, writes only the terms with an entry in `tags`."""
        self.room, self._symbols, self._folded, self._tags = room, symbols, folded, tags

    def document(self, term: Term) -> Doc:
        return unwind(self._within(term, _Level.OPEN))

    def _word(self, ascii_: str) -> str:
        return _SYMBOLS[ascii_] if self._symbols else ascii_

    def _within(self, term: Term, around: _Level) -> Trampolined[Doc]:
        self.room -= 1
        if self.room < 0 and term not in self._tags:
            return "…"
        if term in self._tags:
            self.room = max(self.room, 3 * _NEAR)
        level, doc = yield self._bare(term)
        for tag in self._tags.get(term, ()):
            doc = tagged(tag, doc)
        return group("(", doc, ")", indent=1) if level < around else doc

    def _bare(self, term: Term) -> Trampolined[tuple[_Level, Doc]]:
        ket = _KETS if self._symbols else {}
        if term.name and term.name.startswith("|"):
            return _Level.ATOM, term.name.translate(ket)
        if term.name and self._folded:
            return _Level.ATOM, tagged("definition", term.name)
        match term:
            case terms.Var():
                return _Level.ATOM, term.variable
            case terms.Ket(bits):
                return _Level.ATOM, f"|{bits}>".translate(ket)
            case terms.Zero():
                return _Level.ATOM, f"zero[{types.write(term.of, self._symbols)}]"
            case terms.Lam():
                annotation = tagged("type", f":{types.write(term.parameter, self._symbols)}")
                body = yield self._within(term.body, _Level.OPEN)
                return _Level.OPEN, group(
                    self._word("\\"), term.variable, annotation, ".", BREAK, body, indent=2
                )
            case terms.Test():
                return _Level.ATOM, group("(", (yield self._arms(term)), ")")
            case terms.App(terms.Test(name=None) as test, argument) if test not in self._tags:
                subject = yield self._within(argument, _Level.PRODUCT)
                return _Level.OPEN, group(subject, BREAK, (yield self._arms(test)), indent=2)
            case terms.App(function, argument):
                first = yield self._within(function, _Level.CALL)
                second = yield self._within(argument, _Level.ATOM)
                return _Level.CALL, group(first, BREAK, second, indent=2)
            case terms.Scale(scalar, body):
                written = f"[{scalars.write(scalar, self._symbols)}]."
                return _Level.SCALED, group(written, (yield self._within(body, _Level.SCALED)))
            case terms.Sum():
                return _Level.SUM, (yield self._row(term, "+", _Level.SUM))
            case terms.Product():
                return _Level.PRODUCT, (yield self._row(term, self._word("*"), _Level.PRODUCT))
            case terms.Cast(end):
                word = self._word("up_l" if end else "up_r")
            case terms.Head() | terms.Tail():
                word = "head" if isinstance(term, terms.Head) else "tail"
            case _:
                assert_never(term)
        operand = yield self._within(term.parts[0], _Level.ATOM)
        return _Level.CALL, group(tagged("keyword", word), " ", operand)

    def _arms(self, test: terms.Test) -> Trampolined[Doc]:
        one = yield self._within(test.parts[0], _Level.SUM)
        zero = yield self._within(test.parts[1], _Level.SUM)
        return group("? ", one, BREAK, f"{self._word(':')} ", zero)

    def _row(self, term: Term, sign: str, level: _Level) -> Trampolined[Doc]:
        """A sum or a product. A long one shows only the parts that are near a tagged one."""
        marked = [index for index, part in enumerate(term.parts) if part in self._tags]
        pieces: list[Doc] = []
        for index, part in enumerate(term.parts):
            is_far = bool(marked) and len(term.parts) > 4 * _NEAR
            is_far = is_far and all(abs(index - each) > _NEAR // 2 for each in marked)
            is_left_out = is_far or (self.room < 0 and index not in marked)
            piece = "…" if is_left_out else (yield self._within(part, level))
            if piece != "…" or pieces[-1:] != ["…"]:
                pieces += [BREAK, f"{sign} ", piece]
        return group(*pieces[2:])
