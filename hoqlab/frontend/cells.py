"""A cell of any calculus: its items, checked in order against the definitions made so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Generic, Protocol

from hoqlab.frontend.definitions import Check, Definitions, Item, Meaning
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import Source, Span


class Checked(Protocol):
    """A well-typed program of any calculus."""

    @property
    def source(self) -> Source: ...

    @property
    def span(self) -> Span: ...

    def written_type(self, symbols: bool = False) -> str: ...


@dataclass(frozen=True)
class Cell(Generic[Meaning]):
    defined: dict[str, Meaning]
    programs: list[Meaning]
    """The cell's terms. The last is its result."""
    rechecked: dict[str, Meaning | HoqError]
    """Earlier definitions that were checked again, because this cell changed one that they use."""
    subject_item: Item[Meaning] | None
    scope: dict[str, Item[Meaning]]
    """The definitions as they stood when the subject was checked."""
    notes: list[str] = field(default_factory=list)

    @property
    def subject(self) -> Meaning | None:
        """What a view is about: the last term or, if there is none, the last definition."""
        return self.subject_item.meaning if self.subject_item else None

    @property
    def subject_name(self) -> str:
        """The subject's name, which is empty unless it is a definition."""
        return "" if self.programs else next(reversed(self.defined), "")


def check_items(
    items: Iterable[tuple[str | None, Check[Meaning]]], draft: Definitions[Meaning]
) -> Cell[Meaning]:
    """Check the items in order. One with a name is a definition, and is added to the draft."""
    items = list(items)
    last_of = {name: index for index, (name, _) in enumerate(items)}
    subject_index = last_of.get(None, next(reversed(last_of.values()), None))
    defined, programs, subject, scope = {}, [], None, {}
    for index, (name, check) in enumerate(items):
        if name is None:
            term = draft.check_term(check)
            programs.append(term.meaning)
        else:
            defined[name] = draft.define(name, check)
        if index == subject_index:
            scope = draft.snapshot()
            subject = term if name is None else scope[name]
    return Cell(defined, programs, draft.rechecked(), subject, scope)


def no_term(example: str = "meas (H (new |0>))") -> HoqError:
    return HoqError(
        "syntax",
        "the program has no term",
        hint=f"end it with the term to evaluate, such as `{example}`.",
    )
