"""Errors as data, and the one renderer that prints them."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

from hoqlab.frontend import spelling
from hoqlab.frontend.text import Source, Span, shorten

Kind: TypeAlias = Literal["syntax", "scope", "type", "linearity", "matrix", "limit"]
Role: TypeAlias = Literal["fault", "aside", "heading"]
Paint: TypeAlias = Callable[[Role, str], str]

_WIDTH = 88
_ANSI: dict[Role, str] = {"fault": "1;31", "aside": "34", "heading": "1"}


class Marker(NamedTuple):
    span: Span
    text: str = ""


class HoqError(Exception):
    """A fault in a program. `kind`, `line` and `column` say what and where; `str()` says all.

    >>> import hoqlab
    >>> try:
    ...     hoqlab.check("H tt")
    ... except HoqError as error:
    ...     error.kind, error.line, error.column
    ('type', 1, 3)
    """

    def __init__(
        self,
        kind: Kind,
        title: str,
        *markers: Marker,
        reason: str | None = None,
        hint: str | None = None,
    ) -> None:
        """The first marker marks the fault, and the others what led to it."""
        super().__init__(kind, title)
        self.kind = kind
        """The kind is `syntax`, `scope`, `type`, `linearity`, `matrix` or `limit`."""
        self._title = title
        self._markers = markers
        self._reason = reason
        self._hint = hint
        self._source: Source | None = None
        self._blames_setting = False

    @property
    def line(self) -> int:
        """The line on which the fault starts, counted from 1."""
        return self._place()[0]

    @property
    def column(self) -> int:
        """The column in which the fault starts, counted from 1."""
        return self._place()[1]

    def _place(self) -> tuple[int, int]:
        if self._source is None or not self._markers:
            return 1, 1
        return self._source.locate(self._markers[0].span.start)

    def __str__(self) -> str:
        return render(self)

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback."""
        return [render(self, lambda role, text: f"\x1b[{_ANSI[role]}m{text}\x1b[0m")]


@contextmanager
def located(source: Source, span: Span | None = None) -> Iterator[None]:
    """Attach the source to errors from this block, and the span to those that mark no place."""
    try:
        yield
    except HoqError as error:
        error._source = error._source or source
        if not error._markers and span is not None:
            error._markers = (Marker(span),)
        raise


def due_to_setting(error: HoqError) -> HoqError:
    """Mark an error which already says that the cell's dialect, or its ring, is the cause."""
    error._blames_setting = True
    return error


def reworded(error: HoqError, old: str, new: str) -> None:
    """Replace a piece of text wherever the message has it."""
    error._title = error._title.replace(old, new)
    error._markers = tuple(Marker(span, text.replace(old, new)) for span, text in error._markers)
    error._reason, error._hint = (
        text and text.replace(old, new) for text in (error._reason, error._hint)
    )


def headline(error: HoqError) -> str:
    return f"{error.kind} error: {error._title}"


def offset_of(error: HoqError, source: Source) -> int | None:
    """Where the fault starts, if it is in this source."""
    return error._markers[0].span.start if error._source is source and error._markers else None


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    meant = spelling.misspelt(name, known)
    return meant and f"did you mean `{meant}`?"


def undefined(name: str, span: Span, known: Collection[str], hint: str | None = None) -> HoqError:
    return HoqError(
        "scope",
        f"`{shorten(name)}` is not defined",
        Marker(span, "unknown name"),
        hint=hint
        or did_you_mean(name, known)
        or "define it above, or run the cell that defines it.",
    )


def render(error: HoqError, paint: Paint = lambda role, text: text) -> str:
    """The whole message, with `paint` applied to the parts that may stand out."""
    lines = [paint("fault", f"{error.kind} error") + paint("heading", f": {error._title}")]
    margin = ""
    if error._source is not None and error._markers:
        source = error._source
        margin = " " * len(
            str(source.locate(max(marker.span for marker in error._markers).start)[0])
        )
        place = f"line {error.line}, column {error.column}"
        lines.append(f"{margin}--> {source.name + ', ' if source.name else ''}{place}")
        lines.append(f"{margin} |")
        lines.extend(_excerpts(source, error._markers, margin, paint))
        if error._reason or error._hint:
            lines.append(f"{margin} |")
    for heading, text in (("why", error._reason), ("hint", error._hint)):
        if text:
            first, *others = _wrap(text, _WIDTH - len(heading) - 6)
            lines.append(f"{margin} = {paint('heading', heading)}: {first}")
            lines.extend(f"{margin}{' ' * (len(heading) + 5)}{line}" for line in others)
    return "\n".join(lines)


def _wrap(text: str, width: int) -> list[str]:
    """Wrap prose, keeping each piece of `code` on one line."""
    glued = re.sub(r"`[^`]*`", lambda code: code[0].replace(" ", "\0"), text)
    lines = textwrap.wrap(glued, width, break_long_words=False, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


def _excerpts(
    source: Source, markers: tuple[Marker, ...], margin: str, paint: Paint
) -> Iterator[str]:
    in_order = sorted(markers, key=lambda marker: marker.span.start)
    for window, shown in groupby(in_order, lambda marker: _window(source, marker.span)):
        line = source.line_at(window.start)
        before = "…" if window.start > line.start else ""
        after = "…" if window.end < line.end else ""
        number = str(source.locate(window.start)[0]).rjust(len(margin))
        yield f"{number} | {before}{source[window].replace(chr(9), ' ')}{after}".rstrip()
        for marker in shown:
            start, end = marker.span.start, min(marker.span.end, window.end)
            indent = " " * _columns(before + source.text[window.start : start])
            is_fault = marker is markers[0]
            marks = ("^" if is_fault else "-") * max(1, _columns(source.text[start:end]))
            marked = paint("fault" if is_fault else "aside", f"{marks} {marker.text}".rstrip())
            yield f"{margin} | {indent}{marked}"


def _window(source: Source, span: Span) -> Span:
    """The line on which the span starts, or the part around it if the line is long."""
    line = source.line_at(span.start)
    if line.end - line.start <= _WIDTH + 20:
        return line
    start = max(line.start, span.start - 30)
    return Span(start, min(line.end, start + _WIDTH))


def _columns(text: str) -> int:
    """The width of the text in a terminal."""
    return sum(
        0 if unicodedata.combining(letter) else 1 + (unicodedata.east_asian_width(letter) == "W")
        for letter in text
    )
