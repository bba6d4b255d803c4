"""`$name`: a copy of a Python variable, as an array of complex numbers or as a gate's parts."""

import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral, Number
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hoqlab.frontend.diagnostics import HoqError, Marker, did_you_mean
from hoqlab.frontend.parsing import libraries
from hoqlab.frontend.parsing.library_gates import Matrix, Use
from hoqlab.frontend.text import NOWHERE, Span, shorten


class PythonValue(NamedTuple):
    array: NDArray[np.complex128]
    note: str | None = None
    """What the reader should know about the order of its qubits."""
    whole: int | None = None
    """The value, if it is an integer, which a complex number might not hold exactly."""


class PythonGate(NamedTuple):
    parts: Use
    note: str | None


def python_variable(name: str, names: Mapping[str, object], span: Span) -> object:
    if name not in names:
        known = (f"${key}" for key in names if isinstance(key, str))
        raise HoqError(
            "scope",
            f"there is no Python variable `{shorten(name)}`",
            Marker(span, "read here"),
            hint=did_you_mean(f"${name}", known)
            or "set it in a Python cell first, or pass it in `names`.",
        )
    return names[name]


def copy_gate(
    name: str, names: Mapping[str, object], span: Span, most_entries: int
) -> PythonGate | None:
    """None unless it is a gate with parts. Then `copy_variable` reads it, or says what is wrong."""
    value = python_variable(name, names, span)
    try:
        with warnings.catch_warnings(action="ignore"):
            export = libraries.export(value)
            if not (export and export.parts):
                return None
            parts = export.parts(most_entries)
    except HoqError as error:
        error._markers = (Marker(span, "read here"),)
        raise
    except Exception:  # The user's own code may raise at will.
        return None
    if not parts.qubits or (isinstance(parts.gate, Matrix) and parts[2:] == (0, 1)):
        return None
    return PythonGate(parts, export.note and export.note.format(name=name))


def copy_variable(
    name: str, names: Mapping[str, object], span: Span, most_entries: int
) -> PythonValue:
    value = python_variable(name, names, span)
    array, note, _ = _copy(value, f"`${name}`", most_entries, span)
    if array.ndim == 2 and array.shape[0] == 1 < array.shape[1]:
        if getattr(value, "isbra", False):
            raise HoqError(
                "matrix",
                f"`${name}` is a bra",
                Marker(span, "read here"),
                hint=f"a state is a ket: pass `{name}.dag()`.",
            )
        if libraries.is_sparse(value):  # A sparse matrix holds a list of amplitudes as one row.
            array = array[0]
    whole = int(value) if isinstance(value, Integral) else None
    return PythonValue(array, note and note.format(name=name), whole)


def copy_array(value: object, what: str, most_entries: int) -> NDArray[np.complex128]:
    """A copy of an argument of a Python function. `what` names it in errors."""
    return _copy(value, what, most_entries, NOWHERE).array


def _copy(value: object, what: str, most_entries: int, span: Span) -> PythonValue:
    kind = "class" if isinstance(value, type) else f"`{type(value).__name__}`"
    marker = Marker(span, f"this is a Python {kind}")
    try:
        copy = _convert(value, most_entries)
    except libraries.NotAnArray as refusal:
        raise HoqError("matrix", f"{what} is {refusal.nature}", marker, hint=refusal.hint) from None
    # The conversion runs the user's own code, which may raise at will.
    except Exception as failure:
        raise HoqError(
            "matrix",
            f"{what} is not a number or an array of numbers",
            marker,
            reason=f"{shorten(str(failure), 200).rstrip('.') or type(failure).__name__}.",
            hint="call it, and pass what it returns." if callable(value) else None,
        ) from None
    if copy is None:
        raise HoqError(
            "limit", f"{what} has more than {most_entries:,} entries", Marker(span, "read here")
        )
    if not np.isfinite(copy.array).all():
        raise HoqError("matrix", f"{what} holds NaN or infinity", Marker(span, "read here"))
    copy.array.flags.writeable = False
    return copy


def _convert(value: Any, most_entries: int) -> PythonValue | None:
    """The copy, or None if the value is too large, which is found out before it is copied."""
    with warnings.catch_warnings(action="ignore"):
        export = libraries.export(value) or libraries.Export(lambda: _own_numbers(value))
        if max(export.entries, _apparent_size(value)) > most_entries:
            return None
        array = np.asarray(export.numbers())
        if array.size > most_entries:
            return None
        if array.dtype.kind not in "biufcO" or (
            array.dtype.kind == "O" and not all(map(_is_number, array.flat))
        ):
            raise TypeError("NumPy does not read it as numbers")
        return PythonValue(np.array(array, dtype=np.complex128, order="C"), export.note)


def _own_numbers(value: Any) -> Any:
    if hasattr(value, "dims") and hasattr(value, "full"):  # anything that acts like a `Qobj`
        return value.full()
    ket = getattr(value, "ket", None)  # a pure state from an earlier run
    return ket if isinstance(ket, np.ndarray) else value


def _is_number(entry: object) -> bool:
    return isinstance(entry, Number) or hasattr(entry, "__complex__")


def _apparent_size(value: Any) -> int:
    size = 1
    for _ in range(3):
        if not isinstance(value, Sequence) or not value:
            break
        size, value = size * len(value), value[0]
    shape = getattr(value, "shape", ())
    return size * int(np.prod(shape, dtype=object)) if isinstance(shape, tuple) else size
