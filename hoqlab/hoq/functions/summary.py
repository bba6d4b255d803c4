"""What a cell says about a function: as much as a little work can find out.

>>> import hoqlab
>>> summary_of(hoqlab.run(r"\\q:qbit. S (S q)")._evaluation).named.name
'Z'
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.hoq.functions import signature
from hoqlab.hoq.functions.channel import Channel, Trial, why_no_channel
from hoqlab.hoq.terms import New, Ref, Term
from hoqlab.hoq.types import Arrow, Type, unbang
from hoqlab.quantum.channels import pure_part, unitary_of
from hoqlab.quantum.gate_names import Named, recognise
from hoqlab.quantum.notation import EXACT
from hoqlab.quantum.tensors import Array
from hoqlab.support import progress

MOST_QUBITS, MOST_INPUTS, _MOST_CHOI_ROWS, _MOST_TYPE_PARTS = 3, 32, 16, 100
_WORK = 6_000
"""The most work for one summary, in the units of `progress.report`."""
_BUDGET = limits.Budget(max_qubits=16)
"""The limits of a summary's runs. One step on a larger state could not be cut short."""


@dataclass(frozen=True)
class Unitary:
    matrix: Array
    named: Named | None
    knows_phase: bool
    """Whether the matrix is the product of the gates. If it measures, there is no such phase."""
    has_several_registers: bool


@dataclass(frozen=True)
class Outputs:
    """What a function gives on the basis states, or for one qubit on |0⟩, |1⟩, |+⟩ and |+i⟩."""

    parameters: list[Type]
    result: Type
    trials: list[Trial]
    takes_one_qubit: bool
    choi: Array | None = None
    """The Choi matrix, if it is small and says more than the trials."""

    @property
    def gives_one_qubit(self) -> bool:
        return _qubits_alone(self.result) == 1

    @property
    def is_total(self) -> bool:
        """Whether every run gives a value. If that holds on a basis, it holds on every state."""
        return not any(seen.diverges or seen.unresolved or seen.lost for *_, seen in self.trials)


@dataclass(frozen=True)
class NotShown:
    reason: str


@dataclass(frozen=True)
class NotWorkedOut:
    pass


Summary: TypeAlias = Unitary | Outputs | NotShown | NotWorkedOut
_known: WeakKeyDictionary[Evaluation, Summary] = WeakKeyDictionary()


def summary_of(evaluation: Evaluation) -> Summary | None:
    """What the program's function does, or None if it gives none. It is worked out once."""
    if not (isinstance(unbang(evaluation.program.type), Arrow) and evaluation.outcomes):
        return None
    if evaluation not in _known:
        _known[evaluation] = _summary(evaluation.program)
    return _known[evaluation]


def _summary(program: Program) -> Summary:
    if program.type._size > _MOST_TYPE_PARTS:
        return NotShown("its type is too large")
    if reason := why_no_channel(program.type):
        return NotShown(reason)
    channel = Channel(program, _BUDGET)
    if max(map(signature.most_qubits, (channel.argument, channel.result))) > MOST_QUBITS:
        return NotShown(f"it takes or gives more than {MOST_QUBITS} qubits")
    if channel.dimensions[0] > MOST_INPUTS:
        return NotShown(f"it has more than {MOST_INPUTS} inputs to list")
    found: Summary = NotWorkedOut()
    with suppress(progress.TooMuchWork, HoqError), progress.within(progress.Work(_WORK)):
        if _has_a_large_state(program):
            return found
        outputs = _outputs(channel)
        if outputs.is_total and (unitary := _unitary(channel)):
            return unitary
        found = outputs  # It stands even if no work is left for the Choi matrix.
        before, after = channel.dimensions
        takes_qubits = signature.most_qubits(channel.argument) > 0
        if takes_qubits and before * after <= _MOST_CHOI_ROWS:
            found = replace(outputs, choi=channel.choi())
    return found


def _has_a_large_state(program: Program) -> bool:
    pending: list[Term] = [program.term]
    visited: set[Term] = set()
    while pending:
        if (term := pending.pop()) in visited:
            continue
        visited.add(term)
        if isinstance(term, New) and term.register.entries > 2**_BUDGET.max_qubits:
            return True
        pending += (term.body,) if isinstance(term, Ref) else term.children()
    return program.widest > _BUDGET.max_qubits


def _qubits_alone(type_: Type) -> int | None:
    """The number of qubits, if a value of the type holds nothing else to tell it from another."""
    qubits = signature.most_qubits(type_)
    return qubits if signature.dimension(type_) == 2**qubits else None


def _outputs(channel: Channel) -> Outputs:
    takes_one_qubit = _qubits_alone(channel.argument) == 1
    trials = channel.trials("01+i" if takes_one_qubit else "01")
    return Outputs(channel.parameters, channel.result, trials, takes_one_qubit)


def _unitary(channel: Channel) -> Unitary | None:
    qubits = _qubits_alone(channel.argument)
    if not qubits or qubits != _qubits_alone(channel.result):
        return None
    (case,), (result,) = signature.cases(channel.argument), signature.cases(channel.result)
    last = channel.trial(case, "+" * qubits).seen
    if last.diverges or last.unresolved:
        return None
    ket = pure_part(last.states[result.text]) if last.ket is None else last.ket
    columns = [trial.seen.states[result.text] for trial in channel.trials("01")]
    if ket is None or (matrix := unitary_of(columns, ket)) is None:
        return None
    named = recognise(matrix)
    if last.ket is None:
        first = matrix[np.abs(matrix) > EXACT][0]
        matrix = matrix / (named.phase if named else first / abs(first))
        named = named and Named(named.name, 1)
    is_split = max(len(case.registers), len(result.registers)) > 1
    return Unitary(matrix, named, last.ket is not None, is_split)
