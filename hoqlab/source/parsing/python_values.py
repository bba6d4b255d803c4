"""`$name`: a copy of a Python variable, as an array of complex numbers."""

import warnings
from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hoqlab.source.diagnostics import HoqError, Label, did_you_mean
from hoqlab.source.text import NOWHERE, Span, shorten


def copy_variable(
    name: str, names: Mapping[str, object], span: Span, most_entries: int
) -> NDArray[np.complex128]:
    if name not in names:
        known = (f"${key}" for key in names if isinstance(key, str))
        raise HoqError(
            "scope",
            f"there is no Python variable `{shorten(name)}`",
            Label(span, "read here"),
            hint=did_you_mean(f"${name}", known)
            or "set it in a Python cell first, or pass it in `names`.",
        )
    return copy_array(names[name], f"`${name}`", most_entries, span)


def copy_array(
    value: object, what: str, most_entries: int, span: Span = NOWHERE
) -> NDArray[np.complex128]:
    try:
        array = _as_array(value, most_entries)
    # The conversion runs the user's own code, which may raise at will.
    except Exception as failure:
        raise HoqError(
            "matrix",
            f"{what} is not a number or an array of numbers",
            Label(span, f"this is a Python `{type(value).__name__}`"),
            reason=f"{shorten(str(failure), 200).rstrip('.') or type(failure).__name__}.",
        ) from None
    if array is None:
        raise HoqError(
            "limit", f"{what} has more than {most_entries:,} entries", Label(span, "read here")
        )
    if not np.isfinite(array).all():
        raise HoqError("matrix", f"{what} holds NaN or infinity", Label(span, "read here"))
    array.flags.writeable = False
    return array


def _as_array(value: Any, most_entries: int) -> NDArray[np.complex128] | None:
    """None if the value is too large, which is found out before it is copied."""
    if _apparent_size(value) > most_entries:
        return None
    if hasattr(value, "dims") and hasattr(value, "full"):  # a QuTiP Qobj
        value = value.full()
    elif isinstance(getattr(value, "ket", None), np.ndarray):  # a pure state from an earlier run
        value = value.ket
    with warnings.catch_warnings(action="ignore"):
        array = np.asarray(value)
        if array.size > most_entries:
            return None
        if array.dtype.kind not in "biufcO" or (
            array.dtype.kind == "O" and not all(map(_is_number, array.flat))
        ):
            raise TypeError("NumPy does not read it as numbers")
        return np.array(array, dtype=np.complex128, order="C")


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
