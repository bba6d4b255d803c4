"""The hints for Hoq's syntax errors."""

import re

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.syntax_errors import Closer, ParseFailure, SyntaxHelp
from hoqlab.frontend.text import Span, shorten
from hoqlab.hoq import words
from hoqlab.hoq.syntax.constant_builder import MATRIX_PRODUCT
from hoqlab.hoq.syntax.habits import HABITS

_CLOSERS = {
    "LPAR": Closer("RPAR", ")"),
    "BODY": Closer("RPAR", ")"),
    "GATE_FIRST": Closer("RPAR", ")"),
    "WHEN": Closer("THEN", "then"),
    "FOR": Closer("IN", "in"),
    "LANGLE": Closer("RANGLE", ">"),
    "LSQB": Closer("RSQB", "]"),
    "ROWS": Closer("RSQB", "]"),
    "LAMBDA": Closer("DOT", "."),
    "LET": Closer("IN", "in"),
    "LETREC": Closer("IN", "in"),
    "IF": Closer("THEN", "then"),
    "THEN": Closer("ELSE", "else"),
    "MATCH": Closer("WITH", "with"),
    "DEF": Closer("_EQUALS", "="),
    "GATE": Closer("_EQUALS", "="),
}
_WANTED = {
    "TT": "a term",
    "KET": "a state",
    "QUBITS": "a type",
    "ROTATION": "a gate",
    "NUMERAL": "a number",
    "NAME": "a name",
    "AT": "`@` and the qubits to act on",
    "LPAR": "`(`",
    "PERCENT": "",  # A number has ended, and nothing in particular must follow.
    "LSQB": "`[`",
    "COLON": "`:`",
}
_FORMS = {
    "LAMBDA": "a function reads `\\x. M`, or `\\x:qbit. M` with its type.",
    "LET": "the form is `let x = M in N`, or `let <x, y> = M in N` for a pair.",
    "LETREC": "the form is `letrec f x = M in N`, or `letrec f (x:A) : B = M in N`.",
    "IF": "the form is `if P then M else N`.",
    "THEN": "the form is `if P then M else N`.",
    "WHEN": "the form is `if n == 0 then M else N`.",
    "MATCH": "the form is `match P with (x -> M | y -> N)`.",
    "DEF": "the form is `def name = M`, or `def name x y = M` for a function.",
    "GATE": "the form is `gate NAME[2] = H@1 ; CNOT`.",
}
_STATES = "a state is a ket such as `|01+->`, amplitudes `[a, b]`, a density matrix, or `$name`."
_GATE_JOINS = ("_PIPE", "COMMA", "NAME", "ROTATION", "PYTHON", "RANGLE", "_MAPS_TO", "PLUS", "DOT")
_TYPE_WORDS = re.compile(r"(\d.*)?qu?bit|bit|unit|⊤")


def _advise(failure: ParseFailure) -> HoqError | str | None:
    if failure.kind == "OTIMES":
        return _hilbert_tensor(failure.span, _is_in_type(failure))
    if failure.kind == "_MAPS_TO" and failure.item != "GATE" and _is_in_type(failure):
        title = f"`{failure.token}` cannot stand in a type"
        hint = "a function type is `A -o B`, or `A ⊸ B`."
        return HoqError("syntax", title, Marker(failure.span), hint=hint)
    return _hint(failure)


def _is_in_type(failure: ParseFailure) -> bool:
    last = next((token for token in reversed(failure.recent) if token.type != "RPAR"), None)
    return "BOXTIMES" in failure.expected or bool(last and _TYPE_WORDS.fullmatch(last))


def _hint(failure: ParseFailure) -> str | None:
    token, opener, expected = failure.token, failure.opener, failure.expected
    kind, previous = failure.kind, failure.previous
    if failure.item == "GATE" and kind == "STAR" and "NUMERAL" not in expected:
        return MATRIX_PRODUCT
    ends_a_range = "BODY" in expected and not (kind == "NAME" and str(token).islower())
    if previous == "FOR" or (opener is not None and opener.type == "BODY") or ends_a_range:
        return "the form is `for k in 1..n (G ; G)`, or `for x in $list (G ; G)`."
    if failure.item == "GATE" and kind in _GATE_JOINS and expected & {"SEMICOLON", "$END"}:
        return "in a `gate` item, gates in turn are joined by `;`, left first."
    if kind in (None, "DEF", "GATE") and failure.item == "LET" and "IN" in expected:
        return f"{_FORMS['LET']} To name a term for the whole cell, write `def` for `let`."
    if kind == "COMMA" and _is_in_type(failure) and opener is not None and opener.type == "LPAR":
        return "the type of a pair is `A * B`."
    if kind == "LSQB" and "TT" in expected:
        return "Hoq has no lists. A tuple is `<M, N>`, and a state is `new [a, b]`."
    if previous == "NEW":
        return _how_to_prepare(kind, str(token))
    if previous in ("INL", "INR"):
        return "an injection reads `inl M`, or `inl[qbit] M` with the other summand."
    if previous == "WITH" or kind == "_MAPS_TO":
        return _FORMS["MATCH"]
    if kind == "KET":
        return f"a ket is not a term by itself: write `new {shorten(str(token))}`."
    if "NAME" in expected and "TT" not in expected and token in words.RESERVED:
        return f"`{token}` is a keyword, so it cannot be a name."
    if kind in ("LAMBDA", "LET", "LETREC", "IF", "INL", "INR") and not failure.at_margin:
        return "to pass this as an argument, put parentheses around it."
    if kind == "SEMICOLON" and failure.item != "GATE":
        return (
            "to go on with a result, write `M |> H`, or name it: `let q = M in N`. `;` joins steps "
            "in brackets, as in `(H ; S)`."
        )
    if kind in ("NUMERAL", "NAME") and {"STAR", "SLASH"} <= expected and "TT" not in expected:
        return "a product of numbers needs its `*`, as in `2*pi`."
    if kind == "NUMERAL" and [each.type for each in failure.recent[-2:]] == ["NAME", "LPAR"]:
        return (
            "only a definition with parameters, such as `def f(n) = …`, takes numbers. They follow "
            "its name with no space: `f(3)`."
        )
    if kind == "NUMERAL" and previous == "NAME" and len(name := failure.recent[-1]) > 2:
        return (
            f"Hoq has no numbers as terms. If `{shorten(name)}` has a parameter, write "
            f"`{shorten(name)}({shorten(str(token))})`. The bits are `tt` and `ff`."
        )
    if kind == "NUMERAL":
        return "Hoq has no numbers as terms. The bits are `tt` and `ff`, and `new |0>` is a qubit."
    if kind == "NAME" and previous == "NUMERAL":
        return "a product of numbers needs its `*`, as in `2*pi`."
    if kind == "RANGLE" and opener is not None and opener.type == "LANGLE":
        return "a tuple has two parts or more, as in `<M, N>`."
    if kind == "RPAR" and opener is not None and "VBAR" in expected:
        return _FORMS["MATCH"]
    return None


def _how_to_prepare(kind: str | None, word: str) -> str:
    """Other calculi have a `new` that takes a bit."""
    from_a_bit = "To prepare a qubit from a bit `b`, write `if b then new |0> else new |1>`."
    if ket := {"tt": "|0>", "0": "|0>", "ff": "|1>", "1": "|1>"}.get(word):
        return f"`new` takes a state, so write `new {ket}`. {from_a_bit}"
    return f"{_STATES} {from_a_bit}" if kind in ("NAME", "LPAR", "MEAS") else _STATES


def _hilbert_tensor(span: Span, in_type: bool) -> HoqError:
    return HoqError(
        "syntax",
        f"`⊗` cannot stand in a {'type' if in_type else 'term'}",
        Marker(span),
        reason="Hoq keeps two products apart: a pair of two values, and one register of qubits.",
        hint="write `qbit * qbit` (or `⊠`) for the pair, and `2-qbit` for the register."
        if in_type
        else "write `<M, N>` for the pair, and `cmp <M, N>` for the register. "
        "`⊗` joins steps in brackets, as in `(H ⊗ X)`.",
    )


_CHARACTER_HINTS = {
    "$": "`$name` reads a Python variable. For Haskell's `f $ g x`, write `f (g x)`.",
    "{": "Hoq groups with parentheses.",
    "°": "angles are in radians: a right angle is `pi/2`.",
    "?": _FORMS["IF"],
    **dict.fromkeys(
        "\"'",
        'a ket is written `|01>`. Quotes are only for `import "codes.hoq"`.',
    ),
}
SYNTAX_HELP = SyntaxHelp(
    "Hoq", "%%hoq", _CLOSERS, _WANTED, _FORMS, _advise, _CHARACTER_HINTS, HABITS
)
