"""Breaking a term over lines, after Wadler's "A prettier printer".

A group goes on one line if it fits. If it does not, each `BREAK` directly in it starts a new line.

>>> call = group("f", BREAK, "first", BREAK, "second", indent=2)
>>> as_text(call), as_text(call, width=8)
('f first second', 'f\\n  first\\n  second')
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias


class Break:
    """A space, or a new line."""


class Group(NamedTuple):
    parts: tuple["Doc", ...]
    indent: int
    tag: str | None
    width: int


class Open(NamedTuple):
    tag: str


class Close(NamedTuple):
    tag: str


Doc: TypeAlias = str | Break | Group
BREAK = Break()


def group(*parts: Doc, indent: int = 0, tag: str | None = None) -> Group:
    """Parts that break together. `indent` counts from their first column; a view styles `tag`."""
    return Group(parts, indent, tag, sum(map(width_of, parts)))


def tagged(tag: str, doc: Doc) -> Group:
    return group(doc, tag=tag)


def width_of(doc: Doc) -> int:
    return len(doc) if isinstance(doc, str) else doc.width if isinstance(doc, Group) else 1


def lay_out(doc: Doc, width: float = math.inf) -> Iterator[str | Open | Close]:
    column = 0
    pending: list[tuple[Doc | Close, int | None]] = [(doc, None)]
    while pending:
        part, indent = pending.pop()  # The indent is None in a group that is on one line.
        if isinstance(part, str):
            column += len(part)
            yield part
        elif isinstance(part, Break):
            column = column + 1 if indent is None else indent
            yield " " if indent is None else "\n" + " " * indent
        elif isinstance(part, Close):
            yield part
        else:
            if part.tag:
                yield Open(part.tag)
                pending.append((Close(part.tag), None))
            fits = column + part.width <= width
            # Deep nesting stops drifting right, so that there is always room for text.
            inner = None if fits else int(min(column + part.indent, width * 0.6))
            pending.extend((child, inner) for child in reversed(part.parts))


def as_text(doc: Doc, width: float = math.inf) -> str:
    return "".join(piece for piece in lay_out(doc, width) if isinstance(piece, str))
