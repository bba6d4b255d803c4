"""`$name` for a gate or a circuit of Qiskit or Cirq: one constant, which keeps its parts."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hoqlab.frontend import limits
from hoqlab.frontend.parsing.library_gates import Composite, Matrix, Standard, Use
from hoqlab.frontend.text import Place, shorten
from hoqlab.hoq.expand import gate_expressions
from hoqlab.hoq.terms import Unitary
from hoqlab.quantum import gates
from hoqlab.quantum.gate_names import angle_text
from hoqlab.quantum.tensors import Array

_LONGEST_LABEL = 24
_ROUNDING = 1e-14


class LibraryGates:
    def __init__(self, place: Place, validate: Callable[[Array], Array]) -> None:
        self._place, self._validate = place, validate
        self._built: dict[object, Unitary] = {}

    def unitary(self, use: Use, variable: str) -> Unitary:
        inner = self._used(use)
        gate = gates.named(inner.gate, variable, self._place)
        return Unitary(gate, variable, gate, form=(inner,))

    def _used(self, use: Use) -> Unitary:
        if use.gate not in self._built:
            self._built[use.gate] = self._gate(use.gate)
        gate, form = self._built[use.gate].gate, list[str | Unitary]([self._built[use.gate]])
        if use.power == -1:
            gate, form = gates.dagger(gate), ["dagger(", *form, ")"]
        elif use.power != 1:
            limits.require_gate_length(gate.length * abs(use.power))
            gate, form = gates.power(gate, use.power), ["(", *form, f")^{use.power}"]
        for _ in range(use.controls):
            gate, form = gates.controlled(gate), ["ctrl(", *form, ")"]
        return Unitary(gate, None, gate, form=tuple(form))

    def _gate(self, part: Standard | Matrix | Composite) -> Unitary:
        if isinstance(part, Composite):
            return self._composite(part)
        if isinstance(part, Matrix):
            label = shorten(part.name, _LONGEST_LABEL)
            gate = gates.from_matrix(self._validate(part.entries), label)
            return Unitary(gate, None, gate)
        name, angles = part
        if not angles:
            return Unitary(gates.BUILT_IN[name], name, gates.BUILT_IN[name])
        gate = gates.euler(*angles) if name == "U" else gates.ROTATIONS[name](*angles)
        gate = replace(gate, name=f"{name}({', '.join(map(_angle, angles))})")
        return Unitary(gate, None, gate, form=(f"{name}({', '.join(map(repr, angles))})",))

    def _composite(self, whole: Composite) -> Unitary:
        uses = list(whole.uses)
        if abs(phase := math.remainder(whole.phase, math.tau)) > _ROUNDING:
            entries = np.exp(1j * phase) * np.eye(2)
            uses.append(Use(Matrix(f"global phase {_angle(phase)}", entries), (0,)))
        parts = [
            gate_expressions.placed(self._used(use), tuple(q + 1 for q in use.qubits), whole.qubits)
            for use in uses or [Use(Standard("I"), (0,))]
        ]
        gate = gates.sequence([each.gate for each in parts])
        limits.require_gate_length(gate.length)
        if whole.name and gate.length:
            gate = gates.named(gate, shorten(whole.name, _LONGEST_LABEL), self._place)
        return Unitary(gate, None, gate, form=("(", *gate_expressions.joined(parts, " ; "), ")"))


def _angle(angle: float) -> str:
    return angle_text(angle) or f"{angle:.4g}"
