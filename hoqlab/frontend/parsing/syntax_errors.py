"""The wording of syntax errors. Each calculus adds its own words and hints, as a `SyntaxHelp`."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lark import Token

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.parsing.habits import RAW_STRING, Habit
from hoqlab.frontend.text import CONTROL_PICTURES, Source, Span, shorten


class ParseFailure(NamedTuple):
    """A token that the parser cannot take."""

    token: Token | None
    """The token is None at the end of the text."""
    recent: list[Token]
    """The last few tokens before it."""
    opener: Token | None
    """The innermost token that still waits to be closed."""
    expected: set[str]
    item: str
    """The kind of the item's first token."""
    at_margin: bool

    @property
    def kind(self) -> str | None:
        return self.token.type if self.token is not None else None

    @property
    def previous(self) -> str | None:
        return self.recent[-1].type if self.recent else None

    @property
    def span(self) -> Span:
        if self.token is not None:
            return span_of(self.token)
        end = span_of(self.recent[-1]).end
        return Span(end, end)


class Closer(NamedTuple):
    kind: str
    spelling: str


@dataclass(frozen=True)
class SyntaxHelp:
    """What a calculus tells the shared parser, so that errors are in its own words."""

    language: str
    magic: str
    closers: Mapping[str, Closer]
    """Each token that leaves something open, with the one that it waits for."""
    wanted: Mapping[str, str]
    """Token kinds and their descriptions. "Expected …" quotes the first that would be accepted."""
    forms: Mapping[str, str]
    """A hint for each opening token, which shows the whole construct."""
    advise: Callable[[ParseFailure], HoqError | str | None]
    """A whole error, or a hint, for a mistake that is known."""
    character_hints: Mapping[str, str]
    """Hints for characters from other languages."""
    habits: Sequence[Habit]


def unexpected(failure: ParseFailure, syntax: SyntaxHelp) -> HoqError:
    token, opener, expected = failure.token, failure.opener, failure.expected
    advice = syntax.advise(failure)
    if isinstance(advice, HoqError):
        return advice
    closer = syntax.closers[opener.type] if opener else None
    wanted = next((words for kind, words in syntax.wanted.items() if kind in expected), None)
    waiting = []
    if "$END" in expected or (closer and closer.kind in expected):
        if opener is None or closer is None or failure.kind == closer.kind:
            wanted = None
        elif failure.recent[-1] is not opener:
            wanted = f"`{closer.spelling}`"
            waiting = [Marker(span_of(opener), f"this `{opener}` is waiting for it")]
    if token is None:
        found, out_of_place = "the program ends", "the program ends too early"
    else:
        found, out_of_place = f"found `{shorten(token)}`", f"`{shorten(token)}` cannot stand here"
        if token.type in ("DEF", "GATE") and opener is None and "$END" in expected:
            advice = f"`{token}` must start a line, with no more indent than the other items."
    return HoqError(
        "syntax",
        f"expected {wanted}, but {found}" if wanted else out_of_place,
        Marker(failure.span, f"{wanted} is needed here" if wanted else ""),
        *waiting,
        hint=advice or (syntax.forms.get(opener.type) if opener else None),
    )


def control_character(source: Source, offset: int) -> HoqError:
    code = CONTROL_PICTURES.index(source.text[offset])
    name = unicodedata.name(source.text[offset]).removeprefix("SYMBOL FOR ").lower()
    return HoqError(
        "syntax",
        f"the text holds a control character: {name if code else 'NUL'} (U+{code:04X})",
        Marker(Span(offset, offset + 1), "an editor may not show it"),
        hint="delete it." if source.name else f"delete it. {RAW_STRING}",
    )


def stray_character(source: Source, offset: int, syntax: SyntaxHelp) -> HoqError:
    character = source.text[offset]
    if character in CONTROL_PICTURES:
        return control_character(source, offset)
    hints = {
        "%": f"`{syntax.magic}` belongs on the first line of the cell.",
        **syntax.character_hints,
    }
    name = unicodedata.name(character, "unnamed").lower()
    code = "" if character.isascii() else f"U+{ord(character):04X}, {name}"
    return HoqError(
        "syntax",
        f"`{character}` is not part of {syntax.language}",
        Marker(Span(offset, offset + 1), code),
        hint=hints.get(character),
    )
