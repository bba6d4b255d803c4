"""Telling whoever waits that long work is going on. Work of under a second says nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from time import monotonic

_PATIENCE, _INTERVAL = 1.0, 0.25


@dataclass
class _Watcher:
    tell: Callable[[str], None]
    started: float
    next_time: float


_watcher: ContextVar[_Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched(tell: Callable[[str], None]) -> Iterator[None]:
    """Pass reports to `tell`. If there were any, a last, empty one says to clear them."""
    watcher = _Watcher(tell, now := monotonic(), now + _PATIENCE)
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
        if watcher.next_time > now + _PATIENCE:
            tell("")


def report(doing: str, done: int, of: int | None = None) -> None:
    """Cheap enough to call once in every hundred microseconds of work."""
    watcher = _watcher.get()
    if watcher and (now := monotonic()) > watcher.next_time:
        watcher.next_time = now + _INTERVAL
        amount = f"{done:,}" if of is None else f"{done:,} of {of:,}"
        watcher.tell(f"{doing}: {amount} ({now - watcher.started:.0f} s)")
