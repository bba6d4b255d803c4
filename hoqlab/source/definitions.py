"""Definitions that last across cells, for any calculus.

A definition keeps the means to check itself again. When a name is redefined, those that use it go
stale, and are checked again when next needed. One that no longer checks is kept, as broken.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

from hoqlab.source.diagnostics import HoqError, Label, headline
from hoqlab.source.text import Span

Meaning = TypeVar("Meaning")
LookUp: TypeAlias = Callable[[str, Span], Meaning | None]
Check: TypeAlias = Callable[[LookUp[Meaning]], Meaning]


@dataclass(frozen=True)
class _Entry(Generic[Meaning]):
    check: Check[Meaning]
    uses: frozenset[str]
    meaning: Meaning | HoqError


class Definitions(Generic[Meaning]):
    def __init__(self, cycle_hint: str) -> None:
        self._cycle_hint = cycle_hint
        self._entries: dict[str, _Entry[Meaning]] = {}
        self._users: dict[str, set[str]] = {}
        self._stale: set[str] = set()
        self._followed: set[str] = set()

    def draft(self) -> "Definitions[Meaning]":
        """A copy for a cell to work on, so that a cell that fails changes nothing."""
        draft: Definitions[Meaning] = Definitions(self._cycle_hint)
        draft._entries = dict(self._entries)
        draft._users = {name: set(users) for name, users in self._users.items()}
        draft._stale = set(self._stale)
        return draft

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def define(self, name: str, check: Check[Meaning]) -> Meaning:
        self._make_users_stale(name)
        uses: set[str] = set()

        def look_up(used: str, span: Span) -> Meaning | None:
            uses.add(used)
            if used == name or not self._refresh(used, avoiding=name):
                raise self._cycle(name, used, span)
            return self.look_up(used, span)

        meaning = check(look_up)
        for used in self._entries[name].uses if name in self._entries else ():
            self._users[used].discard(name)
        for used in uses:
            self._users.setdefault(used, set()).add(name)
        self._entries[name] = _Entry(check, frozenset(uses), meaning)
        self._stale.discard(name)
        self._followed.discard(name)
        return meaning

    def look_up(self, name: str, span: Span) -> Meaning | None:
        if name not in self._entries:
            return None
        meaning = self.meaning(name)
        if isinstance(meaning, HoqError):
            raise _broken(name, span, meaning)
        return meaning

    def meaning(self, name: str) -> Meaning | HoqError:
        """What the name means now, or why it no longer checks."""
        self._refresh(name)
        return self._entries[name].meaning

    def followers(self) -> dict[str, Meaning | HoqError]:
        """The definitions that this draft has checked again, because one that they use changed."""
        affected = self._followed | self._stale
        return {name: self.meaning(name) for name in self._entries if name in affected}

    def _make_users_stale(self, name: str) -> None:
        pending = [name]
        while pending:
            users = self._users.get(pending.pop(), set()) - self._stale
            self._stale |= users
            pending.extend(users)

    def _refresh(self, name: str, avoiding: str | None = None) -> bool:
        """Check stale definitions again, used before user. False if they lead to `avoiding`."""
        pending = [name]
        while pending:
            if pending[-1] not in self._stale:
                pending.pop()
                continue
            entry = self._entries[pending[-1]]
            if avoiding in entry.uses:
                return False
            if waiting := entry.uses & self._stale:
                pending.extend(waiting)
            else:
                self._check_again(pending.pop(), entry)
        return True

    def _check_again(self, name: str, entry: _Entry[Meaning]) -> None:
        meaning: Meaning | HoqError
        try:
            meaning = entry.check(self.look_up)
        except HoqError as error:
            meaning = error.with_traceback(None)
        self._entries[name] = _Entry(entry.check, entry.uses, meaning)
        self._stale.discard(name)
        self._followed.add(name)

    def _cycle(self, name: str, used: str, span: Span) -> HoqError:
        return HoqError(
            "scope",
            f"`{name}` is defined in terms of itself",
            Label(span, "used in its own definition" if used == name else f"this uses `{name}`"),
            reason="a definition only abbreviates a term, so it cannot contain itself.",
            hint=self._cycle_hint,
        )


def _broken(name: str, span: Span, cause: HoqError) -> HoqError:
    return HoqError(
        cause.kind,
        f"`{name}` no longer checks",
        Label(span, "used here"),
        reason=f"a name that it uses was redefined, and now it has a {headline(cause)}.",
        hint=f"run the cell that defines `{name}` to see the place, and mend it.",
    )
