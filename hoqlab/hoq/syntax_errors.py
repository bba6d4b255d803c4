"""What to say when the text is not Hoq."""

import re
import unicodedata

from lark import Token

from hoqlab.source.diagnostics import HoqError, Label
from hoqlab.source.grammar import span_of
from hoqlab.source.text import Source, Span, shorten

# Each token that leaves something open, with the one that it waits for.
CLOSERS = {
    "LPAR": "RPAR",
    "LANGLE": "RANGLE",
    "LSQB": "RSQB",
    "ROWS": "RSQB",
    "LAMBDA": "DOT",
    "LET": "IN",
    "LETREC": "IN",
    "IF": "THEN",
    "THEN": "ELSE",
    "MATCH": "WITH",
    "DEF": "_EQUALS",
    "GATE": "_EQUALS",
}
_SPELLINGS = {
    "RPAR": "`)`",
    "RANGLE": "`>`",
    "RSQB": "`]`",
    "DOT": "`.`",
    "IN": "`in`",
    "THEN": "`then`",
    "ELSE": "`else`",
    "WITH": "`with`",
    "_EQUALS": "`=`",
}
# The first of these that the parser would accept names what it is waiting for.
_WANTED = {
    "TT": "a term",
    "KET": "a state",
    "QUBITS": "a type",
    "ROTATION": "a gate",
    "NUMERAL": "a number",
    "NAME": "a name",
    "AT": "`@` and the qubits to act on",
    "LPAR": "`(`",
    "LSQB": "`[`",
    "COLON": "`:`",
}
_FORMS = {
    "LAMBDA": "a function reads `\\x:qbit. M`.",
    "LET": "the form is `let x = M in N`, or `let <x, y> = M in N` for a pair.",
    "LETREC": "the form is `letrec f (x:A) : B = M in N`.",
    "IF": "the form is `if P then M else N`.",
    "THEN": "the form is `if P then M else N`.",
    "MATCH": "the form is `match P with (x -> M | y -> N)`.",
    "DEF": "the form is `def name = M`. To take an argument, write `def name = \\x:qbit. M`.",
    "GATE": "the form is `gate NAME[2] = H@1 ; CNOT`.",
}
_STATES = "a state is a ket such as `|01+->`, amplitudes `[a, b]`, a density matrix, or `$name`."
_TYPE_WORDS = re.compile(r"(\d.*)?qu?bit|bit|unit|⊤")
_KEYWORDS = re.compile(r"def|gate|let(rec)?|in[lr]?|if|then|else|match|with|tt|ff|new|meas|cmp")


def unexpected(
    token: Token | None, recent: list[Token], still_open: list[Token], expected: set[str]
) -> HoqError:
    """`token` is None at the end of the text, and `recent` holds the last few before it."""
    if token is None:
        end = span_of(recent[-1]).end
        span, found = Span(end, end), "the program ends"
    else:
        span, found = span_of(token), f"found `{shorten(token)}`"
        if token.type == "OTIMES":
            return _hilbert_tensor(span, in_type=_is_in_type(recent, expected))
        if token.type == "_MAPS_TO" and _is_in_type(recent, expected):
            hint = "a function type is `A -o B`, or `A ⊸ B`."
            return HoqError("syntax", f"`{token}` cannot stand in a type", Label(span), hint=hint)
    opener = still_open[-1] if still_open else None
    labels = [Label(span)]
    if "$END" in expected or (opener and CLOSERS[opener.type] in expected):
        wanted = _continuation(token, recent, opener, expected)
        if opener and wanted == _SPELLINGS[CLOSERS[opener.type]]:
            labels.append(Label(span_of(opener), f"this `{opener}` is waiting for it"))
    else:
        wanted = next((words for kind, words in _WANTED.items() if kind in expected), None)
    labels[0] = Label(span, f"{wanted} is needed here" if wanted else "")
    return HoqError(
        "syntax",
        f"expected {wanted}, but {found}" if wanted else _out_of_place(token),
        *labels,
        hint=_hint(token, recent, opener, expected),
    )


def _continuation(
    token: Token | None, recent: list[Token], opener: Token | None, expected: set[str]
) -> str | None:
    """What is wanted after a phrase that could have ended here."""
    if opener is None or (token is not None and token.type == CLOSERS[opener.type]):
        return None
    if recent[-1] is opener:
        return "a term" if "TT" in expected else "a name"
    return _SPELLINGS[CLOSERS[opener.type]]


def _out_of_place(token: Token | None) -> str:
    return (
        "the program ends too early" if token is None else f"`{shorten(token)}` cannot stand here"
    )


def _is_in_type(recent: list[Token], expected: set[str]) -> bool:
    last = next((token for token in reversed(recent) if token.type != "RPAR"), None)
    return "BOXTIMES" in expected or bool(last and _TYPE_WORDS.fullmatch(last))


def _hint(
    token: Token | None, recent: list[Token], opener: Token | None, expected: set[str]
) -> str | None:
    kind = token.type if token is not None else None
    previous = recent[-1].type if recent else None
    if previous == "NEW":
        return _STATES
    if previous in ("INL", "INR"):
        return "an injection names the other summand: `inl[qbit] tt` has type `bit + qbit`."
    if previous == "WITH" or kind == "_MAPS_TO":
        return _FORMS["MATCH"]
    if kind == "KET":
        return f"a ket is not a term by itself: write `new {shorten(str(token))}`."
    if kind in ("DEF", "GATE") and opener is None and "$END" in expected:
        return f"`{token}` must start in column 1, with no spaces before it."
    if "NAME" in expected and "TT" not in expected and _KEYWORDS.fullmatch(token or ""):
        return f"`{token}` is a keyword, so it cannot be a name."
    if kind in ("LAMBDA", "LET", "LETREC", "IF", "INL", "INR") and token and token.column != 1:
        return "to pass this as an argument, put parentheses around it."
    if kind in ("SEMICOLON", "DAGGER") and "SEMICOLON" not in expected:
        return "gates are combined in an item such as `gate G[1] = H ; S†`. In a term, use `|>`."
    if kind == "NUMERAL" and "STAR" in expected and "TT" not in expected:
        return "a product of numbers needs its `*`, as in `2*pi`."
    if kind == "NUMERAL":
        return "Hoq has no numbers as terms. The bits are `tt` and `ff`, and `new |0>` is a qubit."
    if kind == "NAME" and previous == "NUMERAL":
        return "a product of numbers needs its `*`, as in `2*pi`."
    if kind == "RANGLE" and opener is not None and opener.type == "LANGLE":
        return "a tuple has two parts or more, as in `<M, N>`."
    if kind == "RPAR" and opener is not None and "VBAR" in expected:
        return _FORMS["MATCH"]
    return _FORMS.get(opener.type) if opener is not None else None


def _hilbert_tensor(span: Span, in_type: bool) -> HoqError:
    return HoqError(
        "syntax",
        f"`⊗` cannot stand in a {'type' if in_type else 'term'}",
        Label(span),
        reason="Hoq keeps two products apart: a pair of separate things, and one register whose "
        "qubits may be entangled.",
        hint="write `qbit * qbit` (or `⊠`) for the pair, and `2-qbit` for the register."
        if in_type
        else "write `<M, N>` for the pair, and `cmp <M, N>` for the register. "
        "`⊗` joins gates, in a `gate` item.",
    )


def stray_character(source: Source, offset: int) -> HoqError:
    character = source.text[offset]
    hints = {
        "$": "`$name` reads a Python variable.",
        "%": "`%%hoq` belongs on the first line of the cell.",
        "{": "Hoq groups with parentheses.",
    }
    name = unicodedata.name(character, "unnamed").lower()
    return HoqError(
        "syntax",
        f"`{character}` is not part of Hoq",
        Label(
            Span(offset, offset + 1),
            "" if character.isascii() else f"U+{ord(character):04X}, {name}",
        ),
        hint=hints.get(character),
    )
