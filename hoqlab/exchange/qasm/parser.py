"""From OpenQASM text to a syntax tree, whose nodes bear the names of the rules in qasm.lark."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, Tree, UnexpectedToken

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.grammar import STRAY, cache_for, span_of, tokens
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
    **dict.fromkeys(("ctrl", "negctrl", "inv", "pow"), "MODIFIER"),
    "else": "_ELSE",
}
_TIMING = "timing", "a Hoq program has an order, but no clock."
_PULSES = "pulse-level control", "Hoq knows a gate by its matrix alone."
_UNSUPPORTED_2 = {"opaque": ("a gate with no definition", "give it a body, with `gate`.")}
_UNSUPPORTED_3 = {
    **_UNSUPPORTED_2,
    **dict.fromkeys(("stretch", "duration", "durationof", "delay", "box"), _TIMING),
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), _PULSES),
    "extern": ("a function from outside the file", "write it in the file, with `def`."),
    "end": ("a stop in the middle of a circuit", "put what follows in an `else`."),
    "input": ("a free parameter", "give it a value, as in `const float theta = 0.5;`."),
    "array": ("an array", "use a register of bits, or separate constants."),
    "complex": ("a complex variable", "use two floats."),
}
_STRING_OR_COMMENT = re.compile(r""""[^"\n]*"|'[^'\n]*'|//.*|/\*(?s:.*?)(?:\*/|(?P<open>\Z))""")
_PUNCTUATION = {"LPAR", "RPAR", "LSQB", "RSQB", "LBRACE", "RBRACE", "END"}
_WANTED = {"END": "`;`", "RPAR": "`)`", "RSQB": "`]`", "RBRACE": "a statement or `}`"}
_WANTED |= {"GATE": "a statement", "NUMBER": "an expression", "NAME": "a name", "LBRACE": "`{`"}
_WANTED |= {"LPAR": "`(`", "STRING": "a file's name", "IN": "`in`", "_AT": "`@`", "_EQUALS": "`=`"}


class Node(NamedTuple):
    rule: str
    parts: list[Any]
    """Nodes, tokens other than punctuation, and None for an option that is left out."""
    span: Span
    depth: int


class File(NamedTuple):
    statements: list[Node]
    comments: list[re.Match[str]]


def parse(source: Source) -> File:
    comments = [each for each in _STRING_OR_COMMENT.finditer(source.text) if each[0][0] == "/"]
    if comments and comments[-1]["open"] is not None:
        start = comments[-1].start()
        raise HoqError("syntax", "this comment has no `*/`", Marker(Span(start, start + 2)))
    parser = _lark().parse_interactive()
    last = token = Token("$END", "", 0, end_pos=0)
    try:
        for token in _tokens(source):
            parser.feed_token(token)
            last = token
        token = Token("$END", "", last.end_pos, end_pos=last.end_pos)
        program: Node = parser.feed_token(token)
    except UnexpectedToken:
        raise _unexpected(source, token, last, parser.accepts()) from None
    return File(program.parts, comments)


def unsupported(span: Span, feature: str, hint: str | None = None) -> HoqError:
    return HoqError("syntax", f"Hoq has nothing for {feature}", Marker(span), hint=hint)


def too_deep(span: Span) -> HoqError:
    return HoqError("limit", f"this is nested more than {limits.QASM_NESTING} deep", Marker(span))


def _tokens(source: Source) -> Iterator[Token]:
    code = _STRING_OR_COMMENT.sub(lambda found: found[0] * (found[0][0] != "/"), source.text)
    version = re.search(r"^\s*OPENQASM\s+(\d)", code, re.MULTILINE)
    is_2 = version[1] == "2" if version else "qelib1.inc" in code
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
    if last.type == "NUMBER" and token in ("ns", "us", "µs", "μs", "ms", "s", "dt"):
        return unsupported(span_of(last, token), _TIMING[0], _TIMING[1])
    found = f"found `{shorten(token)}`" if token else "the file ends"
    label = Marker(span_of(token), f"{wanted} is needed here")
    # A missing `;` is noticed only on the next line, but belongs on this one.
    if "END" in accepted and "\n" in source.text[last.end_pos : token.start_pos]:
        label = Marker(span_of(last), "`;` is needed after this")
    hint = None
    if token in _KEYWORDS_3 and "NAME" in accepted and "END" not in accepted:
        hint = f"`{token}` is a keyword, so it cannot be a name."
    return HoqError("syntax", f"expected {wanted}, but {found}", label, hint=hint)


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
    return Lark(
        text,
        parser="lalr",
        lexer="basic",
        start="program",
        transformer=_Builder(),
        cache=cache_for(text),
    )
