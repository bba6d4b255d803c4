"""The parser of Π and RΠ, and the hints for its syntax errors."""

from pathlib import Path

from hoqlab.frontend.parsing import habits
from hoqlab.frontend.parsing.items import ItemParser
from hoqlab.frontend.parsing.parse_tree import ParseTreeBuilder
from hoqlab.frontend.parsing.syntax_errors import Closer, ParseFailure, SyntaxHelp

_CLOSERS = {
    "LPAR": Closer("RPAR", ")"),
    "LSQB": Closer("RSQB", "]"),
    "LBRACE": Closer("RBRACE", "}"),
    "DEF": Closer("_EQUALS", "="),
}
_WANTED = {"ISO": "a term", "NUMERAL": "a type", "NAME": "a name"}
_FORMS = {
    "DEF": "the form is `def name = e`. A definition takes no arguments.",
    "LBRACE": "a set reads `{F, T}`.",
}


def _advise(failure: ParseFailure) -> str | None:
    if failure.kind == "NUMERAL":
        return "the values are `F`, `T`, `()`, `left v`, `right v` and `(v, w)`."
    if failure.kind in ("ISOMORPHIC", "COLON") and failure.opener is None:
        return "a type goes with its term in parentheses: `(id : bool <-> bool)`."
    return None


_CHARACTER_HINTS = {
    ">": "relations are joined by `>>>`, and isomorphisms by `;`.",
    "-": "an isomorphism's type is `a <-> b`, and a relation's is `a R b`.",
    "|": "a state is a set of values: `{F}`, `{T}` or `{F, T}`.",
    "\\": "RΠ has no functions. Build a relation with `arr`, `s2r` and `>>>`.",
    "∘": "write `c ; d`, which runs c first.",
}
_HABITS = (*habits.COMMENTS, habits.LINE_END, *habits.definition_habits(None, has_let=False))
PARSER = ItemParser(
    Path(__file__).with_name("rpi.lark"),
    ParseTreeBuilder(),
    SyntaxHelp("RΠ", "%%rpi", _CLOSERS, _WANTED, _FORMS, _advise, _CHARACTER_HINTS, _HABITS),
)
