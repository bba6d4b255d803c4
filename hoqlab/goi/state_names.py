"""Letters for the states of a picture. Different states never share one.

>>> from hoqlab.quantum.register import Ket
>>> name = StateNames()
>>> name(Ket("0")), name(Ket("1").with_trace(0.25)), name(Ket("0").with_trace(0.75))
('ρ', 'σ/4', '¾ ρ')
"""

from collections.abc import Hashable

import numpy as np

from hoqlab.quantum.notation import real, subscript
from hoqlab.quantum.register import Register
from hoqlab.quantum.tensors import Array

_LETTERS = "ρστ"
_MOST_COMPARED = 2**16
"""The most entries of a state that is compared with others. A larger one gets its own letter."""


class StateNames:
    def __init__(self) -> None:
        self._letters: dict[Hashable, str] = {}
        self._matrices: dict[bytes, int] = {}

    def __call__(self, state: Register) -> str:
        """The state as a share of a letter, which stands for a state of trace 1."""
        letter, trace = self.letter(state), state.trace
        parts = round(1 / trace) if trace > 1e-9 else 0
        if parts and abs(trace * parts - 1) < 1e-12:
            return letter if parts == 1 else f"{letter}/{parts}"
        return f"{real(trace)} {letter}"

    def letter(self, state: Register) -> str:
        count = len(self._letters)
        unused = _LETTERS[count] if count < len(_LETTERS) else f"ρ{subscript(count + 1)}"
        return self._letters.setdefault(_key(state), unused)

    def of_matrix(self, matrix: Array) -> str:
        """The name of a gate that is written as a large matrix: U, U₂, U₃ and so on."""
        number = self._matrices.setdefault(matrix.tobytes(), len(self._matrices) + 1)
        return "U" + subscript(number) * (number > 1)


def _key(state: Register) -> Hashable:
    if state.entries > _MOST_COMPARED:
        return state
    data = state.data
    if state.is_pure:  # One column of the matrix says all, and has no global phase.
        data = data * data[np.abs(data).round(6).argmax()].conj()
    return data.ndim, (data.round(10) + 0).tobytes()
