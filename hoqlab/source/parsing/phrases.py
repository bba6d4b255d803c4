"""A plain syntax tree, for a calculus whose checker reads its grammar's rules by name."""

from dataclasses import dataclass
from typing import Any

from lark import Token, Transformer, Tree

from hoqlab.source.parsing.grammar import span_of
from hoqlab.source.text import Span


@dataclass(slots=True, eq=False, repr=False)
class Phrase:
    form: str
    """The name of the rule."""
    parts: tuple["Phrase", ...]
    words: tuple[Token, ...]
    """Those tokens of the rule that have names."""
    span: Span


class PhraseBuilder(Transformer[Token, Any]):
    def __default__(self, form: str, children: list[Any], meta: object) -> Any:
        if form.startswith("_"):  # A repetition, which lark splices into its parent.
            return Tree(form, children)
        present = [child for child in children if child is not None]
        first, last = (
            child.span if isinstance(child, Phrase) else span_of(child)
            for child in (present[0], present[-1])
        )
        parts = tuple(child for child in present if isinstance(child, Phrase))
        words = tuple(child for child in present if isinstance(child, Token))
        return Phrase(str(form), parts, words, first.to(last))


def name_of(item: Phrase) -> str | None:
    """What the item defines, if it is a `def`."""
    return str(item.words[1]) if item.form == "definition" else None
