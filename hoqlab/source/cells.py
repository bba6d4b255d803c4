"""A cell of any calculus: its items, checked in order against the definitions made so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Generic, Protocol

from hoqlab.source.definitions import Check, Definitions, Meaning
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.text import Source, Span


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
    notes: list[str] = field(default_factory=list)

    @property
    def subject(self) -> Meaning | None:
        """What a view is about: the last term or, if there is none, the last definition."""
        return next(reversed(self.programs or self.defined.values()), None)


def check_items(
    items: Iterable[tuple[str | None, Check[Meaning]]], draft: Definitions[Meaning]
) -> Cell[Meaning]:
    """Check the items in order. One with a name is a definition, and is added to the draft."""
    defined, programs = {}, []
    for name, check in items:
        if name is None:
            programs.append(check(draft.look_up, draft.setting))
        else:
            defined[name] = draft.define(name, check)
    return Cell(defined, programs, draft.rechecked())


def no_term(example: str = "meas (H (new |0>))") -> HoqError:
    return HoqError(
        "syntax",
        "the program has no term",
        hint=f"end it with the term to evaluate, such as `{example}`.",
    )
