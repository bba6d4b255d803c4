"""A generic parse tree, for the calculi whose checkers match on the names of grammar rules."""

from dataclasses import dataclass
from typing import Any

from lark import Token, Transformer, Tree

from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.text import Span


@dataclass(slots=True, eq=False, repr=False)
class ParseTree:
    rule: str
    parts: tuple["ParseTree", ...]
    tokens: tuple[Token, ...]
    """The rule's tokens that have names."""
    span: Span


class ParseTreeBuilder(Transformer[Token, Any]):
    def __default__(self, rule: str, children: list[Any], meta: object) -> Any:
        if rule.startswith("_"):  # A repetition, which lark splices into its parent.
            return Tree(rule, children)
        present = [child for child in children if child is not None]
        first, last = (
            child.span if isinstance(child, ParseTree) else span_of(child)
            for child in (present[0], present[-1])
        )
        parts = tuple(child for child in present if isinstance(child, ParseTree))
        tokens = tuple(child for child in present if isinstance(child, Token))
        return ParseTree(str(rule), parts, tokens, first.to(last))


def name_of(item: ParseTree) -> str | None:
    """What the item defines, if it is a `def`."""
    return str(item.tokens[1]) if item.rule == "definition" else None
