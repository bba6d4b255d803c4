"""Long work reports as it goes, so that whoever waits can be told, or can call it off."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from time import monotonic

_PATIENCE, _INTERVAL = 1.0, 0.25

processor_time: Callable[[], float] = getattr(time, "thread_time", monotonic)
"""The seconds that this thread has worked. A browser has only the clock."""


@dataclass
class _Watcher:
    tell: Callable[[str], None]
    started: float
    next_time: float


_watcher: ContextVar[_Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched(tell: Callable[[str], None]) -> Iterator[None]:
    """Pass reports to `tell`, after the first second. A last, empty one says to clear them."""
    watcher = _Watcher(tell, now := monotonic(), now + _PATIENCE)
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
        if watcher.next_time > now + _PATIENCE:
            tell("")


class TooMuchWork(Exception):
    pass


@dataclass
class _Allowance:
    reports: int
    deadline: float


_allowance: ContextVar[_Allowance | None] = ContextVar("allowance", default=None)


@contextmanager
def allowance(reports: int, seconds: float) -> Iterator[None]:
    """Past so many reports, or so much of the processor's time, the next raises `TooMuchWork`."""
    token = _allowance.set(_Allowance(reports, processor_time() + seconds))
    try:
        yield
    finally:
        _allowance.reset(token)


def report(doing: str, done: int, of: int | None = None) -> None:
    """Cheap enough to call once in every hundred microseconds of work."""
    if left := _allowance.get():
        left.reports -= 1
        if left.reports < 0 or processor_time() > left.deadline:
            raise TooMuchWork
    watcher = _watcher.get()
    if watcher and (now := monotonic()) > watcher.next_time:
        watcher.next_time = now + _INTERVAL
        amount = f"{done:,}" if of is None else f"{done:,} of {of:,}"
        watcher.tell(f"{doing}: {amount} ({now - watcher.started:.0f} s)")
