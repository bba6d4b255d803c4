"""What the types of all three calculi share: equal ones are one object, and none is too large."""

from typing import Any, ClassVar

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.support.interning import Interned
from hoqlab.support.pickling import Immutable


class InternedType(Interned, Immutable):
    _MOST_PARTS: ClassVar[int] = limits.TYPE_SIZE
    _DEEPEST: ClassVar[int] = limits.TYPE_SIZE

    def _created(self, arguments: tuple[Any, ...]) -> None:
        self._arguments = arguments
        parts = [each for each in arguments if isinstance(each, InternedType)]
        self._size: int = 1 + sum(part._size for part in parts)
        self._depth: int = 1 + max((part._depth for part in parts), default=0)
        self._require_room(self._size, self._depth)

    @classmethod
    def _require_room(cls, size: int, depth: int = 1) -> None:
        if size > cls._MOST_PARTS:
            raise HoqError("limit", f"a type has more than {cls._MOST_PARTS:,} parts")
        if depth > cls._DEEPEST:
            raise HoqError("limit", f"a type is nested more than {cls._DEEPEST:,} deep")

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle through the constructor, so that equal types are one object after loading too."""
        return type(self), self._arguments
