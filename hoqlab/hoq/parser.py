"""From a cell's text to its items.

A line that starts in column 1 starts a new item only if the item before it is complete and the
line can begin one. So the tokens are fed to lark one by one, beside a stack of what is still open.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from lark import Lark, Token, UnexpectedCharacters, UnexpectedToken

from hoqlab.hoq import syntax_errors
from hoqlab.hoq.builder import Builder
from hoqlab.hoq.syntax import Node
from hoqlab.quantum.tensors import Array
from hoqlab.source import limits, progress
from hoqlab.source.diagnostics import HoqError, Label, located
from hoqlab.source.grammar import build_parser, span_of
from hoqlab.source.python_values import copy_variable
from hoqlab.source.text import Source


@cache
def _lark() -> Lark:
    return build_parser(Path(__file__).with_name("hoq.lark"), "item", Builder())


@cache
def _item_starts() -> frozenset[str]:
    return frozenset(_lark().parse_interactive().choices())


class _Item:
    """An item that is being read."""

    def __init__(self) -> None:
        self._parser = _lark().parse_interactive()
        self._open: list[Token] = []
        self._recent: list[Token] = []

    def is_complete(self) -> bool:
        return not self._open and "$END" in self._parser.choices()

    def feed(self, token: Token) -> None:
        try:
            self._parser.feed_token(token)
        except UnexpectedToken as failure:
            raise self._refusal(token, failure) from None
        self._recent = [*self._recent[-2:], token]
        if self._open and token.type == syntax_errors.CLOSERS[self._open[-1].type]:
            self._open.pop()
        if token.type in syntax_errors.CLOSERS:
            self._open.append(token)
            if len(self._open) > limits.NESTING:
                raise HoqError(
                    "limit",
                    f"the program is nested more than {limits.NESTING:,} deep",
                    Label(span_of(token)),
                )

    def finish(self) -> Node:
        try:
            item: Node = self._parser.feed_token(Token("$END", ""))
        except UnexpectedToken as failure:
            raise self._refusal(None, failure) from None
        return item

    def _refusal(self, token: Token | None, failure: UnexpectedToken) -> HoqError:
        return syntax_errors.unexpected(token, self._recent, self._open, set(failure.expected))


def parse(
    source: Source, names: Mapping[str, object], budget: limits.Budget = limits.DEFAULT
) -> list[Node]:
    """`def` and `gate` items and terms, holding copies of the Python variables that they read."""
    items: list[Node] = []
    item: _Item | None = None
    with located(source):
        for count, token in enumerate(_tokens(source, names, budget)):
            if count % 64 == 0:
                progress.report("Characters read", token.start_pos or 0, len(source.text))
            if item and token.column == 1 and token.type in _item_starts() and item.is_complete():
                items.append(item.finish())
                item = None
            item = item or _Item()
            item.feed(token)
        return [*items, item.finish()] if item else items


def _tokens(source: Source, names: Mapping[str, object], budget: limits.Budget) -> Iterator[Token]:
    copies: dict[str, Array] = {}
    try:
        # `Lark.lex` would build the lexer anew for each text.
        for token in _lark().parse_interactive(source.text).lexer_thread.lex(None):
            if token.type == "PYTHON":
                if token not in copies:
                    most_entries = 1 << min(budget.max_qubits, 62)
                    copies[token] = copy_variable(token[1:], names, span_of(token), most_entries)
                token.value = copies[token]
            yield token
    except UnexpectedCharacters as failure:
        raise syntax_errors.stray_character(source, failure.pos_in_stream or 0) from None
