"""Long work reports as it goes, so that whoever waits can be told, or can call it off."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from time import monotonic

_PATIENCE, _INTERVAL = 1.0, 0.25
_REPORT_EVERY = 64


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
    """A job has spent all of its `Work`, and has no error of its own to say so."""


class Work:
    """The work that one job may do, counted in its own unit, so the same on any machine.

    >>> work = Work(3)
    >>> work.spend(2)
    >>> work.left
    1
    >>> work.spend(2)
    Traceback (most recent call last):
    hoqlab.support.progress.TooMuchWork
    """

    __slots__ = ("_doing", "_refusal", "done", "most")

    def __init__(
        self, most: int, doing: str = "", refusal: Callable[[], BaseException] = TooMuchWork
    ) -> None:
        """`doing`, such as "Steps", makes it report its progress. `refusal` makes its error."""
        self.most, self.done = most, 0
        self._doing, self._refusal = doing, refusal

    @property
    def left(self) -> int:
        return self.most - self.done

    def count(self, amount: int = 1) -> None:
        """Add to the work done, for a job that looks at `left` and stops by itself."""
        self.done += amount
        if self._doing and self.done % _REPORT_EVERY < amount:
            report(self._doing, self.done, self.most)

    def spend(self, amount: int = 1) -> None:
        """Add to the work done, and raise the refusal if that is too much."""
        self.count(amount)
        if self.done > self.most:
            raise self._refusal()


_enclosing: ContextVar[Work | None] = ContextVar("enclosing", default=None)


@contextmanager
def within(work: Work) -> Iterator[None]:
    """Spend from `work` whatever the block reports. `work` itself must not report."""
    token = _enclosing.set(work)
    try:
        yield
    finally:
        _enclosing.reset(token)


def report(doing: str, done: int, of: int | None = None, cost: int = 1) -> None:
    """Say how far a job is. `cost` is the work since its last report, in units of about 0.1 ms."""
    if work := _enclosing.get():
        work.spend(cost)
    watcher = _watcher.get()
    if watcher and (now := monotonic()) > watcher.next_time:
        watcher.next_time = now + _INTERVAL
        amount = f"{done:,}" if of is None else f"{done:,} of {of:,}"
        watcher.tell(f"{doing}: {amount} ({now - watcher.started:.0f} s)")
