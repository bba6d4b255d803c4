"""The parts of a Qiskit or Cirq gate as Hoq text. They are the parts that `$c` is made of."""

import math
from collections.abc import Sequence

from hoqlab.exchange.gate_items import GateItems, GateText, angle_text
from hoqlab.exchange.instructions import Apply
from hoqlab.frontend.parsing.library_gates import Composite, Matrix, Standard, Use


class LibraryText:
    def __init__(self, items: GateItems) -> None:
        self._items = items
        self._texts: dict[object, GateText] = {}

    def applied(self, whole: Composite, qubits: Sequence[int]) -> list[Apply]:
        """The instructions that do a gate's parts on these qubits, but for its global phase."""
        return [Apply(self._used(use), tuple(qubits[q] for q in use.qubits)) for use in whole.uses]

    def _used(self, use: Use) -> GateText:
        if use.gate not in self._texts:
            self._texts[use.gate] = self._text(use.gate, len(use.qubits) - use.controls)
        text = self._texts[use.gate].power(use.power)
        for _ in range(use.controls):
            text = text.controlled()
        return text

    def _text(self, gate: Standard | Matrix | Composite, qubits: int) -> GateText:
        if isinstance(gate, Standard):
            angles = ", ".join(map(angle_text, gate.angles))
            return GateText(f"{gate.name}({angles})" if angles else gate.name, qubits)
        if isinstance(gate, Matrix):
            return self._items.matrix(gate.name, qubits, lambda: gate.entries)
        if gate.angles is not None and (standard := self._items.standard(gate.name)):
            return standard.at_angles([angle_text(each) for each in gate.angles])
        parts = self.applied(gate, range(qubits))
        if (phase := math.remainder(gate.phase, math.tau)) and (
            gphase := self._items.standard("gphase")
        ):
            parts.append(Apply(gphase.at_angles([angle_text(phase)]), (0,)))
        if (key := (gate.name, qubits, tuple(parts))) not in self._texts:
            self._texts[key] = self._items.define(gate.name or "part", qubits, parts)
        return self._texts[key]
