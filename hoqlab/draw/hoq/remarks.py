"""What the numbers of a result do not say by themselves, in plain words."""

from collections.abc import Iterator
from dataclasses import replace

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import counted, shorten
from hoqlab.hoq.evaluation import weights
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.hoq.evaluation.paths import Status
from hoqlab.hoq.printer import to_source
from hoqlab.hoq.stepper.closures import has_entangled_functions
from hoqlab.hoq.types import Arrow, unbang
from hoqlab.quantum.notation import real

# Weights count impossible branches too, which can be far more work than the result that is shown.
_STEPS_FOR_WEIGHTS = 5_000


def remarks(evaluation: Evaluation) -> Iterator[str]:
    budget, program = evaluation.budget, evaluation.program
    if program.general and program.general.example and isinstance(unbang(program.type), Arrow):
        yield f"It is shown here for {program.general.example}."
    if evaluation.closures and has_entangled_functions(evaluation.closures):
        yield "These functions hold qubits that are entangled with each other. `--step` shows them."
    if evaluation.diverges:
        yield f"With probability {real(evaluation.diverges)} the program never ends."
    unresolved = f"Runs with probability {real(evaluation.unresolved)} are unresolved"
    if Status.OUT_OF_MEMORY in evaluation.stopped_by:
        yield (
            f"{unresolved}: their states passed {budget.max_memory:,} MB. To go on, add "
            f"`--max-memory {2 * budget.max_memory}` (`max_memory=` in Python)."
        )
    elif Status.OUT_OF_STEPS in evaluation.stopped_by:
        yield (
            f"{unresolved} after {counted(budget.max_steps, 'step')}, so each probability is a "
            f"lower bound. To go on, add `--max-steps {10 * budget.max_steps}` "
            "(`max_steps=` in Python)."
        )
    elif Status.IN_DOUBT in evaluation.stopped_by:
        yield (
            f"{unresolved}: a loop runs for so long that its end depends on how its gates and "
            "states are rounded, in the 16th digit. Each probability is a lower bound."
        )
    elif evaluation.unresolved:
        yield f"{unresolved}: the recursion grows without end, and so little is not followed."
    if evaluation.lost:
        cause = "a `new` state has a trace below 1"
        cause += ", or a channel does not keep the trace" if program.beyond_paper else ""
        yield f"Probability {real(evaluation.lost)} is lost: {cause}."
    if evaluation.has_weights and evaluation.has_measured:
        yield from _weights(evaluation)


def _weights(evaluation: Evaluation) -> Iterator[str]:
    steps = min(evaluation.budget.max_steps, _STEPS_FOR_WEIGHTS)
    budget = replace(evaluation.budget, max_steps=steps)
    program = evaluation.program
    try:
        totals, is_cut = weights.weighted_states(program, budget)
        p, q = (totals[bit].mass if bit in totals else 0.0 for bit in ("tt", "ff"))
        shares = [evaluation.outcomes.as_dict().get(bit, 0.0) for bit in ("tt", "ff")]
        differ = max(abs(p - shares[0]), abs(q - shares[1])) > 1e-9
        outcomes = weights.differing_branch(program, budget) if differ else None
        leftovers = [] if outcomes is None else weights.dropped_states(program, outcomes, budget)
    except HoqError:  # An impossible branch passes a limit. `Result.weights` reports that.
        return
    if leftovers:
        yield (
            f"The paper's weights are {'at least ' if is_cut else ''}({real(p)}, {real(q)}), "
            f"not these probabilities: {_leftover(leftovers[0])} is dropped. The paper keeps an "
            "outcome's probability in the trace of the state that is left, and counts it only "
            "when that state is measured to its end."
        )


def _leftover(leftover: weights.Leftover) -> str:
    name = f" `{shorten(leftover.name)}`" if leftover.name else ""
    return f"the state{name} that `{to_source(leftover.measurement)}` leaves behind"
