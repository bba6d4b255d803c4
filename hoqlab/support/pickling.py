"""Pickling and copying at any depth.

`pickle` recurses, so it fails on a term that is nested a few hundred deep. A `Portable` object is
pickled after its parts, innermost first, and pickle's own memo then spares it the recursion.

That is all that plain data needs. A part that holds functions, cycles or caches defines
`__reduce__`, to say which call builds it again. For a method's result, `reproducible` does that.

>>> import hoqlab
>>> deep = hoqlab.run("new |0>" + " |> X" * 2_001 + " |> meas")
>>> pickle.loads(pickle.dumps(deep)).distribution
{'ff': 1.0}
"""

import io
import pickle
from collections.abc import Callable, Iterable
from enum import Enum
from functools import partial, wraps
from itertools import chain
from typing import Any, ParamSpec, Self, SupportsIndex, TypeVar

_PROTOCOL = 5
_PACKAGE = __name__.partition(".")[0]

_Arguments = ParamSpec("_Arguments")
_Made = TypeVar("_Made", bound="Portable")


class Portable:
    """A base for what users hold. `pickle`, `copy` and `deepcopy` all work on it at any depth."""

    __slots__ = ()

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        pickler = _Pickler(file := io.BytesIO())
        pickler.dump((pickler.parts_first(self), self))
        return _load, (file.getvalue(),)


class Immutable(Portable):
    """A base for objects that serve as their own copies, as a tuple of numbers does."""

    __slots__ = ()

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


def reproducible(make: Callable[_Arguments, _Made]) -> Callable[_Arguments, _Made]:
    """What the function or method gives is pickled as the call, which must always give the same."""

    @wraps(make)
    def remembering(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Made:
        made = make(*arguments, **options)
        vars(made)["_made_by"] = partial(remembering, *arguments, **options)
        return made

    return remembering


def _load(data: bytes) -> object:
    return pickle.loads(data)[1]


def _is_ours(part: object) -> bool:
    is_from_here = type(part).__module__.startswith(_PACKAGE) or isinstance(part, Portable)
    return is_from_here and not isinstance(part, type | Enum)


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, _PROTOCOL)
        self._reductions: dict[int, Any] = {}
        """Each object's reduction by its id: a second `__reduce__` might build other parts."""

    def reducer_override(self, part: object) -> Any:
        if id(part) in self._reductions:
            return self._reductions[id(part)]
        return _reduced(part) if isinstance(part, Portable) else NotImplemented

    def parts_first(self, root: object) -> list[object]:
        """This package's objects that the root holds, each after those that it holds."""
        order: list[object] = []
        seen = {id(root): root}  # It keeps them alive, so that no id is used twice.
        pending = [(root, iter(self._inside(root)))]
        while pending:
            for part in pending[-1][1]:
                if id(part) not in seen:
                    seen[id(part)] = part
                    pending.append((part, iter(self._inside(part))))
                    break
            else:
                done, _ = pending.pop()
                order += [done] * _is_ours(done)
        return order

    def _inside(self, part: object) -> Iterable[object]:
        if isinstance(part, dict):
            return chain(part, part.values())
        if isinstance(part, tuple | list | set | frozenset):
            return part
        if isinstance(part, partial):
            return part.func, part.args, part.keywords
        if not _is_ours(part):
            return ()
        self._reductions[id(part)] = reduction = _reduced(part)
        return tuple(reduction[:3])


def _reduced(part: object) -> Any:
    """The object's outer level: the call that made it, its own `__reduce__`, or Python's."""
    if made_by := getattr(part, "_made_by", None):
        return made_by, ()
    return object.__reduce_ex__(part, _PROTOCOL)
