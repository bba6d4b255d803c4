"""A first-order function as a channel: a linear map from states to states.

A curried function is taken as a function of the tuple of its arguments.
"""

from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.values import observe
from hoqlab.hoq.functions import signature
from hoqlab.hoq.functions.behaviour import Behaviour, behaviour
from hoqlab.hoq.functions.signature import Case
from hoqlab.hoq.terms import App, New, Pair, Term, substitute, unfold
from hoqlab.hoq.types import Tensor, Type
from hoqlab.quantum.channels import choi_matrix, product_state, spanning
from hoqlab.quantum.notation import EXACT
from hoqlab.quantum.tensors import Array

_MOST_CHOI_ROWS = 1_024


class Trial(NamedTuple):
    arguments: list[str]
    """The arguments, as `Result.distribution` prints values."""
    states: list[str]
    """The state of each register in the arguments, with a letter for each qubit."""
    seen: Behaviour


def why_no_channel(type_: Type) -> str | None:
    *parameters, result = signature.uncurried(type_)
    if not parameters:
        return "it is not a function"
    if any(map(signature.holds_a_function, parameters)):
        return "it takes a function"
    if signature.holds_a_function(result):
        return "its result holds a function"
    if any(map(signature.copies_a_state, parameters)):
        return "its argument's `!` allows several preparations of a state, and a channel gets one"
    return None


class Channel:
    def __init__(self, program: Program, budget: limits.Budget) -> None:
        if reason := why_no_channel(program.type):
            raise HoqError("type", "this program is no channel", reason=f"{reason}.")
        self._program, self._budget = program, budget
        *self.parameters, self.result = signature.uncurried(program.type)
        self.argument = reduce(lambda rest, first: Tensor(first, rest), self.parameters[::-1])
        self._trials: dict[tuple[int, str], Trial] = {}

    @property
    def dimensions(self) -> tuple[int, int]:
        return signature.dimension(self.argument), signature.dimension(self.result)

    def trial(self, case: Case, letters: str) -> Trial:
        """Run the function on one case of its argument, with the qubits in a product state."""
        key = case.places[0], letters
        if key not in self._trials:
            states = {}
            for name, qubits in case.registers.items():
                states[name], letters = letters[:qubits], letters[qubits:]
            values = {name: New(product_state(each)) for name, each in states.items()}
            arguments = self._apart(substitute(case.pattern, values))
            texts = [observe(each).text for each in arguments]
            self._trials[key] = Trial(texts, list(states.values()), self._run(arguments))
        return self._trials[key]

    def trials(self, letters: str) -> list[Trial]:
        """Run it on every case of the argument, with each qubit in each of these states."""
        return [
            self.trial(case, each)
            for case in signature.cases(self.argument)
            for each in spanning(case.qubits, letters)
        ]

    def choi(self) -> Array:
        """The matrix Σ |i⟩⟨j| ⊗ Φ(|i⟩⟨j|). What is classical has no coherence, in or out."""
        before, after = self.dimensions
        if before * after > _MOST_CHOI_ROWS:
            raise HoqError("limit", f"the Choi matrix has more than {_MOST_CHOI_ROWS:,} rows")
        whole = np.zeros((before * after,) * 2, np.complex128)
        results = {case.text: case for case in signature.cases(self.result)}
        for case in signature.cases(self.argument):
            runs = [self.trial(case, letters).seen for letters in spanning(case.qubits)]
            if (doubt := max(seen.unresolved for seen in runs)) > EXACT:
                raise _unresolved(doubt)
            for value in {value for seen in runs for value in seen.states}:
                places = results[value].places
                nothing = np.zeros((len(places),) * 2, np.complex128)
                rows = [after * i + j for i in case.places for j in places]
                block = choi_matrix([seen.states.get(value, nothing) for seen in runs])
                whole[np.ix_(rows, rows)] = block
        return whole

    def _apart(self, arguments: Term) -> list[Term]:
        firsts = []
        for _ in self.parameters[1:]:
            pair = unfold(arguments)
            assert isinstance(pair, Pair)
            firsts.append(pair.left)
            arguments = pair.right
        return [*firsts, arguments]

    def _run(self, arguments: list[Term]) -> Behaviour:
        # The call is well typed by construction, and the evaluator reads no premises.
        term = reduce(App, arguments, self._program.term)
        call = replace(self._program.derivation, term=term, type=self.result, premises=())
        return behaviour(replace(self._program, derivation=call), self._budget)


def _unresolved(probability: float) -> HoqError:
    return HoqError(
        "limit",
        "the Choi matrix is not known, because the function does not finish",
        reason=f"on one input, runs with probability {probability:.3g} are unresolved.",
        hint="a larger `--max-steps` (`max_steps=` in Python) may settle them.",
    )
