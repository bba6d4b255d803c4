"""What the Q combinators do to the state that a token carries (Def. 5.16).

Q_ρ puts new qubits in front of the state, Q_U applies a gate to its first qubits, and Q_⟨0ᵢ| and
Q_⟨1ᵢ| project one qubit away. `act` takes a register, as a program's token carries, which by
its type has the qubits. `act_on_matrix` takes any matrix, and gives None for the zero map.

>>> Project(outcome=1, index=1, qubits=1).act_on_matrix(np.diag([0.25, 0.75])).real.tolist()
[[0.75]]
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from hoqlab.quantum import gates, tensors
from hoqlab.quantum.gates import Gate
from hoqlab.quantum.notation import subscript
from hoqlab.quantum.register import Register
from hoqlab.quantum.tensors import Array


@dataclass(eq=False)
class Prepare:
    """Q_ρ: σ ↦ ρ ⊗ σ."""

    state: Register
    name: str

    def act(self, carried: Register) -> Register:
        return self.state.tensor(carried)

    def act_on_matrix(self, carried: Array) -> Array:
        return np.asarray(np.kron(self.state.trace * self.state.density(), carried), np.complex128)


@dataclass(eq=False)
class Transform:
    """Q_U: σ ↦ (U ⊗ 1) σ (U ⊗ 1)†."""

    gate: Gate
    name: str

    def act(self, carried: Register) -> Register:
        return carried.transformed(gates.placed(self.gate, range(self.gate.qubits), carried.qubits))

    def act_on_matrix(self, carried: Array) -> Array | None:
        unitary = np.eye(2**self.gate.qubits, dtype=np.complex128)
        for matrix, targets, controls in self.gate.operations():
            unitary = tensors.act(matrix, unitary, targets, controls)
        return _on_first_factor(unitary, carried)


@dataclass(eq=False)
class Project:
    """Q_⟨0ᵢ| or Q_⟨1ᵢ|, where i is `index`, among the first `qubits` qubits."""

    outcome: int
    index: int
    qubits: int

    @property
    def name(self) -> str:
        return f"⟨{self.outcome}{subscript(self.index) * (self.qubits > 1)}|"

    def act(self, carried: Register) -> Register:
        return carried.measure(self.index - 1)[self.outcome].rest

    def act_on_matrix(self, carried: Array) -> Array | None:
        before, after = np.eye(2 ** (self.index - 1)), np.eye(2 ** (self.qubits - self.index))
        bra = np.eye(2)[[self.outcome]]
        return _on_first_factor(np.kron(np.kron(before, bra), after).astype(complex), carried)


StateOperation: TypeAlias = Prepare | Transform | Project


def _on_first_factor(kraus: Array, carried: Array) -> Array | None:
    rest, remainder = divmod(len(carried), kraus.shape[1])
    whole = np.kron(kraus, np.eye(rest))
    return None if remainder else np.asarray(whole @ carried @ whole.conj().T)


def number(value: float) -> Prepare:
    """Q_p, for p in [0, 1]: a state of no qubits."""
    return Prepare(Register(np.array([value > 0], dtype=np.complex128), value, value), f"{value:g}")
