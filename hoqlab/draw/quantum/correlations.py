"""A sentence on which qubits of a register are entangled. It claims only what is shown."""

from collections.abc import Sequence

from hoqlab.quantum.entanglement import Factor, factors, is_mixed, is_product
from hoqlab.quantum.tensors import Array

_MOST_FACTORED = 6
_NONE = "No qubit is entangled."


def entanglement_text(data: Array, qubit_states: Sequence[Array], names: Sequence[str]) -> str:
    if len(names) <= _MOST_FACTORED:
        return _of_factors(factors(data), names)
    if data.ndim == 2:
        return "Entanglement is not worked out for a mixed state this large."
    entangled = [qubit for qubit, state in enumerate(qubit_states) if is_mixed(state)]
    if len(entangled) == len(names):
        return "Every qubit is entangled."
    if len(entangled) > 1:
        return f"Qubits {_listed(entangled, names)} are entangled."
    return _NONE if is_product(data, qubit_states) else "Some qubits are very slightly entangled."


def _of_factors(found: Sequence[Factor], names: Sequence[str]) -> str:
    joint = [factor for factor in found if len(factor.qubits) > 1]
    if not joint:
        return _NONE
    clauses = [_clause(factor, names) for factor in joint]
    if alone := [factor.qubits[0] for factor in found if len(factor.qubits) == 1]:
        clauses.append(f"{_listed(alone, names)} {'is' if len(alone) == 1 else 'are'} independent")
    return f"Qubits {'; '.join(clauses)}."


def _clause(factor: Factor, names: Sequence[str]) -> str:
    qubits = _listed(factor.qubits, names)
    if factor.entangled == factor.qubits:
        return f"{qubits} are entangled"
    if factor.entangled is None:
        return f"{qubits} are correlated, and whether they are entangled is not settled"
    if factor.entangled:
        return f"{qubits} are correlated, and at least {_listed(factor.entangled, names)} entangled"
    return f"{qubits} are correlated, but not entangled"


def _listed(qubits: Sequence[int], names: Sequence[str]) -> str:
    *others, last = (names[qubit] for qubit in qubits)
    return f"{', '.join(others)} and {last}" if others else last
