"""From a cell's text to its items, in any calculus.

A line that starts at the margin starts a new item only if the item before it is complete and the
line can begin one. So the tokens are fed to lark one by one, beside a stack of what is still open.
The margin is the least indent of the cell's lines, which in a Python string is seldom 0.
"""

import re
from collections import deque
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from lark import Lark, Token, Transformer, UnexpectedToken

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker, located
from hoqlab.frontend.parsing.grammar import build_parser, span_of
from hoqlab.frontend.parsing.habits import recognizing
from hoqlab.frontend.parsing.lexer import STRAY, tokens
from hoqlab.frontend.parsing.syntax_errors import (
    ParseFailure,
    SyntaxHelp,
    stray_character,
    unexpected,
)
from hoqlab.frontend.text import Source
from hoqlab.support import progress

_Checked = TypeVar("_Checked")

_NO_TOKEN, _END = Token("", ""), Token("$END", "")
_INDENT = re.compile(r"^[ \t]*+(?=[^\s#%])", re.MULTILINE)
_DEFINITION = re.compile(r"^[ \t]*+(?:def|gate)[ \t]++[^\W\d]", re.MULTILINE)


class Tagger:
    """A calculus may change the kind of a token, where that depends on what came before."""

    kinds: frozenset[str] = frozenset()
    """The kinds of token that are passed to `tag`."""

    def tag(self, token: Token, item: "OpenItem") -> None:
        pass

    def finish(self, item: Any) -> Any:
        return item


class ItemParser:
    def __init__(
        self,
        grammar: Path,
        builder: Transformer[Token, Any],
        syntax: SyntaxHelp,
        keywords: Iterable[str] = (),
    ) -> None:
        self._grammar, self._builder, self._syntax = grammar, builder, syntax
        self._keywords = keywords

    @cached_property
    def _lark(self) -> Lark:
        return build_parser(self._grammar, "item", self._builder, self._keywords)

    @cached_property
    def _starts(self) -> frozenset[str]:
        return frozenset(self._lark.parse_interactive().choices())

    def check(
        self,
        source: Source,
        check_items: Callable[[list[Any]], _Checked],
        read_variable: Callable[[Token], object] | None = None,
        new_tagger: Callable[[], Tagger] = Tagger,
    ) -> _Checked:
        """Parse a user's cell, and pass its items to the checker.

        An indented cell with no definitions is first tried as a single term, so that a function
        and its argument may stand on two lines. Only if that fails is it split at its margin.
        """
        margin = 1 + min(map(len, _INDENT.findall(source.text)), default=0)
        with recognizing(self._syntax.habits, source):
            if margin > 1 and not _DEFINITION.search(source.text):
                try:
                    return check_items(self.parse(source, read_variable, 1, new_tagger()))
                except HoqError as error:
                    if error.kind == "limit":
                        raise
            return check_items(self.parse(source, read_variable, margin, new_tagger()))

    def parse(
        self,
        source: Source,
        read_variable: Callable[[Token], object] | None = None,
        margin: int = 1,
        tagger: Tagger | None = None,
    ) -> list[Any]:
        """What the builder makes of each item. `read_variable` gives the value of a `$name`."""
        items: list[Any] = []
        item: OpenItem | None = None
        tagger = tagger or Tagger()
        with located(source):
            for count, token in enumerate(tokens(self._lark, source.text)):
                if token.type == STRAY:
                    raise stray_character(source, token.start_pos or 0, self._syntax)
                if count % 64 == 0:
                    progress.report("Characters read", token.start_pos or 0, len(source.text))
                may_start = token.column == margin and token.type in self._starts
                if item and may_start and item.is_complete():
                    items.append(tagger.finish(item.finish()))
                    item = None
                item = item or OpenItem(self._lark, self._syntax, token, margin)
                is_variable = token.type == "PYTHON"
                if token.type in tagger.kinds:
                    tagger.tag(token, item)
                if read_variable and is_variable:
                    token.value = read_variable(token)
                item.feed(token)
            return [*items, tagger.finish(item.finish())] if item else items


class OpenItem:
    """An item that is being read."""

    def __init__(self, lark: Lark, syntax: SyntaxHelp, first: Token, margin: int) -> None:
        self._parser = lark.parse_interactive()
        self._feed = self._parser.parser_state.feed_token
        self._syntax = syntax
        self._first, self._margin = first, margin
        self._open: list[Token] = []
        self._recent: deque[Token] = deque(maxlen=3)

    def __contains__(self, kind: object) -> bool:
        """Whether a token of this kind may come next."""
        return kind in self._parser.choices()

    def last_token(self) -> Token:
        return self._recent[-1] if self._recent else _NO_TOKEN

    def opener(self) -> Token:
        """The innermost bracket, or word such as `let`, that is still open."""
        return self._open[-1] if self._open else _NO_TOKEN

    def is_complete(self) -> bool:
        return not self._open and "$END" in self._parser.choices()

    def feed(self, token: Token) -> None:
        try:
            self._feed(token)
        except UnexpectedToken as error:
            raise self._refusal(token, error) from None
        self._recent.append(token)
        closers = self._syntax.closers
        if self._open and token.type == closers[self._open[-1].type].kind:
            self._open.pop()
        if token.type in closers:
            self._open.append(token)
            if len(self._open) > limits.NESTING:
                raise HoqError(
                    "limit",
                    f"the program is nested more than {limits.NESTING:,} deep",
                    Marker(span_of(token)),
                )

    def finish(self) -> Any:
        try:
            return self._parser.feed_token(_END)
        except UnexpectedToken as error:
            raise self._refusal(None, error) from None

    def _refusal(self, token: Token | None, error: UnexpectedToken) -> HoqError:
        opener = self._open[-1] if self._open else None
        at_margin = token is not None and token.column == self._margin
        failure = ParseFailure(
            token, list(self._recent), opener, set(error.expected), self._first.type, at_margin
        )
        return unexpected(failure, self._syntax)
