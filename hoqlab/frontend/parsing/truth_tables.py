"""The `$f` of an oracle: a Python function or table from n-bit numbers to m-bit numbers."""

import pickle
from collections.abc import Callable, Mapping
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.python_values import copy_variable, python_variable
from hoqlab.frontend.text import Span, counted, shorten
from hoqlab.support import progress


class TruthTable:
    """An oracle's values. A function is called when a number of bits is first asked for."""

    def __init__(
        self, variable: str | None, values: Callable[[int], Any] | NDArray[np.complex128] | None
    ) -> None:
        self.variable, self._values = variable, values
        self._tables: dict[tuple[int, int], NDArray[np.intp]] = {}

    def __getstate__(self) -> dict[str, object]:
        """A `lambda` cannot be pickled, but the tables that it has given can."""
        try:
            pickle.dumps(self._values)
        except Exception:
            return vars(self) | {"_values": None}
        return vars(self)

    def on(self, bits: int, outputs: int, span: Span) -> NDArray[np.intp]:
        """The value at each number of so many `bits`. Each must fit in `outputs` bits."""
        if (bits, outputs) not in self._tables:
            self._tables[bits, outputs] = self._tabulate(bits, outputs, span)
        return self._tables[bits, outputs]

    def permutation(self, bits: int, span: Span) -> NDArray[np.intp]:
        images = self.on(bits, bits, span)
        if (counts := np.bincount(images)).max() > 1:
            first, second = np.flatnonzero(images == counts.argmax())[:2]
            raise HoqError(
                "matrix",
                f"{self._what} is not a permutation",
                Marker(span, f"it gives {counts.argmax()} at both {first} and {second}"),
                reason="a gate can be undone, so no two inputs may have the same output.",
                hint="`oracle($f, n, m)` takes any function, since it keeps the input.",
            )
        return images

    @property
    def _what(self) -> str:
        return f"`{self.variable}`" if self.variable else "this table"

    def _tabulate(self, bits: int, outputs: int, span: Span) -> NDArray[np.intp]:
        what, values = self._what, self._values
        if values is None:
            hint = "run the cell that reads it again."
            raise HoqError("scope", f"the function {what} was not saved", Marker(span), hint=hint)
        if not callable(values) and values.shape != (2**bits,):
            raise HoqError(
                "matrix",
                f"a table for {counted(bits, 'bit')} is a list of {2**bits:,} values",
                Marker(span, f"{what} has shape {values.shape}"),
            )
        with limits.room_for(2**bits):
            table = np.empty(2**bits, dtype=np.intp)
        for argument in range(len(table)):
            if argument % 1_024 == 0:
                progress.report("Values of the oracle's function", argument, len(table))
            try:
                value = values(argument) if callable(values) else values[argument]
            except Exception as failure:  # The user's own code may raise at will.
                raise HoqError(
                    "matrix",
                    f"{what} has no value at {argument}",
                    Marker(span),
                    reason=f"{type(failure).__name__}: {shorten(str(failure), 200).rstrip('.')}.",
                    hint=f"it takes one number, from 0 to {len(table) - 1:,}.",
                ) from None
            number: Any = value if isinstance(value, Number | np.bool_) else -1
            if number.imag or number.real % 1 or not 0 <= number.real < 2**outputs:
                shown = f"{value.real:g}" if isinstance(value, complex) else repr(value)
                wanted = "a bit" if outputs == 1 else f"a number of {outputs} bits"
                raise HoqError(
                    "matrix",
                    f"{what} gives `{shorten(shown)}` at {argument}, which is not {wanted}",
                    Marker(span),
                    hint="each value must be 0, 1, `False` or `True`."
                    if outputs == 1
                    else f"each value must be a whole number from 0 to {2**outputs - 1:,}.",
                )
            table[argument] = int(number.real)
        return table


def read_table(name: str, names: Mapping[str, object], span: Span, most_entries: int) -> TruthTable:
    value = python_variable(name, names, span)
    if isinstance(value, Mapping):
        return TruthTable(f"${name}", dict(value).__getitem__)
    if callable(value):
        return TruthTable(f"${name}", value)
    return TruthTable(f"${name}", copy_variable(name, names, span, most_entries).array)
