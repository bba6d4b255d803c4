"""From OpenQASM text to a syntax tree, whose nodes bear the names of the rules in qasm.lark."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, Tree, UnexpectedToken

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.grammar import lalr, span_of
from hoqlab.frontend.parsing.lexer import STRAY, tokens
from hoqlab.frontend.text import NOWHERE, Source, Span, shorten
from hoqlab.support import progress

_KEYWORDS_2 = {
    **{word: word.upper() for word in ("OPENQASM", "include", "qreg", "creg", "gate")},
    **{word: word.upper() for word in ("measure", "reset", "barrier", "if")},
}
_KEYWORDS_3 = {
    **_KEYWORDS_2,
    **{word: word.upper() for word in ("const", "output", "let", "def", "while", "for")},
    **{word: word.upper() for word in ("switch", "case", "default", "break", "continue", "return")},
    **dict.fromkeys(("qubit", "bit", "bool", "int", "uint", "float", "angle"), "TYPE"),
    **{word: word.upper() for word in ("delay", "box", "durationof")},
    **dict.fromkeys(("duration", "stretch"), "TYPE"),
    **dict.fromkeys(("ctrl", "negctrl", "inv", "pow"), "MODIFIER"),
    "else": "_ELSE",
}
_PULSES = "pulse-level control", "Hoq knows a gate by its matrix alone."
_UNSUPPORTED_2 = {"opaque": ("a gate with no definition", "give it a body, with `gate`.")}
_UNSUPPORTED_3 = {
    **_UNSUPPORTED_2,
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), _PULSES),
    "extern": ("a function from outside the file", "write it in the file, with `def`."),
    "end": ("a stop in the middle of a circuit", "put what follows in an `else`."),
    "input": ("a free parameter", "give it a value, as in `const float theta = 0.5;`."),
    "array": ("an array", "use a register of bits, or separate constants."),
    "complex": ("a complex variable", "use two floats."),
}
_NO_CODE = re.compile(
    r""""[^"\n]*"|'[^'\n]*'|(?P<comment>//.*|/\*(?s:.*?)(?:\*/|(?P<open>\Z)))"""
    r"|^[ \t]*(?P<advice>(?:#?pragma\b|@[^\W\d]).*)",
    re.MULTILINE,
)
_BRAKET_ACTION = re.compile(r"(?i)#?pragma\s+braket\s+(?!result\b|verbatim\b)(\w+)")
_PUNCTUATION = {"LPAR", "RPAR", "LSQB", "RSQB", "LBRACE", "RBRACE", "END"}
_WANTED = {"END": "`;`", "RPAR": "`)`", "RSQB": "`]`", "RBRACE": "a statement or `}`"}
_WANTED |= {"GATE": "a statement", "NUMBER": "an expression", "NAME": "a name", "LBRACE": "`{`"}
_WANTED |= {"LPAR": "`(`", "STRING": "a file's name", "IN": "`in`", "_AT": "`@`", "_EQUALS": "`=`"}


class Node(NamedTuple):
    rule: str
    parts: list[Any]
    """A part is a node, a token other than punctuation, or None for an option left out."""
    span: Span
    depth: int


class File(NamedTuple):
    source: Source
    is_version_2: bool
    statements: list[Node]
    comments: list[re.Match[str]]
    advice: list[Span]
    """The places of the pragmas and annotations, which are advice to a compiler."""


def parse(source: Source) -> File:
    found = list(_NO_CODE.finditer(source.text))
    comments = [each for each in found if each["comment"]]
    if comments and comments[-1]["open"] is not None:
        start = comments[-1].start()
        raise HoqError("syntax", "this comment has no `*/`", Marker(Span(start, start + 2)))
    advice = [Span(*each.span("advice")) for each in found if each["advice"]]
    for span in advice:
        if operation := _BRAKET_ACTION.match(source[span]):
            feature = f"Braket's pragma `{shorten(operation[1])}`, which acts on the qubits"
            raise unsupported(span, feature, "write a unitary as gates, and leave out noise.")
    code = _NO_CODE.sub(lambda each: "" if each["comment"] else each[0], source.text)
    version = re.search(r"^\s*OPENQASM\s+(\d)", code, re.MULTILINE)
    is_2 = version[1] == "2" if version else "qelib1.inc" in code
    parser = _lark().parse_interactive()
    last = token = Token("$END", "", 0, end_pos=0)
    try:
        for token in _tokens(source, is_2):
            parser.feed_token(token)
            last = token
        token = Token("$END", "", last.end_pos, end_pos=last.end_pos)
        program: Node = parser.feed_token(token)
    except UnexpectedToken:
        raise _unexpected(source, token, last, parser.accepts()) from None
    return File(source, is_2, program.parts, comments, advice)


def unsupported(span: Span, feature: str, hint: str | None = None) -> HoqError:
    return HoqError("syntax", f"Hoq has nothing for {feature}", Marker(span), hint=hint)


def too_deep(span: Span) -> HoqError:
    return HoqError("limit", f"this is nested more than {limits.QASM_NESTING} deep", Marker(span))


def _tokens(source: Source, is_2: bool) -> Iterator[Token]:
    keywords, refused = (_KEYWORDS_2, _UNSUPPORTED_2) if is_2 else (_KEYWORDS_3, _UNSUPPORTED_3)
    awaits_in = False
    for count, token in enumerate(tokens(_lark(), source.text)):
        if count % 256 == 0:
            progress.report("Characters read", token.start_pos or 0, len(source.text))
        if token.type == "NAME":
            if token in refused:
                feature, hint = refused[token]
                raise unsupported(span_of(token), f"`{token}`, which is {feature}", hint)
            token.type = "IN" if awaits_in and token == "in" else keywords.get(token, "NAME")
            awaits_in = token.type == "FOR" or (awaits_in and token.type != "IN")
        elif token.type == "CARET" and is_2:
            token.type = "POWER"
        elif token.type == STRAY:
            raise HoqError("syntax", f"`{token}` is not part of OpenQASM", Marker(span_of(token)))
        yield token


def _unexpected(source: Source, token: Token, last: Token, accepted: set[str]) -> HoqError:
    wanted = next((words for kind, words in _WANTED.items() if kind in accepted), "something else")
    found = f"found `{shorten(token)}`" if token else "the file ends"
    marker = Marker(span_of(token), f"{wanted} is needed here")
    # A missing `;` is noticed only on the next line, but belongs on this one.
    if "END" in accepted and "\n" in source.text[last.end_pos : token.start_pos]:
        marker = Marker(span_of(last), "`;` is needed after this")
    hint = None
    if token in _KEYWORDS_3 and "NAME" in accepted and "END" not in accepted:
        hint = f"`{token}` is a keyword, so it cannot be a name."
    return HoqError("syntax", f"expected {wanted}, but {found}", marker, hint=hint)


class _Builder(Transformer[Token, Any]):
    def __default__(self, rule: str, children: list[Any], meta: object) -> Any:
        if rule.startswith("_"):  # A repetition, which lark splices into its parent.
            return Tree(rule, children)
        spans = [_span(child) for child in children if child is not None]
        spans = [each for each in spans if each is not NOWHERE]
        span = spans[0].to(spans[-1]) if spans else NOWHERE
        depth = 1 + max((child.depth for child in children if isinstance(child, Node)), default=0)
        if depth > limits.QASM_NESTING:
            raise too_deep(span)
        parts = [
            child
            for child in children
            if not isinstance(child, Token) or child.type not in _PUNCTUATION
        ]
        return Node(str(rule), parts, span, depth)


def _span(part: Node | Token) -> Span:
    return part.span if isinstance(part, Node) else span_of(part)


@cache
def _lark() -> Lark:
    text = Path(__file__).with_name("qasm.lark").read_text(encoding="utf-8")
    return lalr(text, "program", _Builder())
