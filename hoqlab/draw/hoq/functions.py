"""What a function does, in place of the bare word `fun`."""

import cmath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.tables import Table
from hoqlab.draw.quantum import bloch_map, outcomes
from hoqlab.draw.quantum.channels import bloch_table, choi_table, state_line, unitary_table
from hoqlab.draw.scene import Scene, prose, stacked
from hoqlab.frontend.text import counted
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.hoq.functions import signature, summary
from hoqlab.hoq.functions.channel import Trial
from hoqlab.hoq.types import Qubits, unbang
from hoqlab.quantum import channels, notation
from hoqlab.quantum.gate_names import IDENTITY, angle_text
from hoqlab.quantum.tensors import qubits_of, trace_of

_MOST_RESULTS, _WIDTH = 8, 680
_REGISTER = re.compile(r"(?:\d+-)?qbit")
_CHOI = (
    "Σ |i⟩⟨j| ⊗ Φ(|i⟩⟨j|), where Φ is the function. Each label names the input, then the output. "
    "`result.choi()` gives it as an array."
)


@dataclass
class FunctionView:
    headline: str = ""
    table: Table | None = None
    picture: Scene | None = None
    formula: str = ""
    asides: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    choi: Table | None = None

    def blocks(self) -> Iterator[str]:
        parts = [markup.div("hoq-ket", markup.prose(self.headline))] * bool(self.headline)
        parts += [markup.div("", escape(self.formula))] * bool(self.formula)
        shown = [markup.picture(self.picture)] if self.picture else []
        parts += [markup.div("hoq-row", *shown, self.table.html())] if self.table else []
        yield markup.div("hoq-function", *parts) if parts else ""
        yield markup.aside(" ".join(self.asides)) if self.asides else ""
        yield from map(markup.note, self.warnings)
        if self.choi:
            yield markup.fold("Choi matrix", self.choi.html() + markup.aside(_CHOI))

    def lines(self) -> list[str]:
        lines = [self.headline, self.formula, self.table.text() if self.table else "", *self.asides]
        return [*filter(None, lines), *(f"note: {warning}" for warning in self.warnings)]

    def scene(self) -> Scene:
        parts = [prose(text, _WIDTH, 16) for text in (self.headline, self.formula) if text]
        parts += [self.picture] if self.picture else []
        parts += [self.table.scene()] if self.table else []
        return stacked(parts + [prose(text, _WIDTH, 12) for text in self.asides + self.warnings], 8)


def function_view(evaluation: Evaluation) -> FunctionView | None:
    """The view of what a function does, or None if the program gives none."""
    match found := summary.summary_of(evaluation):
        case None:
            return None
        case summary.NotShown(reason):
            said = f"No matrix or table is shown, since {reason}. Apply it to see more."
            return FunctionView(asides=[said])
        case summary.NotWorkedOut():
            said = "What it does was not worked out, since that would slow the cell."
            return FunctionView(asides=[f"{said} Apply it, or ask for `result.choi()`."])
        case summary.Unitary():
            view = _unitary_view(found)
        case summary.Outputs():
            view = _outputs_view(found)
    if evaluation.has_measured:
        view.asides.append("Making the function takes a measurement. This is over all outcomes.")
    return view


def _unitary_view(unitary: summary.Unitary) -> FunctionView:
    qubits, named = qubits_of(unitary.matrix), unitary.named
    if named is None:
        headline = f"It is a unitary on {counted(qubits, 'qubit')}"
    elif named.name == IDENTITY:
        headline = "It is the identity" + f" on {qubits} qubits" * (qubits > 1)
    else:
        headline = f"It is the gate `{named.name}`"
    if named and not named.is_exact:
        headline += f", up to the global phase {_phase_text(named.phase)}"
    asides = ["Each column is what the state above it becomes."]
    asides += ["Qubit 1 is leftmost."] * (qubits > 1)
    asides += ["Separate registers are taken together."] * unitary.has_several_registers
    asides += ["It measures on the way, yet acts as this matrix."] * (not unitary.knows_phase)
    return FunctionView(f"{headline}.", unitary_table(unitary.matrix), asides=asides)


def _phase_text(phase: complex) -> str:
    text, angle = notation.number(phase), cmath.phase(phase)
    if "." not in text:
        return text
    written = angle_text(angle) or notation.decimal(angle)
    written = re.sub(r"\*?pi", "iπ", written) if "pi" in written else f"{written}i"
    return f"exp({written.replace('-', '−')})"


def _outputs_view(outputs: summary.Outputs) -> FunctionView:
    is_a_bloch_map = outputs.is_total and outputs.takes_one_qubit and outputs.gives_one_qubit
    view = _bloch_view(outputs.trials) if is_a_bloch_map else _table_view(outputs)
    if outputs.choi is not None:
        inputs = len(outputs.choi) // signature.dimension(outputs.result)
        view.choi = choi_table(outputs.choi, inputs)
    return view


def _bloch_view(trials: list[Trial]) -> FunctionView:
    states = [state / trace_of(state) for trial in trials for state in trial.seen.states.values()]
    linear, shift = channels.bloch_map(channels.choi_matrix(states))
    return FunctionView(
        f"It {bloch_map.effect(linear)}.",
        bloch_table([_kets(trial)[0] for trial in trials], states),
        bloch_map.bloch_map_scene(linear, shift),
        bloch_map.formula(linear, shift),
        ["The x axis points to |+⟩, y to |+i⟩ and z to |0⟩. Inside the sphere, states are mixed."],
    )


def _table_view(outputs: summary.Outputs) -> FunctionView:
    view = FunctionView(table=_outputs_table(outputs), warnings=list(_warnings(outputs)))
    if outputs.takes_one_qubit:
        view.headline = "What it gives on four states, which determine the rest:"
    elif any(map(signature.most_qubits, outputs.parameters)):
        view.headline = "What it gives on the basis states:"
        whole = "`result.choi()`" if outputs.choi is None else "Its Choi matrix"
        view.asides = [f"These do not determine what it does to a superposition. {whole} does."]
    else:
        view.headline = "What it gives on each input:"
    return view


def _warnings(outputs: summary.Outputs) -> Iterator[str]:
    runs = [trial.seen for trial in outputs.trials]
    if any(seen.diverges for seen in runs):
        yield "On some inputs it may never end."
    if any(seen.unresolved for seen in runs):
        yield "Some runs are unresolved, so each probability is a lower bound."
    if any(seen.lost for seen in runs):
        yield "Some probability is lost: a `new` state has a trace below 1."


def _outputs_table(outputs: summary.Outputs) -> Table:
    """A row for each input and result. Columns that would say nothing are left out."""
    count = len(outputs.parameters)
    inputs = ["input"] if count == 1 else [f"input {number + 1}" for number in range(count)]
    is_a_state = isinstance(unbang(outputs.result), Qubits)
    rows, is_certain, is_joint = [], outputs.is_total, False
    for trial in outputs.trials:
        masses = outcomes.visible(trial.seen.masses(), _MOST_RESULTS)
        is_certain &= len(masses) == 1
        start = [*_arguments(trial), "↦"]
        for value, mass in masses.items():
            matrix, registers = trial.seen.states.get(value), len(_REGISTER.findall(value))
            result, state = outcomes.caption(value), ""
            if matrix is not None and is_a_state:
                result = state_line(matrix)
            elif matrix is not None and registers:
                state, is_joint = state_line(matrix), is_joint or registers > 1
            rows.append([*start, result, state, outcomes.probability_text(mass)])
            start = [""] * len(start)
    heads = [*inputs, "", "result", "joint state" if is_joint else "state", "probability"]
    columns = [[head, *cells] for head, *cells in zip(heads, *rows, strict=True)]
    columns = [column for column in columns[: -1 if is_certain else None] if any(column[1:])]
    heads, *cells = map(list, zip(*columns, strict=True))
    return Table(heads, cells)


def _kets(trial: Trial) -> list[str]:
    return [f"|{letters.replace('i', '+i')}⟩" for letters in trial.states]


def _arguments(trial: Trial) -> list[str]:
    kets = iter(_kets(trial))
    return [_REGISTER.sub(lambda _: next(kets), outcomes.caption(each)) for each in trial.arguments]
