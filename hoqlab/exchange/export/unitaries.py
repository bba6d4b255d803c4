"""Any unitary as standard gates, with its global phase. Qubit 0 is the leftmost in a ket.

>>> [(each.gate, each.controls) for each in gates_for(np.diag([1, 1, 1, 1j]))]
[('s', (1,))]
"""

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np

from hoqlab.exchange.export import errors, tables
from hoqlab.exchange.export.instructions import Apply
from hoqlab.exchange.export.tables import NOISE, bits_of
from hoqlab.frontend import limits
from hoqlab.quantum.gates import ROTATIONS, STANDARD, Gate
from hoqlab.quantum.tensors import Array, inverse_of, is_permutation, qubits_of


def _matrix(gate: Gate) -> Array:
    assert gate.matrix is not None
    return gate.matrix


_FIXED = {name.lower(): _matrix(STANDARD[name]) for name in "XYZHST"}
_FIXED |= {f"{name}dg": _FIXED[name].conj() for name in "st"}
_FIXED |= {"sx": np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2, "id": _matrix(STANDARD["I"])}


def gates_for(matrix: Array, written: str = "") -> list[Apply]:
    """The gates that do a matrix. `written`, its name in the program, tells `P(pi)` from `Z`."""
    qubits = qubits_of(matrix)
    if matrix.ndim == 1:  # A table. A permutation's lists the sources, and its inverse the images.
        if is_permutation(matrix):
            return tables.permutation(inverse_of(matrix))
        return tables.diagonal(np.angle(matrix))
    if qubits == 0:
        return tables.phase_where(cmath.phase(matrix[0, 0]), (), ())
    if qubits == 1:
        return _one_qubit(matrix, written)
    if _same(matrix, _matrix(STANDARD["SWAP"])):
        return [Apply("swap", (0, 1))]
    half = len(matrix) // 2
    if _same(matrix[:half, :half], np.eye(half, dtype=np.complex128)):
        inner = gates_for(matrix[half:, half:], written)
        return controlled([each.on(range(1, qubits)) for each in inner], [0], [1])
    if np.count_nonzero(sizes := np.abs(matrix) > NOISE) == len(matrix):
        images = sizes.argmax(axis=0)
        phases = matrix[images, np.arange(len(matrix))]
        return tables.diagonal(np.angle(phases)) + tables.permutation(images)
    if qubits > limits.EXPORT_MATRIX_QUBITS:
        raise errors.too_large(
            f"this gate is one matrix on more than {limits.EXPORT_MATRIX_QUBITS} qubits",
            hint="build it from smaller gates, in a `gate` item.",
        )
    return list(givens(matrix))


def controlled(gates: Sequence[Apply], qubits: Sequence[int], values: Sequence[int]) -> list[Apply]:
    """The gates, done only where these qubits have these values."""
    if not qubits:
        return list(gates)
    done = []
    for each in gates:
        if each.gate == "gphase":
            done += tables.phase_where(each.angles[0], qubits, values)
        elif each.gate == "U":  # Readers of OpenQASM disagree on its phase, which a control shows.
            theta, phi, lam = each.angles
            turns = [("p", lam), ("ry", theta), ("p", phi)]
            parts = [Apply(name, each.qubits, (angle,)) for name, angle in turns if angle]
            done += controlled(parts, qubits, values)
        elif each.gate != "id":
            done.append(
                each._replace(qubits=(*qubits, *each.qubits), controls=(*values, *each.controls))
            )
    return done


def _same(first: Array, second: Array) -> bool:
    return first.shape == second.shape and bool(np.abs(first - second).max() <= NOISE)


def _one_qubit(matrix: Array, written: str) -> list[Apply]:
    (a, b), (c, d) = matrix.tolist()
    angles = {
        "Rx": 2 * math.atan2(-c.imag, a.real),
        "Ry": 2 * math.atan2(c.real, a.real),
        "Rz": 2 * cmath.phase(d),
        "P": cmath.phase(d),
    }
    rotations = [
        Apply(name.lower(), (0,), (angle,))
        for name, angle in sorted(angles.items(), key=lambda each: f"{each[0]}(" not in written)
        if _same(matrix, _matrix(ROTATIONS[name](angle)))
    ]
    if rotations and f"{rotations[0].gate}(" in written.lower():
        return rotations[:1]
    for name, fixed in _FIXED.items():
        if _same(matrix, fixed):
            return [Apply(name, (0,))]
    if rotations:
        return rotations[:1]
    # The matrix is a phase times U(θ, φ, λ). The larger entries give the more exact angles.
    phase = cmath.phase(a if abs(a) > NOISE else c)
    phi = cmath.phase(c) - phase if abs(c) > NOISE else 0.0
    lam = cmath.phase(d) - phase - phi if abs(a) > abs(c) else cmath.phase(-b) - phase
    euler = 2 * math.atan2(abs(c), abs(a)), tables.reduced(phi), tables.reduced(lam)
    return [Apply("U", (0,), euler)] * any(euler) + tables.phase_where(phase, (), ())


def givens(matrix: Array) -> Iterator[Apply]:
    """Rotations of two rows make the matrix diagonal, so it is that diagonal and then their
    inverses. In Gray-code order the rows differ in one qubit, and the others are controls
    (Vartiainen, Möttönen and Salomaa, "Efficient decomposition of quantum gates").

    An isometry has fewer columns. Its gates take |0⟩ on the first qubits."""
    qubits, rest = qubits_of(matrix), matrix.astype(np.complex128)
    inputs = range(qubits - qubits_of(matrix[0]), qubits)
    gray = [index ^ index >> 1 for index in range(len(matrix))]
    undone = []
    for done, column in enumerate(gray[: matrix.shape[1]]):
        for place in range(len(gray) - 1, done, -1):
            kept, cleared = gray[place - 1], gray[place]
            if abs(rest[cleared, column]) <= NOISE:
                continue
            rows = sorted((kept, cleared))
            upper, lower = rest[rows, column]
            twist = cmath.phase(lower * upper.conjugate()) if abs(rest[kept, column]) > NOISE else 0
            twist = tables.reduced(2 * twist) / 2  # A sign is left to the rotation.
            ratio = (lower * upper.conjugate() * cmath.exp(-1j * twist)).real
            sine, cosine = math.copysign(abs(lower), ratio), abs(upper)
            tilt = 2 * (math.atan2(sine, cosine) if kept < cleared else math.atan2(-cosine, sine))
            rotation = _matrix(ROTATIONS["Rz"](twist)) @ _matrix(ROTATIONS["Ry"](tilt))
            rest[rows] = rotation.conj().T @ rest[rows]
            target = qubits - (kept ^ cleared).bit_length()
            others = [qubit for qubit in range(qubits) if qubit != target]
            turns = [("ry", tilt), ("rz", twist)]
            gates = [Apply(name, (target,), (angle,)) for name, angle in turns if angle]
            undone.append(controlled(gates, others, bits_of(kept, qubits, others)))
    yield from (each.on(inputs) for each in tables.diagonal(np.angle(rest.diagonal())))
    for gates in reversed(undone):
        yield from gates
