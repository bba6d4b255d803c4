"""Types of which equal ones are one object, so that comparing them never walks them."""

from typing import Any, ClassVar, Self
from weakref import WeakValueDictionary

from hoqlab.source import limits
from hoqlab.source.diagnostics import HoqError

_built: "WeakValueDictionary[tuple[object, ...], Any]" = WeakValueDictionary()


class _BuiltOnce(type):
    def __call__(cls, *parts: Any) -> Any:
        known = _built.get((cls, *parts))
        if known is None:
            known = super().__call__(*parts)
            known._measure([part for part in parts if isinstance(part, InternedType)])
            _built[cls, *parts] = known
        return known


class InternedType(metaclass=_BuiltOnce):
    _MOST_PARTS: ClassVar[int] = limits.TYPE_SIZE
    _DEEPEST: ClassVar[int] = limits.TYPE_SIZE

    def _measure(self, parts: list["InternedType"]) -> None:
        self._size: int = 1 + sum(part._size for part in parts)
        self._depth: int = 1 + max((part._depth for part in parts), default=0)
        self._require_room(self._size, self._depth)

    @classmethod
    def _require_room(cls, size: int, depth: int = 1) -> None:
        if size > cls._MOST_PARTS:
            raise HoqError("limit", f"a type has more than {cls._MOST_PARTS:,} parts")
        if depth > cls._DEEPEST:
            raise HoqError("limit", f"a type is nested more than {cls._DEEPEST:,} deep")

    def __deepcopy__(self, memo: object) -> Self:
        return self
