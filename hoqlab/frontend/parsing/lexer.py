"""Splitting a text into the tokens of a lark grammar.

Lark's own lexer gives the same tokens. But with it a small program, such as teleportation, takes a
tenth longer from its text to its result, and a sweep over many such runs would feel that.
"""

import re
from collections.abc import Iterator
from functools import cache

from lark import Lark, Token

STRAY = "STRAY"
"""The kind of a character that begins no token."""


def tokens(lark: Lark, text: str) -> Iterator[Token]:
    """The tokens of a text, each with its offsets and its column."""
    return _lexer(lark).tokens(text)


class _Lexer:
    def __init__(self, lark: Lark) -> None:
        # Lark's order, in which `NAME` comes before the keywords and so matches them too.
        terminals = sorted(
            lark.terminals,
            key=lambda each: (
                -each.priority,
                -each.pattern.max_width,
                -len(each.pattern.value),
                each.name,
            ),
        )
        choices = [f"(?P<{each.name}>{each.pattern.to_regexp()})" for each in terminals]
        self._pattern = re.compile("|".join([*choices, f"(?P<{STRAY}>(?s:.))"]))
        self._keywords = {
            each.pattern.value: each.name for each in terminals if each.pattern.type == "str"
        }
        self._ignored = frozenset(lark.lexer_conf.ignore)

    def tokens(self, text: str) -> Iterator[Token]:
        last_newline = -1
        for found in self._pattern.finditer(text):
            kind, word = found.lastgroup or STRAY, found[0]
            if kind not in self._ignored:
                start, end = found.span()
                kind = self._keywords.get(word, kind) if kind == "NAME" else kind
                yield Token(kind, word, start, None, start - last_newline, None, None, end)
            if "\n" in word:
                last_newline = found.start() + word.rindex("\n")


_lexer = cache(_Lexer)
