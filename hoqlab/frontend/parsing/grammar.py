"""Building a calculus's LALR parser with lark."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer
from platformdirs import user_cache_path

from hoqlab.frontend.text import Span


def build_parser(
    grammar: Path, start: str, builder: Transformer[Token, Any], keywords: Iterable[str] = ()
) -> Lark:
    """The parser of a grammar that may use the rule `number`, and the keyword `if` as `IF`."""
    numbers = Path(__file__).with_name("numbers.lark")
    text = "\n".join(path.read_text(encoding="utf-8") for path in (numbers, grammar))
    text += "".join(f'{word.upper()}: "{word}"\n' for word in keywords)
    return lalr(text, start, builder)


def lalr(text: str, start: str, builder: Transformer[Token, Any]) -> Lark:
    return Lark(
        text, parser="lalr", lexer="basic", start=start, transformer=builder, cache=cache_for(text)
    )


def cache_for(grammar: str) -> str | bool:
    """The file for a parser's tables: not lark's own choice, where others could plant a pickle."""
    try:
        folder = user_cache_path("hoqlab", ensure_exists=True)
    except (OSError, RuntimeError):
        return False
    return str(folder / f"{hashlib.sha256(grammar.encode()).hexdigest()[:16]}.lalr")


def span_of(first: Token, last: Token | None = None) -> Span:
    return Span(first.start_pos or 0, (first if last is None else last).end_pos or 0)
