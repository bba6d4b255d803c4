"""Gates as Hoq text: the standard ones of OpenQASM, Qiskit and Braket, and a listing's items.

Where they differ in a global phase, which `ctrl` would show, a gate is as in Qiskit.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hoqlab.exchange.names import Names
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.hoq import terms
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.printer import to_source
from hoqlab.hoq.typecheck.constants import plain_gate
from hoqlab.quantum import gate_names, gates
from hoqlab.quantum.register import Register
from hoqlab.quantum.tensors import Array

_WIDTH = 88


class GateText(NamedTuple):
    text: str
    """The Hoq text, with `{0}`, `{1}`, … for any angles that the gate still takes."""
    qubits: int
    angles: int = 0
    length: int = 1

    def at_angles(self, angles: Sequence[str]) -> "GateText":
        return GateText(self.text.format(*angles), self.qubits, 0, self.length)

    def placed(self, places: Sequence[int], size: int) -> str:
        """The text of the gate on these qubits of a register, counted from 0."""
        if len(places) == size and list(places) == list(range(size)):
            return self.text
        listed = ",".join(str(place + 1) for place in places)
        return f"{self._atom()}@{listed if len(places) == 1 else f'({listed})'}"

    def controlled(self) -> "GateText":
        text = _CONTROLLED.get(self.text) or f"ctrl({self.text})"
        return self._replace(text=text, qubits=self.qubits + 1)

    def power(self, exponent: int) -> "GateText":
        if exponent < 0:
            return self._replace(text=f"{self._atom()}†").power(-exponent)
        if exponent == 1:
            return self
        limits.require_gate_length(length := max(1, self.length * exponent))
        return self._replace(text=f"{self._atom()}^{exponent}", length=length)

    def _atom(self) -> str:
        return f"({self.text})" if re.search(r"\^\d+$", self.text) else self.text


_CONTROLLED = {"X": "CNOT", "Y": "CY", "Z": "CZ", "CNOT": "CCX", "SWAP": "CSWAP"}
_BY_SIZE = {
    1: {
        **{name: name.upper() for name in ("x", "y", "z", "h", "s", "t", "sx")},
        **{f"{name}dg": f"{name.upper()}†" for name in ("s", "t", "sx")},
        **{f"r{axis}": f"R{axis}({{0}})" for axis in "xyz"},
        **dict.fromkeys(("p", "phase", "u1"), "P({0})"),
        **dict.fromkeys(("U", "u", "u3"), "U({0}, {1}, {2})"),
        "u2": "U(pi/2, {0}, {1})",
        "id": "I",
    },
    2: {
        **dict.fromkeys(("CX", "cx"), "CNOT"),
        **{name: name.upper() for name in ("cy", "cz", "swap")},
        **{f"c{name}": f"ctrl({name.upper()})" for name in ("h", "s", "sx")},
        **{f"cr{axis}": f"ctrl(R{axis}({{0}}))" for axis in "xyz"},
        **dict.fromkeys(("cp", "cphase", "cu1"), "CP({0})"),
        "csdg": "ctrl(S†)",
        "cu3": "ctrl(U({0}, {1}, {2}))",
    },
    3: {"ccx": "CCX", "cswap": "CSWAP", "ccz": "ctrl(CZ)"},
    4: {"c3x": "ctrl(CCX)", "c3sqrtx": "ctrl(ctrl(ctrl(SX)))"},
    5: {"c4x": "ctrl(ctrl(CCX))"},
}
_DIRECT = {
    name: GateText(text, size, text.count("{"))
    for size, table in _BY_SIZE.items()
    for name, text in table.items()
}
_AS_ITEMS: dict[str, tuple[tuple[str, ...], int, str]] = {
    "gphase": (("gamma",), 1, "Rz(-2*gamma) ; P(2*gamma)"),
    "u0": (("time",), 1, "I"),
    "cu": (("theta", "phi", "lam", "gamma"), 2, "P(gamma)@1 ; ctrl(U(theta, phi, lam))"),
    "rzz": (("theta",), 2, "CNOT ; Rz(theta)@2 ; CNOT"),
    "rxx": (("theta",), 2, "CNOT ; Rx(theta)@1 ; CNOT"),
    "rccx": ((), 3, "H@3 ; T@3 ; CNOT@(2,3) ; T†@3 ; CNOT@(1,3) ; T@3 ; CNOT@(2,3) ; T†@3 ; H@3"),
    "rc3x": (
        (),
        4,
        "H@4 ; T@4 ; CNOT@(3,4) ; T†@4 ; H@4 ; CNOT@(1,4) ; T@4 ; CNOT@(2,4) ; T†@4 ; "
        "CNOT@(1,4) ; T@4 ; CNOT@(2,4) ; T†@4 ; H@4 ; T@4 ; CNOT@(3,4) ; T†@4 ; H@4",
    ),
}
_AS_ITEMS |= {  # Braket's
    "xx": _AS_ITEMS["rxx"],
    "yy": (("theta",), 2, "CY ; Ry(theta)@1 ; CY"),
    "zz": _AS_ITEMS["rzz"],
    "xy": (("theta",), 2, "CNOT ; ctrl(Rx(-theta))@(2,1) ; CNOT"),
    "iswap": ((), 2, "CNOT ; S@2 ; CNOT ; SWAP"),
    "pswap": (("theta",), 2, "CNOT ; P(theta)@2 ; CNOT ; SWAP"),
    "ecr": ((), 2, "H@2 ; CNOT ; Rz(pi/2)@2 ; CNOT ; H@2 ; X@1"),
    "cphaseshift00": (("theta",), 2, "X@1 ; X@2 ; CP(theta) ; X@1 ; X@2"),
    "cphaseshift01": (("theta",), 2, "X@1 ; CP(theta) ; X@1"),
    "cphaseshift10": (("theta",), 2, "X@2 ; CP(theta) ; X@2"),
    "prx": (("theta", "phi"), 1, "Rz(-phi) ; Rx(theta) ; Rz(phi)"),
    "gpi": (("phi",), 1, "Rz(-phi) ; X ; Rz(phi)"),
    "gpi2": (("phi",), 1, "Rz(-phi) ; Rx(pi/2) ; Rz(phi)"),
    "ms": (
        ("phi0", "phi1", "theta"),
        2,
        "Rz(-phi0)@1 ; Rz(-phi1)@2 ; CNOT ; Rx(theta)@1 ; CNOT ; Rz(phi0)@1 ; Rz(phi1)@2",
    ),
}
_IN_BRAKET = {"i": "id", "si": "sdg", "ti": "tdg", "v": "sx", "vi": "sxdg", "cv": "csx"}
_IN_BRAKET |= {"cnot": "cx", "ccnot": "ccx", "phaseshift": "p", "cphaseshift": "cp"}
_DIRECT |= {name: _DIRECT[ours] for name, ours in _IN_BRAKET.items()}
FLIP = _DIRECT["x"]
STANDARD_NAMES = (*_DIRECT, *_AS_ITEMS)


class GateItems:
    def __init__(self) -> None:
        self.names = Names()
        self.items: list[str] = []
        self._standard = dict(_DIRECT)
        self._matrices: dict[str, GateText] = {}

    def standard(self, name: str) -> GateText | None:
        """The standard gate of this name. One that Hoq lacks gets an item on its first use."""
        if name not in self._standard and name in _AS_ITEMS:
            angles, qubits, body = _AS_ITEMS[name]
            parts = body.split(" ; ")
            self._standard[name] = self._add(name, angles, qubits, parts, len(parts))
        return self._standard.get(name)

    def define(
        self,
        name: str,
        qubits: int,
        body: Sequence[tuple[GateText, Sequence[int]]],
        angles: Sequence[str] = (),
    ) -> GateText:
        limits.require_gate_length(length := max(1, sum(gate.length for gate, _ in body)))
        parts = [gate.placed(places, qubits) for gate, places in body or [(_DIRECT["id"], [0])]]
        return self._add(name, angles, qubits, parts, length)

    def matrix(self, name: str, qubits: int, entries: Callable[[], Array]) -> GateText:
        """An item for a matrix, with qubit 1 the highest bit. A large one is refused unmade."""
        if qubits > limits.WRITTEN_MATRIX_QUBITS:
            raise HoqError(
                "limit",
                f"this gate on {qubits} qubits would have to be written out as a matrix",
                reason=f"that is done for at most {limits.WRITTEN_MATRIX_QUBITS}.",
            )
        rows = to_source(plain_gate(gates.from_matrix(entries()), None)).replace("], [", "],\n   [")
        if rows not in self._matrices:
            self._matrices[rows] = self._add(name, (), qubits, [rows], 1)
        return self._matrices[rows]

    def root(self, gate: GateText, exponent: float) -> GateText:
        """A power that is not whole, with each eigenvalue's angle taken in (−π, π]."""
        if gate.length > limits.ROOTED_GATE_LENGTH:
            title = f"this is a fractional power of more than {limits.ROOTED_GATE_LENGTH:,} gates"
            raise HoqError("limit", title)
        name = f"{gate.text.partition('(')[0]}_pow"
        return self.matrix(name, gate.qubits, lambda: _power(self._matrix_of(gate), exponent))

    def _matrix_of(self, gate: GateText) -> Array:
        item = f"gate {self.names.fresh('base')}[{gate.qubits}] = {gate.text}"
        constant = Hoq().program("\n".join([*self.items, item])).term
        assert isinstance(constant, terms.Unitary)
        basis = np.eye(2**gate.qubits, dtype=np.complex128)
        return np.transpose([Register(ket).transformed(constant.gate).data for ket in basis])

    def _add(
        self, name: str, angles: Sequence[str], qubits: int, parts: list[str], length: int
    ) -> GateText:
        name = self.names.fresh(name)
        head = f"{name}({', '.join(angles)})" if angles else name
        lines = [f"gate {head}[{qubits}] ="]
        for count, part in enumerate(parts, start=1):
            text = part + " ;" * (count < len(parts))
            if len(lines[-1]) + len(text) >= _WIDTH:
                lines.append(" ")
            lines[-1] += f" {text}"
        self.items.append("\n".join(lines))
        slots = ", ".join(f"{{{index}}}" for index in range(len(angles)))
        return GateText(f"{name}({slots})" if angles else name, qubits, len(angles), length)


def angle_text(angle: float) -> str:
    if not np.isfinite(angle):
        raise HoqError("matrix", f"an angle is {angle}")
    return gate_names.angle_text(angle) or repr(angle)


def _power(matrix: Array, exponent: float) -> Array:
    values, vectors = np.linalg.eig(matrix)
    angles = np.angle(values)
    angles[angles < 1e-9 - np.pi] = np.pi
    power: Array = vectors * np.exp(1j * exponent * angles) @ np.linalg.inv(vectors)
    return power.round(15)
