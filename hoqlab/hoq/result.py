"""What running a program gives to a user."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import places_among, require_count
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.hoq.evaluation.paths import Follow, Status
from hoqlab.hoq.evaluation.runner import Runner
from hoqlab.hoq.evaluation.search.tree_search import explore
from hoqlab.hoq.evaluation.values import observe
from hoqlab.hoq.functions.channel import Channel
from hoqlab.hoq.stepper.machine import HoqMachine, run_of
from hoqlab.hoq.stepper.reduction_tree import MOST_NODES, ReductionTree
from hoqlab.hoq.typecheck.judgements import Proof, inference
from hoqlab.hoq.types import Type
from hoqlab.quantum.register import Register
from hoqlab.quantum.state import State
from hoqlab.quantum.tensors import Array
from hoqlab.support.display import Drawn, Picture
from hoqlab.support.pickling import reproducible

if TYPE_CHECKING:
    from hoqlab.hoq.circuit.circuit import Circuit

Seed: TypeAlias = (
    "int | np.random.Generator | np.random.BitGenerator | np.random.SeedSequence | None"
)


@dataclass(frozen=True)
class Branch:
    """A leaf of the reduction tree.

    `outcomes` has those of its measurements in order, where 0 is `tt`. `value` is printed as in
    `Result.distribution`, and `states` has its registers. `probability` is Born's, and `weight` is
    the product of the paper's numbers on its steps, which may differ.
    """

    outcomes: str
    value: str
    probability: float
    weight: float
    states: tuple[State, ...]


class Result(Drawn):
    """The exact result of a program. It displays itself in a notebook.

    >>> import hoqlab
    >>> hoqlab.run("meas (X (new |0>))").distribution
    {'ff': 1.0}
    """

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation

    @property
    def type(self) -> Type:
        """The principal type of the program."""
        return self._evaluation.program.shown_type

    @property
    def distribution(self) -> dict[str, float]:
        """The probability of each printed value, in the order of the outcomes: `tt` before `ff`."""
        return self._evaluation.outcomes.as_dict()

    @property
    def diverges(self) -> float:
        """The probability of the runs that provably never end."""
        return self._evaluation.diverges

    @property
    def unresolved(self) -> float:
        """The probability of the runs that were not followed to their end."""
        return self._evaluation.unresolved

    @property
    def weights(self) -> tuple[float, float] | None:
        """The (p, q) of Def. 3.8 for a term of type `bit`. It is None for any other.

        If not all is settled they are lower bounds. A program with `split` or a channel has none.
        """
        if not self._evaluation.has_weights:
            return None
        weights, is_cut = self._evaluation.weights
        if is_cut and not self.unresolved > 1e-9:  # Nothing else would say so.
            warnings.warn(
                "these weights are lower bounds: their sum is not settled, and may be infinite",
                RuntimeWarning,
                stacklevel=2,
            )
        return weights

    @property
    def state(self) -> State | None:
        """The state of the value's one register, averaged over the branches, or else None."""
        register = self._evaluation.state
        return self._state(register) if register else None

    @property
    def joint_state(self) -> State | None:
        """The state of all the value's qubits, left to right, averaged over the branches.

        It is None if there are none, or if the branches differ in their number. Qubits inside a
        function are traced out.

        >>> import hoqlab
        >>> hoqlab.run("<X (new |0>), tt, new |0>>").joint_state.ket.real.tolist()
        [0.0, 0.0, 1.0, 0.0]
        """
        register = self._evaluation.joint_state
        return self._state(register) if register else None

    @property
    def branches(self) -> Iterator[Branch]:
        """The leaves of the reduction tree, impossible ones too, found as they are asked for."""
        for status, path in explore(
            Runner(self._evaluation.program, self._evaluation.budget, Follow.ALL)
        ):
            if status is Status.VALUE:
                seen = observe(path.position.focus, path.position.store)
                states = tuple(map(self._state, seen.registers))
                yield Branch(path.outcomes, seen.text, path.probability, path.weight, states)

    def probabilities(self, bits: Iterable[int] | None = None) -> NDArray[np.float64]:
        """The distribution as an array, indexed by the value's bits as a number.

        `tt` is 0, and the first bit is the highest. `bits`, counted from 1, picks some of them and
        sums over the others.

        >>> import hoqlab
        >>> hoqlab.run("meas_all (new |110>)").probabilities(bits=[1, 3]).tolist()
        [0.0, 0.0, 1.0, 0.0]
        """
        outcomes, most = self._evaluation.outcomes, self._evaluation.budget.max_qubits
        if not (count := outcomes.bits):
            raise HoqError(
                "type",
                "this result has no array of probabilities",
                reason="it needs values that hold bits, and that differ only in those.",
                hint="`distribution` has the probability of each value.",
            )
        chosen = list(range(count)) if bits is None else places_among(bits, count, "bit")
        if len(chosen) > most:
            title = f"an array for {len(chosen)} bits is too large"
            raise HoqError("limit", title, hint=f"pick at most {most} of them, with `bits=`.")
        if self.unresolved > 1e-9:
            said = f"these probabilities are lower bounds: {self.unresolved:.3g} is unresolved"
            warnings.warn(said, RuntimeWarning, stacklevel=2)
        return outcomes.as_array(chosen)

    def choi(self) -> Array:
        """The Choi matrix Σ |i⟩⟨j| ⊗ Φ(|i⟩⟨j|) of a first-order function Φ: input first, unscaled.

        A bit counts as a qubit with no coherence, and `tt` as |0⟩. A pair, or the arguments of a
        curried function, make a tensor product, and a sum a direct sum, both left first.
        """
        return Channel(self._evaluation.program, self._evaluation.budget).choi()

    def sample(self, shots: int, seed: Seed = None) -> dict[str, int]:
        """Draw counts of the values. Runs with none count as `(diverges)` or `(unresolved)`."""
        return sample(self._evaluation, shots, seed)

    def circuit(self) -> "Circuit":
        """What the program does: its qubits as wires, through gates and meters."""
        from hoqlab.hoq.circuit.circuit import circuit_of  # It is slow to import.

        return circuit_of(self._evaluation.program)

    @reproducible
    def steps(self, outcomes: str = "", most: int = 60) -> Picture:
        """The reductions down one branch. Past the given outcomes, it takes the likelier."""
        require_count("most", most, least=0, most=1_000)
        if not isinstance(outcomes, str) or outcomes.strip("01"):
            raise HoqError("syntax", "`outcomes` must be a string of 0s and 1s, such as '01'")
        return Picture(run_of(self._machine(), outcomes, most))

    @reproducible
    def tree(self, leaves: int | None = None) -> Picture:
        """The reduction tree, unfolded to at most so many leaves."""
        if leaves is not None:
            require_count("leaves", leaves, least=1, most=(MOST_NODES + 1) // 2)
        return Picture(ReductionTree(self._machine(), leaves))

    @reproducible
    def derivation(self, whole: bool = False) -> Picture:
        """The typing derivation, folded at definitions and to fit a screen, unless `whole`."""
        return Picture(Proof(inference(self._evaluation.program.derivation, {}), bool(whole)))

    def _machine(self) -> HoqMachine:
        return HoqMachine(self._evaluation.program, self._evaluation.budget)

    def _state(self, register: Register) -> State:
        return State(register, self._evaluation.budget.max_qubits // 2)

    def _subject(self) -> Evaluation:
        return self._evaluation


def sample(evaluation: Evaluation, shots: int, seed: Seed) -> dict[str, int]:
    require_count("shots", shots, least=0)
    if not isinstance(
        seed, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence | None
    ):
        require_count("seed", seed, least=0)
    return evaluation.outcomes.sample(shots, np.random.default_rng(seed), evaluation.remainders)
