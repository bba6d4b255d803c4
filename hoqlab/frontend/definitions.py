"""Definitions that last across cells, for any calculus.

A definition keeps the function that checks it. When a name is redefined, the definitions that use
it go stale, and are checked again when next needed. If one then fails, its error is kept in place
of its meaning.

A cell's *setting* is Hoq's dialect, or Lambda-S*'s ring. A definition that was made in one setting
and is used in another is checked again there.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker, due_to_setting, headline
from hoqlab.frontend.text import Span

Meaning = TypeVar("Meaning")
LookUp: TypeAlias = Callable[[str, Span], Meaning | None]
Check: TypeAlias = Callable[[LookUp[Meaning], Any], Meaning]


class Item(NamedTuple, Generic[Meaning]):
    """A checked term or definition."""

    meaning: Meaning
    free_names: frozenset[str]
    """All the names that it looked up, whether they are definitions or built in."""


@dataclass(frozen=True)
class _Entry(Generic[Meaning]):
    check: Check[Meaning]
    setting: Any
    uses: frozenset[str]
    meaning: Meaning | HoqError


class Definitions(Generic[Meaning]):
    """A table from names to meanings. A meaning is whatever a calculus's checker returns."""

    def __init__(self, cycle_hint: str) -> None:
        self._cycle_hint = cycle_hint
        self._entries: dict[str, _Entry[Meaning]] = {}
        self._users: dict[str, set[str]] = {}
        self._stale: set[str] = set()
        self._rechecked: set[str] = set()
        self._in_other_settings: dict[tuple[str, Any], Meaning | HoqError] = {}
        self.setting: Any = None

    def draft(self, setting: Any = None) -> "Definitions[Meaning]":
        """A copy for a cell to work on, so that a cell that fails changes nothing."""
        draft: Definitions[Meaning] = Definitions(self._cycle_hint)
        draft._entries = dict(self._entries)
        draft._users = {name: set(users) for name, users in self._users.items()}
        draft._stale = set(self._stale)
        draft._in_other_settings, draft.setting = dict(self._in_other_settings), setting
        return draft

    @contextmanager
    def drafting(self, setting: Any = None) -> Iterator["Definitions[Meaning]"]:
        """A draft whose definitions are kept if the block raises no error."""
        draft = self.draft(setting)
        with limits.room_for(), limits.without_cycle_collection():
            yield draft
        vars(self).update(vars(draft))

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def snapshot(self) -> dict[str, Item[Meaning]]:
        """The definitions that check, as they now stand."""
        return {
            name: Item(entry.meaning, entry.uses)
            for name, entry in self._entries.items()
            if not isinstance(entry.meaning, HoqError)
        }

    def check_term(self, check: Check[Meaning]) -> Item[Meaning]:
        uses: set[str] = set()

        def look_up(used: str, span: Span) -> Meaning | None:
            uses.add(used)
            return self.look_up(used, span)

        return Item(check(look_up, self.setting), frozenset(uses))

    def define(self, name: str, check: Check[Meaning]) -> Meaning:
        self._make_users_stale(name)
        if name in self._entries or name in self._users:
            self._in_other_settings.clear()
        uses: set[str] = set()

        def look_up(used: str, span: Span) -> Meaning | None:
            uses.add(used)
            if used == name or not self._refresh(used, avoiding=name):
                raise self._cycle(name, used, span)
            return self.look_up(used, span)

        meaning = check(look_up, self.setting)
        for used in self._entries[name].uses if name in self._entries else ():
            self._users[used].discard(name)
        for used in uses:
            self._users.setdefault(used, set()).add(name)
        self._entries[name] = _Entry(check, self.setting, frozenset(uses), meaning)
        self._stale.discard(name)
        self._rechecked.discard(name)
        return meaning

    def look_up(self, name: str, span: Span) -> Meaning | None:
        return self._look_up_in(self.setting, name, span)

    def _look_up_in(self, setting: Any, name: str, span: Span) -> Meaning | None:
        if name not in self._entries:
            return None
        meaning, origin = self.meaning(name), self._entries[name].setting
        if isinstance(meaning, HoqError):
            raise _broken(name, span, meaning)
        if origin != setting and isinstance(meaning := self._meaning_in(setting, name), HoqError):
            raise due_to_setting(_refused_in_setting(name, span, meaning, origin, setting))
        return meaning

    def _meaning_in(self, setting: Any, name: str) -> Meaning | HoqError:
        """Check a definition in another setting than its own, after those that it uses."""
        pending = [name]
        while pending:
            entry = self._entries.get(used := pending.pop())
            if not entry or entry.setting == setting or (used, setting) in self._in_other_settings:
                continue
            waiting = [
                each
                for each in entry.uses & self._entries.keys()
                if self._entries[each].setting != setting
                and (each, setting) not in self._in_other_settings
            ]
            if waiting:
                pending += [used, *waiting]
            else:
                self._in_other_settings[used, setting] = self._meaning_or_error(entry, setting)
        return self._in_other_settings[name, setting]

    def meaning(self, name: str) -> Meaning | HoqError:
        """What the name means now, or why it no longer checks."""
        self._refresh(name)
        return self._entries[name].meaning

    def rechecked(self) -> dict[str, Meaning | HoqError]:
        """The definitions that this draft has checked again, because one that they use changed."""
        affected = self._rechecked | self._stale
        return {name: self.meaning(name) for name in self._entries if name in affected}

    def _make_users_stale(self, name: str) -> None:
        pending = [name]
        while pending:
            users = self._users.get(pending.pop(), set()) - self._stale
            self._stale |= users
            pending.extend(users)

    def _refresh(self, name: str, avoiding: str | None = None) -> bool:
        """Check the name again if it is stale, after the stale definitions that it uses.

        Return False if one of them uses `avoiding`, which would make a cycle.
        """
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

    def _meaning_or_error(self, entry: _Entry[Meaning], setting: Any) -> Meaning | HoqError:
        try:
            return entry.check(partial(self._look_up_in, setting), setting)
        except HoqError as error:
            return error.with_traceback(None)

    def _check_again(self, name: str, entry: _Entry[Meaning]) -> None:
        self._entries[name] = replace(entry, meaning=self._meaning_or_error(entry, entry.setting))
        self._stale.discard(name)
        self._rechecked.add(name)

    def _cycle(self, name: str, used: str, span: Span) -> HoqError:
        return HoqError(
            "scope",
            f"`{name}` is defined in terms of itself",
            Marker(span, "used in its own definition" if used == name else f"this uses `{name}`"),
            reason="a definition only abbreviates a term, so it cannot contain itself.",
            hint=self._cycle_hint,
        )


def _broken(name: str, span: Span, cause: HoqError) -> HoqError:
    return HoqError(
        cause.kind,
        f"`{name}` no longer checks",
        Marker(span, "used here"),
        reason=f"a name that it uses was redefined, and now it has a {headline(cause)}.",
        hint=f"run the cell that defines `{name}` to see the place, and mend it.",
    )


def _refused_in_setting(
    name: str, span: Span, cause: HoqError, origin: object, here: object
) -> HoqError:
    return HoqError(
        cause.kind,
        f"`{name}` does not check in {here}",
        Marker(span, "used here"),
        reason=f"it was defined in {origin}, which allows it. "
        f"In {here} it has a {headline(cause)}.",
        hint="copy its definition into this cell to see the place.",
    )
