"""Recursion that is not bounded by Python's stack.

Write the function as a generator that yields each recursive call, and run it with `unwind`:

>>> def triangle(n: int) -> Trampolined[int]:
...     return n + (yield triangle(n - 1)) if n else 0
>>> unwind(triangle(100_000))
5000050000

An exception leaves `unwind` at once: the suspended callers cannot catch it.
"""

from collections.abc import Generator, Iterable
from types import GeneratorType
from typing import Any, TypeAlias, TypeVar, cast

T = TypeVar("T")
Trampolined: TypeAlias = Generator[Any, Any, T]


def unwind(call: Trampolined[T]) -> T:
    calls: list[Trampolined[Any]] = [call]
    answer: Any = None
    while calls:
        try:
            calls.append(calls[-1].send(answer))
            answer = None
        except StopIteration as finished:
            calls.pop()
            answer = finished.value
    return cast(T, answer)


def gathered(calls: Iterable[Trampolined[T]]) -> Trampolined[list[T]]:
    """The results of the calls, made in turn. A comprehension cannot yield them."""
    results = []
    for call in calls:
        results.append((yield call))
    return results


def stream(call: Trampolined[T]) -> Generator[Any, None, T]:
    """Run a function as `unwind` does, and pass on the results that it yields on the way."""
    calls: list[Trampolined[Any]] = [call]
    answer: Any = None
    while calls:
        try:
            yielded, answer = calls[-1].send(answer), None
        except StopIteration as finished:
            calls.pop()
            answer = finished.value
        else:
            if isinstance(yielded, GeneratorType):
                calls.append(yielded)
            else:
                yield yielded
    return cast(T, answer)
