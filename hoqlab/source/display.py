"""The hook through which an object displays itself. `hoqlab.draw` fills it in."""

from collections.abc import Callable
from typing import Any

_painters: dict[tuple[type, str], Callable[..., Any]] = {}


def register(subject: type, **painters: Callable[..., Any]) -> None:
    """Name the function that paints a class of object in each form: `text`, `html`, `svg`, …"""
    for form, painter in painters.items():
        _painters[subject, form] = painter


def paint(subject: object, form: str, **options: Any) -> Any:
    for ancestor in type(subject).__mro__:
        if (ancestor, form) in _painters:
            return _painters[ancestor, form](subject, **options)
    raise TypeError(f"a {type(subject).__name__} has no {form} form")


class Displayed:
    """A public object that shows, as text and in a notebook, the private data behind it."""

    def _subject(self) -> object:
        return self

    def __repr__(self) -> str:
        return str(paint(self._subject(), "text"))

    def _repr_html_(self) -> str:
        return str(paint(self._subject(), "html"))
