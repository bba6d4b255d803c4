"""Hash-consing: objects built from equal arguments are one object, so `is` compares them at once.

After Filliâtre and Conchon, "Type-Safe Modular Hash-Consing". The table is weak, so an object that
nobody else holds is forgotten.

>>> Shape("pair", Shape("x"), Shape("y")) is Shape("pair", Shape("x"), Shape("y"))
True
"""

from typing import Any
from weakref import WeakValueDictionary

_table: "WeakValueDictionary[tuple[object, ...], Any]" = WeakValueDictionary()


class _HashConsing(type):
    def __call__(cls, *arguments: Any) -> Any:
        key = (cls, arguments)
        if (known := _table.get(key)) is None:
            known = super().__call__(*arguments)
            known._created(arguments)
            known = _table.setdefault(key, known)
        return known


class Interned(metaclass=_HashConsing):
    """The base of a hash-consed class. Its constructor takes hashable, positional arguments."""

    __slots__ = ("__weakref__",)

    def _created(self, arguments: tuple[Any, ...]) -> None:
        """Runs once for each distinct object, after `__init__`."""


class Shape(Interned):
    """A token to compare trees by: `Shape(root, *the shapes of its parts)`."""

    __slots__ = ()

    def __init__(self, *key: object) -> None:
        pass
