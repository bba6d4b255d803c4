"""Where the paper's weights are no probabilities: what is shown beside them, and why."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from hoqlab.draw.backends import markup
from hoqlab.draw.quantum.outcomes import value_text
from hoqlab.frontend.text import counted, shorten
from hoqlab.goi.semantics.model import Model
from hoqlab.hoq.dropped import Dropped
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.hoq.evaluation.values import value_order
from hoqlab.hoq.evaluation.weights import weighted_states
from hoqlab.hoq.terms import WILDCARD
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.notation import real

TOLERANCE = 1e-9
STEPS_FOR_A_VIEW = 20_000
_MOST_NAMES, _MOST_ROWS = 3, 8


class Masses(NamedTuple):
    """A number for each printed value, and whether these are only lower bounds."""

    by_value: dict[str, float]
    is_cut: bool

    def of(self, value: str) -> float:
        return self.by_value.get(value, 0.0)

    def text(self, value: str) -> str:
        return "≥ " * self.is_cut + real(self.of(value))

    def exceeds(self, other: "Masses", doubt: float) -> bool:
        return any(mass > other.of(value) + doubt for value, mass in self.by_value.items())


class Reduced:
    """What reduction says of a model's program: its weights, and its probabilities if other."""

    def __init__(self, model: Model, most_steps: int = STEPS_FOR_A_VIEW) -> None:
        self.model, self._budget = model, replace(model.budget, max_steps=most_steps)

    @cached_property
    def totals(self) -> tuple[dict[str, Mixture], bool]:
        """The weighted sum of each printed value's states, and whether a budget cut them."""
        return weighted_states(self.model.program, self._budget)

    @property
    def weights(self) -> Masses:
        totals, is_cut = self.totals
        return Masses({value: total.mass for value, total in totals.items()}, is_cut)

    @cached_property
    def _dropped(self) -> Dropped:
        return Dropped(self.model.program)

    @cached_property
    def probabilities(self) -> Masses | None:
        """The probabilities of the values, or None unless they differ from the weights."""
        dropped = self._dropped
        if not (dropped.names or dropped.may_hold_back or dropped.has_a_short_trace):
            return None
        run, weights = Evaluation(self.model.program, self._budget), self.weights
        found = Masses(run.outcomes.as_dict(), run.unresolved > TOLERANCE)
        is_above = weights.exceeds(found, run.unresolved + TOLERANCE)
        is_below = not weights.is_cut and found.exceeds(weights, TOLERANCE)
        # Weights that were cut may yet pass the probabilities, so they are not shown as if equal.
        return found if is_above or is_below or (weights.is_cut and dropped.names) else None

    @cached_property
    def measured(self) -> "Reduced | None":
        """The same for the program that measures what this one drops, if that makes a change."""
        if not (self._dropped.names and self.probabilities):
            return None
        return Reduced(self.model.like(self._dropped.measured), self._budget.max_steps)

    def why(self) -> str:
        """The sentence that says why the weights are no probabilities."""
        if self._dropped.names:
            reason = f"the paper's token never fetches the dropped {self._names()}"
        elif self._dropped.may_hold_back:
            reason = "the paper's token never fetches the qubits in a function that is not called"
        else:
            return "Both sides give weights, not probabilities: a `new` state has a trace below 1."
        return (
            f"Both sides give weights, not probabilities: {reason}, so it does not learn how "
            "likely an outcome is."
        )

    def offer(self) -> str:
        """The words on the switch that measures what is dropped."""
        return f"Measure the dropped {self._names()}".replace("`", "")

    def _names(self) -> str:
        names = [f"`{shorten(name, 16)}`" for name in self._dropped.names if name != WILDCARD]
        if len(names) > _MOST_NAMES or len(names) < len(self._dropped.names):
            names[_MOST_NAMES:] = ["other qubits" if names else "qubits"]
        return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))

    def rows(self) -> list[tuple[str, str, str]]:
        """The likeliest values, each with its weight and its probability, if these differ."""
        if not (found := self.probabilities):
            return []
        weights = self.weights
        values = sorted(weights.by_value | found.by_value, key=value_order)
        kept = sorted(values, key=lambda value: -round(found.of(value), 12))[:_MOST_ROWS]
        rows = [
            (shorten(value_text(value), 24), weights.text(value), found.text(value))
            for value in sorted(kept, key=value_order)
        ]
        more = len(values) - len(kept)
        return rows + [(counted(more, "more value"), "…", "…")] * bool(more)

    def lines(self) -> list[str]:
        lines = [f"{value}: weight {w}, probability {p}" for value, w, p in self.rows()]
        return [*lines, self.why()] if lines else []

    def html(self, is_measured: bool = False, is_live: bool = False, has_table: bool = True) -> str:
        """The weights beside the probabilities, with the reason and, if live, the switch."""
        shown = (is_measured and self.measured) or self
        if not self.probabilities:
            return ""
        said = (
            f"Measuring the dropped {self._names()} changes no probability." if is_measured else ""
        )
        said += f" {shown.why()}" if shown.probabilities else " The weights now equal them."
        rows = [(markup.code(value), *numbers) for value, *numbers in shown.rows()]
        table = markup.table(rows, ("value", "weight", "probability"), "hoq-odds")
        has_switch = is_live and self.measured
        switch = markup.switch(self.offer(), "measure", is_measured) if has_switch else ""
        reason = markup.div("", markup.prose(said.strip()))
        words = markup.element("div", reason + switch, style="flex:1 1 16em")
        return markup.div("hoq-row hoq-top hoq-dropped", table * (has_table and bool(rows)), words)
