"""The hook through which an object displays itself. `hoqlab.draw` fills it in."""

from collections.abc import Callable
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from hoqlab.support.pickling import Immutable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_painters: dict[tuple[type, str], Callable[..., Any]] = {}
_waiting: list[tuple[str, Callable[[], None]]] = []


def register(subject: type, **painters: Callable[..., Any]) -> None:
    """Name the function that paints a class of object in each form: `text`, `html`, `svg`, …"""
    for form, painter in painters.items():
        _painters[subject, form] = painter


def register_later(package: str, register_its_painters: Callable[[], None]) -> None:
    """Put off registering a package's painters, and so importing it, until one is needed."""
    _waiting.append((f"{package}.", register_its_painters))


def paint(subject: object, form: str, **options: Any) -> Any:
    for entry in [each for each in _waiting if f"{type(subject).__module__}.".startswith(each[0])]:
        entry[1]()
        with suppress(ValueError):  # The thread that records explorers may have been quicker.
            _waiting.remove(entry)
    for ancestor in type(subject).__mro__:
        if (ancestor, form) in _painters:
            return _painters[ancestor, form](subject, **options)
    forms = sorted(name for owner, name in _painters if isinstance(subject, owner))
    raise ValueError(f"this has no {form} form. Its forms are: {', '.join(forms)}")


class Displayed(Immutable):
    """A public object that shows, as text and in a notebook, the private data behind it."""

    def _subject(self) -> object:
        return self

    def __repr__(self) -> str:
        return str(paint(self._subject(), "text"))

    def _repr_html_(self) -> str:
        """The HTML that a notebook shows."""
        return str(paint(self._subject(), "html"))

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return dict(paint(self, "bundle"))


class Drawn(Displayed):
    """A displayed object that also gives its picture, for a page or a slide."""

    def svg(self) -> str:
        """The picture, as the text of an SVG file."""
        return str(paint(self._subject(), "svg"))

    def figure(self) -> "Figure":
        """The picture, as a matplotlib figure."""
        return cast("Figure", paint(self._subject(), "figure"))

    def save(self, path: str | PathLike[str]) -> None:
        """Write a file in the form that its name ends in: .svg .tikz .tex .dot .pdf or .png."""
        file = Path(path).expanduser()
        forms = {".svg": "svg", ".tikz": "tikz", ".tex": "latex", ".dot": "graphviz"}
        if (suffix := file.suffix.lower()) in forms:
            file.write_text(str(paint(self._subject(), forms[suffix])), encoding="utf-8")
        elif suffix in (".pdf", ".png"):
            self.figure().savefig(file, dpi=200)
        else:
            raise ValueError(f"the name {file.name!r} must end in {', '.join(forms)}, .pdf or .png")


class Picture(Drawn):
    """A view that shows itself in a notebook, and gives itself in other forms for slides."""

    def __init__(self, subject: object) -> None:
        self._shown = subject

    def _subject(self) -> object:
        return self._shown

    def tikz(self) -> str:
        """The picture as a `tikzpicture`, which needs the packages tikz and amssymb."""
        return str(paint(self._shown, "tikz"))

    def latex(self) -> str:
        """A derivation or a run as a formula for amsmath and amssymb. Others give `tikz()`."""
        return str(paint(self._shown, "latex"))

    def graphviz(self) -> Any:
        """The `graphviz.Digraph` of a tree or a net."""
        return paint(self._shown, "graphviz")
