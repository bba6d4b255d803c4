"""Is this a unitary, a unit vector, a density matrix? A near miss becomes the nearest that is.

A gate has U†U = I, and a pure state has length 1. A density matrix is positive with trace at most
1, since the paper keeps a branch's probability in the trace. Distances are in the operator norm
(the trace norm for a density matrix's spectrum), so that they do not shrink as the matrix grows.
An array in single precision is allowed the errors of its rounding, which are removed with no note.

>>> unit_vector(np.array([0.707, 0.707], dtype=complex)).note
'the vector was moved by 0.00015 to the nearest unit vector.'
"""

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.quantum.notation import code_for
from hoqlab.quantum.tensors import Array, trace_of
from hoqlab.support import progress

TOLERANCE = 1e-9
SINGLE_TOLERANCE = 1e-4
"""Room for the rounding of a long simulation in single precision."""
NEAR_MISS = 1e-2
_MOST_ROWS_MULTIPLIED = 64
_MOST_MENDED = 512
_MOST_MENDED_FOR_ROUNDING = 1024
_TILE = 128
_LARGEST_ENTRY = 1e100  # Squaring entries beyond this could overflow.


class Valid(NamedTuple):
    array: Array
    note: str | None = None


def tolerance_for(array: Array) -> float:
    """The tolerance for the precision that the entries had before they became `complex128`."""
    with np.errstate(over="ignore"):
        is_single = np.array_equal(array.astype(np.complex64), array)
    return SINGLE_TOLERANCE if is_single else TOLERANCE


def unitary(matrix: Array) -> Valid:
    _require_shape(matrix, "a gate", dimensions=2)
    if len(matrix) > _MOST_ROWS_MULTIPLIED:
        # U†U = I on a few random vectors, which is n² work where the product is n³.
        probes = np.random.default_rng(0).normal(size=(len(matrix), 4))
        distance = float(np.abs((matrix @ probes).conj().T @ matrix - probes.T).max()) / 4
    else:
        distance = float(np.abs(matrix.conj().T @ matrix - np.eye(len(matrix))).max())
    if distance <= TOLERANCE:
        return Valid(matrix)
    if distance <= tolerance_for(matrix):
        is_small = len(matrix) <= _MOST_MENDED_FOR_ROUNDING
        return Valid(_polished(matrix)) if is_small else _left_rounded(matrix)
    if len(matrix) > _MOST_MENDED:
        raise _too_large_to_mend(
            "this matrix is not unitary", f"U†U is about {distance:.2g} from I"
        )
    left, singular, right = np.linalg.svd(matrix)
    distance = float(np.abs(singular - 1).max())
    if distance <= NEAR_MISS:
        return _moved(left @ right, distance, "matrix", "unitary")
    is_multiple = singular[-1] > TOLERANCE and singular[0] / singular[-1] < 1 + NEAR_MISS
    raise HoqError(
        "matrix",
        "this matrix is not unitary",
        reason=f"a gate must have U†U = I. This one is {distance:.3g} from the nearest that does.",
        hint=_missing_factor(float(singular.mean())) if is_multiple else None,
    )


def kraus_matrices(matrices: Array) -> Valid:
    """A stack of matrices with Σ K†K ⊑ 1. One matrix alone is a stack of one."""
    matrices = matrices if matrices.ndim == 3 and len(matrices) else matrices[np.newaxis]
    for matrix in matrices:
        _require_shape(matrix, "a Kraus matrix", dimensions=2)
    rows = matrices.reshape(-1, matrices.shape[-1])
    sizes, directions = np.linalg.eigh(rows.conj().T @ rows)
    if (excess := float(sizes[-1]) - 1) > NEAR_MISS:
        is_multiple = sizes[-1] < sizes[0] * (1 + NEAR_MISS)
        raise HoqError(
            "matrix",
            "these Kraus matrices are not a channel",
            reason=f"a channel must have Σ K†K ⊑ 1. Here the outcomes on some state would have "
            f"probabilities that add up to {sizes[-1]:.3g}.",
            hint=_missing_factor(float(sizes.mean()) ** 0.5) if is_multiple else None,
        )
    if excess > TOLERANCE:
        matrices, tolerance = (
            matrices @ (directions / np.sqrt(sizes.clip(min=1))) @ directions.conj().T,
            tolerance_for(matrices),
        )
        if excess > tolerance:
            return _moved(matrices, excess / 2, "list of Kraus matrices", "channel")
    if (loss := 1 - float(sizes[0])) > TOLERANCE:
        return Valid(
            matrices, f"Σ K†K is below 1, so the channel loses up to {loss:.2g} of the probability."
        )
    return Valid(matrices)


def unit_vector(vector: Array) -> Valid:
    _require_shape(vector, "a state", dimensions=1)
    length = trace_of(vector) ** 0.5
    distance = abs(length - 1)
    if distance <= TOLERANCE:
        return Valid(vector)
    if distance <= tolerance_for(vector):
        return Valid(vector / length)
    if distance <= NEAR_MISS:
        return _moved(vector / length, distance, "vector", "unit vector")
    if abs(vector.sum() - 1) <= TOLERANCE and (vector.real >= 0).all() and not vector.imag.any():
        hint = "if these are the probabilities, take the `sqrt` of each."
    else:
        hint = _missing_factor(max(length, TOLERANCE))
    raise HoqError(
        "matrix",
        "these amplitudes are not a unit vector",
        reason="their squared magnitudes are probabilities and must add up to 1, "
        f"but they add up to {length**2:.4g}.",
        hint=hint if length > TOLERANCE else None,
    )


def density_matrix(matrix: Array) -> Valid:
    _require_shape(matrix, "a state", dimensions=2)
    hermitian, skew = _hermitian_part(matrix)
    if skew > NEAR_MISS:
        raise _not_a_density_matrix(
            f"it must equal its conjugate transpose, but is {skew:.3g} from a matrix that does."
        )
    tolerance, trace = tolerance_for(matrix), trace_of(matrix)
    if TOLERANCE < abs(trace - 1) <= tolerance:
        hermitian, trace = hermitian / trace, 1.0
    if skew <= tolerance and trace <= 1 + TOLERANCE:
        if _is_positive(hermitian, TOLERANCE):
            return Valid(hermitian)
        if tolerance > TOLERANCE and _is_positive(hermitian, tolerance):
            is_small = len(matrix) <= _MOST_MENDED_FOR_ROUNDING
            return Valid(_without_noise(hermitian)) if is_small else _left_rounded(hermitian)
    if len(matrix) > _MOST_MENDED:
        fault = f"it must be positive with trace at most 1, and its trace is {trace_of(matrix):.4g}"
        raise _too_large_to_mend("this is not a density matrix", fault)
    values, vectors = np.linalg.eigh(hermitian)
    if -values[values < 0].sum() > NEAR_MISS:
        raise _not_a_density_matrix(f"it must be positive, but has the eigenvalue {values[0]:.3g}.")
    mended = values.clip(min=0) / max(1, values.clip(min=0).sum())
    if trace_of(matrix) > 1 + NEAR_MISS:
        raise _not_a_density_matrix(
            f"its trace is a probability and must be at most 1, but it is {values.sum():.4g}.",
            _missing_factor(float(values.sum())),
        )
    distance = max(skew, float(np.abs(mended - values).sum()))
    return _moved((vectors * mended) @ vectors.conj().T, distance, "matrix", "density matrix")


def _polished(matrix: Array) -> Array:
    """The nearest unitary, by Newton–Schulz steps. Each squares the error, for two products."""
    error = 1.0
    while error**2 > TOLERANCE / 1000:
        gap = np.eye(len(matrix)) - matrix.conj().T @ matrix
        matrix, error = matrix + matrix @ gap / 2, float(np.abs(gap).max())
    return matrix


def _without_noise(hermitian: Array) -> Array:
    """The matrix with its negative eigenvalues set to 0, and the trace as it was."""
    values, vectors = np.linalg.eigh(hermitian)
    # Rounding moves the zero eigenvalues both ways alike, so positive ones as small are noise too.
    kept = np.where(values > -2 * values[0], values, 0)
    if kept.sum() < values.sum() - SINGLE_TOLERANCE:
        kept = values.clip(min=0)
    kept *= max(0, values.sum()) / (kept.sum() or 1)
    return np.asarray((vectors * kept) @ vectors.conj().T)


def _left_rounded(matrix: Array) -> Valid:
    note = "the matrix is in single precision, and too large to mend. Results may be off by {:g}."
    return Valid(matrix, note.format(SINGLE_TOLERANCE))


def _hermitian_part(matrix: Array) -> tuple[Array, float]:
    """The matrix (M + M†)/2 and its distance from M, by tiles, which stay in the cache."""
    hermitian, squares = np.empty_like(matrix), 0.0
    for rows, columns in combinations_with_replacement(_tiles(len(matrix)), 2):
        given = matrix[rows, columns]
        gap = (matrix[columns, rows].conj().T - given) / 2
        hermitian[rows, columns] = tile = given + gap
        hermitian[columns, rows] = tile.conj().T
        squares += np.vdot(gap, gap).real * (1 if rows == columns else 2)
    return hermitian, float(squares**0.5)


def _is_positive(hermitian: Array, tolerance: float) -> bool:
    """Whether Cholesky's factorisation exists, which is far cheaper to find than the spectrum.

    It goes a strip at a time, so that an interrupt need not wait for the whole.
    """
    lower = np.empty_like(hermitian)
    for strip in _tiles(len(hermitian)):
        progress.report("Rows of the matrix checked", strip.start, len(hermitian))
        below, done = slice(strip.start, None), slice(strip.start)
        rest = hermitian[below, strip] - lower[below, done] @ lower[strip, done].conj().T
        size = rest.shape[1]
        try:
            corner = np.linalg.cholesky(rest[:size] + tolerance * np.eye(size))
        except np.linalg.LinAlgError:
            return False
        lower[strip.stop :, strip] = np.linalg.solve(corner.conj(), rest[size:].T).T
    return True


def _tiles(size: int) -> list[slice]:
    return [slice(at, at + _TILE) for at in range(0, size, _TILE)]


def _too_large_to_mend(title: str, fault: str) -> HoqError:
    return HoqError(
        "matrix",
        title,
        reason=f"{fault}. A near miss is mended only up to {_MOST_MENDED} rows.",
    )


def _require_shape(array: Array, what: str, dimensions: int) -> None:
    size = len(array) if array.ndim else 0
    if array.shape != (size,) * dimensions or size.bit_count() != 1:
        found = {0: "one number", 1: f"a list of {size}"}.get(
            array.ndim, "×".join(map(str, array.shape))
        )
        needed = "has 2ⁿ amplitudes" if dimensions == 1 else "is a square matrix with 2ⁿ rows"
        raise HoqError(
            "matrix",
            f"{what} cannot be {found}",
            reason=f"{what} of n qubits {needed}: 2, 4, 8 and so on.",
        )
    parts = array.ravel().view(np.float64)
    if max(parts.max(), -parts.min()) > _LARGEST_ENTRY:
        raise HoqError("matrix", f"the entries of {what} are at most 1 in size, but one is huge")


def _moved(array: Array, distance: float, old: str, new: str) -> Valid:
    return Valid(array, f"the {old} was moved by {distance:.2g} to the nearest {new}.")


def _missing_factor(excess: float) -> str:
    return f"a factor is missing: multiply every entry by `{code_for(1 / excess)}`."


def _not_a_density_matrix(reason: str, hint: str | None = None) -> HoqError:
    return HoqError("matrix", "this is not a density matrix", reason=reason, hint=hint)
