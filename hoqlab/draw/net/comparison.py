"""What tokens and reduction each give for a program, and how far that shows them to agree.

A value is compared by its weights and its states, and a first-order function by its results on
states that span its argument. Past that the model is not observed, and nothing is claimed.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from hoqlab.draw.net.probabilities import TOLERANCE, Reduced
from hoqlab.frontend import limits
from hoqlab.frontend.text import Span, counted, shorten
from hoqlab.goi.semantics.model import Model
from hoqlab.hoq import terms
from hoqlab.hoq.derivation import Derivation, Program, TypingRule
from hoqlab.hoq.evaluation.evaluator import average_or_none
from hoqlab.hoq.evaluation.values import printed_parts, value_order
from hoqlab.hoq.functions import signature
from hoqlab.hoq.functions.channel import Channel, why_no_channel
from hoqlab.hoq.typecheck import rules
from hoqlab.hoq.types import TOP, Arrow, Type, bang, parts_of, unbang
from hoqlab.quantum.channels import product_state, spanning
from hoqlab.quantum.mixture import Mixture

_MOST_ROWS, _MOST_ROWS_OF_A_CHANNEL, _MOST_INPUTS = 16, 4, 64


class Row(NamedTuple):
    """One value of the program or, for a function, one value of its result on one input."""

    name: str
    by_reduction: Mixture | None
    by_tokens: Mixture | None
    probability: str

    @property
    def mass(self) -> float:
        total = self.by_reduction or self.by_tokens
        return total.mass if total else 0.0


class Sides(NamedTuple):
    rows: list[Row]
    remarks: list[str]
    differing: Reduced | None
    """A run whose weights are not its probabilities, if there is one."""


def compare(model: Model) -> Sides:
    calls, why_not = _calls(model)
    steps = _share(model, model.budget.max_steps, len(calls)) if calls else model.budget.max_steps
    runs = {text: Reduced(each, steps) for text, each in (calls or {"": model}).items()}
    rows = [row for text, run in runs.items() for row in _rows(text, run)]
    gap = max((_distance(row.by_reduction, row.by_tokens) for row in rows), default=0)
    is_cut = any(run.weights.is_cut for run in runs.values())
    sums = [run.model.sums for run in runs.values()]
    ran_out, tree_is_cut = any(each.ran_out for each in sums), any(each.is_cut for each in sums)
    most = _MOST_ROWS_OF_A_CHANNEL if calls and _has_states(rows) else _MOST_ROWS
    kept = sorted(range(len(rows)), key=lambda at: -round(rows[at].mass, 12))[:most]
    more = len(rows) - len(kept)
    remarks = [f"Left out: {counted(more, 'more row' if calls else 'more value')}."] * bool(more)
    if gap > TOLERANCE and not (is_cut or tree_is_cut):
        remarks.append(f"The two sides differ by {gap:.2g}. That is a fault in hoqlab.")
    elif why_not:
        remarks.append(
            "Only the weight of reaching each value is compared, and not what a function does. "
            f"{why_not} Apply it to arguments, to compare the results."
        )
    elif gap <= TOLERANCE and not (is_cut or ran_out):
        remarks.append(_agreement(model, rows, len(calls)))
    remarks += ["The reductions ran out of budget, so their side is a lower bound."] * is_cut
    remarks += [_why_cut(model, ran_out)] * tree_is_cut
    differing = next((run for run in runs.values() if run.probabilities), None)
    remarks += [differing.why()] if differing else []
    return Sides([rows[at] for at in sorted(kept)], remarks, differing)


def _share(model: Model, budget: int, inputs: int) -> int:
    """One input's part of a budget. A recursion may use all that it gets, so it gets a tenth."""
    return max(1, budget // inputs // (10 if model.program.is_recursive else 1))


def _rows(text: str, run: Reduced) -> Iterator[Row]:
    by_tokens, by_steps = run.model.totals(), run.totals[0]
    values = ("tt", "ff") if run.model.is_bit else sorted(by_tokens | by_steps, key=value_order)
    odds = run.probabilities or run.weights
    for value in values:
        name = shorten(f"{text} ↦ {value}" if text else value, 60)
        yield Row(name, by_steps.get(value), by_tokens.get(value), odds.text(value))


def _has_states(rows: list[Row]) -> bool:
    return any(each and each.qubits for row in rows for each in (row.by_reduction, row.by_tokens))


def _agreement(model: Model, rows: list[Row], inputs: int) -> str:
    totals = [each for row in rows for each in (row.by_reduction, row.by_tokens) if each]
    if not all(map(average_or_none, totals)):
        return "The two sides have equal traces. Their matrices are too large to compare."
    if inputs:
        general = model.program.general
        example = f" That is for {general.example}." if general and general.example else ""
        return (
            f"The two sides agree as channels: the realizer was applied to "
            f"{counted(inputs, 'input')}, enough to span the argument.{example}"
        )
    if model.is_bit:
        return "The two sides agree, as adequacy says they must."
    compared = "matrix" if _has_states(rows) else "weight"
    return f"The two sides agree on the {compared} of each value."


def _why_cut(model: Model, ran_out: bool) -> str:
    if not ran_out:
        depth = "" if model.depth is None else f" after {counted(model.depth, 'measurement')}"
        return f"The tree was cut{depth}, so the tokens' side is a lower bound."
    if model.token == "plain":
        return (
            f"The plain token ran out of its {model.most_moves:,} moves, so its side is a "
            'lower bound. Use `token="jumping"`.'
        )
    return (
        "A token ran out of moves, so the tokens' side is a lower bound. The program "
        "may never end on its path; if it does, raise `max_moves=`."
    )


def _distance(first: Mixture | None, second: Mixture | None) -> float:
    masses = [each.mass if each else 0.0 for each in (first, second)]
    one, other = (average_or_none(each) if each else None for each in (first, second))
    if one is None or other is None:
        return abs(masses[0] - masses[1])
    if one.is_pure and other.is_pure:
        overlap = np.vdot(one.data, other.data)
        apart = np.linalg.norm(other.data - overlap * one.data)
    else:
        apart = np.abs(one.density() - other.density()).max()
    return abs(masses[0] - masses[1]) + masses[0] * float(apart)


def _calls(model: Model) -> tuple[dict[str, Model], str]:
    """A function applied to each input that spans, or else the reason why it is not applied."""
    program, type_ = model.program, model.program.type
    if not signature.holds_a_function(type_):
        return {}, ""
    too_many = f"It would take over {_MOST_INPUTS} inputs to span its argument."
    if type_._depth > limits.SMALL_TYPE_DEPTH:
        return {}, "Its type is too deep to try."
    if reason := why_no_channel(type_):
        reason = reason if isinstance(unbang(type_), Arrow) else "this value holds a function"
        return {}, f"The model is observed at first order, as a channel, but {reason}."
    argument = Channel(program, model.budget).argument
    if signature.dimension(argument) > _MOST_INPUTS:
        return {}, too_many
    inputs = [*islice(_inputs(argument), _MOST_INPUTS + 1)]
    if len(inputs) > _MOST_INPUTS:
        return {}, too_many
    moves = _share(model, model.most_moves, len(inputs))
    return {text: model.like(_applied(program, value), moves) for text, value in inputs}, ""


def _inputs(argument: Type) -> Iterator[tuple[str, terms.Term]]:
    """The values of a type whose states span all of its values, each with its text."""
    for case in signature.cases(argument):
        for letters in spanning(case.qubits):
            rest = iter(letters)
            kets = {name: "".join(islice(rest, size)) for name, size in case.registers.items()}
            states = {name: terms.New(product_state(each)) for name, each in kets.items()}
            value, texts = terms.substitute(case.pattern, states), iter(kets.values())
            parts = printed_parts(value)
            text = "".join(each if isinstance(each, str) else f"|{next(texts)}⟩" for each in parts)
            yield text, value


def _applied(program: Program, arguments: terms.Term) -> Program:
    """The function applied to a tuple that has a part for each of its curried arguments."""
    span = program.span
    call, rest = rules.reference("f", program, span), _derived(arguments, span)
    while isinstance(unbang(call.type), Arrow):
        result = parts_of(call.type).right
        argument, rest = rest.premises if isinstance(unbang(result), Arrow) else (rest, rest)
        term = terms.App(call.term, argument.term)
        call = Derivation(TypingRule.APPLY, term, result, span, (call, argument))
    return replace(program, derivation=call, general=None)


def _derived(value: terms.Term, span: Span) -> Derivation:
    """The derivation of a value that holds no function."""
    value = terms.unfold(value)
    parts = [_derived(each, span) for each in value.children()]
    if isinstance(value, terms.Pair):
        return rules.pair(parts[0], parts[1], span)
    if isinstance(value, terms.Inj):
        return rules.injection(value.side, value.other, parts[0], span, True)
    if isinstance(value, terms.New):
        return rules.constant(value, span)
    assert isinstance(value, terms.Unit)
    return Derivation(TypingRule.UNIT, value, bang(TOP), span)
