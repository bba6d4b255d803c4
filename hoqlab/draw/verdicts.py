"""Feedback on an answer, with the expected and the actual outcome side by side."""

import re
from collections.abc import Iterator
from textwrap import indent

from hoqlab.draw.backends import markup
from hoqlab.draw.hoq.results import error_html
from hoqlab.draw.quantum import outcomes
from hoqlab.draw.quantum.states import state_html, state_text
from hoqlab.exercises.equivalence import Counterexample, Equivalence
from hoqlab.exercises.verdict import Verdict
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten
from hoqlab.hoq.functions.behaviour import Behaviour
from hoqlab.quantum.register import Register, from_density
from hoqlab.support.display import paint

_HEADINGS = {"right": "✓ Right.", "wrong": "✗ Not yet.", "unanswered": "○ Not answered yet."}
_MOST_STATES, _SEEN = 4, 1e-12


def verdict_blocks(verdict: Verdict) -> Iterator[str]:
    words = f"<b>{_HEADINGS[verdict._grade]}</b> {markup.prose(verdict._message)}"
    yield markup.element("div", words, f"hoq-verdict hoq-{verdict._grade}", role="status")
    if isinstance(verdict._evidence, HoqError):
        yield error_html(verdict._evidence)
    elif verdict._evidence:
        yield _side_by_side(verdict._evidence)
    if verdict._hint:
        yield markup.fold("Hint", markup.prose(verdict._hint))


def verdict_text(verdict: Verdict) -> str:
    evidence = verdict._evidence
    lines = [f"{_HEADINGS[verdict._grade]} {verdict._message}"]
    lines += [str(evidence)] if isinstance(evidence, HoqError) else _sides_text(evidence)
    return "\n".join(lines + [f"Hint: {verdict._hint}"] * bool(verdict._hint))


def equivalence_blocks(outcome: Equivalence) -> Iterator[str]:
    yield markup.div("", markup.prose(_headline(outcome)))
    yield from [_side_by_side(outcome.counterexample)] if outcome.counterexample else []


def equivalence_text(outcome: Equivalence) -> str:
    return "\n".join([_headline(outcome), *_sides_text(outcome.counterexample)])


def _headline(outcome: Equivalence) -> str:
    if outcome:
        return f"True: the two act alike. {outcome._extent}".strip()
    return f"False. {outcome._why_not}"


def counterexample_blocks(example: Counterexample) -> Iterator[str]:
    yield from (markup.div("", markup.prose(line)) for line in _input_lines(example))
    yield _side_by_side(example)


def counterexample_text(example: Counterexample) -> str:
    return "\n".join([*_input_lines(example), *_sides_text(example)])


def _input_lines(example: Counterexample) -> list[str]:
    return [f"Input: `{shorten(example.input, 200)}`"] if example.input else []


def _sides(example: Counterexample) -> dict[str, object]:
    actual, expected = example._outcomes
    return {"Expected": expected, "Actual": actual}


def _side_by_side(example: Counterexample) -> str:
    cards = (
        markup.div("hoq-side", markup.div("", f"<b>{title}</b>"), *_seen_html(seen))
        for title, seen in _sides(example).items()
    )
    return markup.div("hoq-sides", *cards)


def _seen_html(seen: object) -> Iterator[str]:
    if not isinstance(seen, Behaviour):
        yield markup.code(paint(seen, "text"))
        return
    masses, states = _masses(seen), _states(seen)
    if not re.fullmatch(r"(\d+-)?qbit", " ".join(masses)):  # A lone state needs no bar.
        yield outcomes.outcomes_html(outcomes.visible(masses))
    yield from (state_html(state, title) for title, state in states)


def _sides_text(example: Counterexample | None) -> Iterator[str]:
    for title, seen in _sides(example).items() if example else ():
        if isinstance(seen, Behaviour):
            lines = [outcomes.outcomes_text(outcomes.visible(_masses(seen)))]
            lines += [f"{heading}\n{state_text(state)}".strip() for heading, state in _states(seen)]
        else:
            lines = [paint(seen, "text")]
        yield f"{title}:\n" + indent("\n".join(lines), "  ")


def _masses(seen: Behaviour) -> dict[str, float]:
    return {value: mass for value, mass in seen.masses().items() if mass > _SEEN}


def _states(seen: Behaviour) -> list[tuple[str, Register]]:
    masses = outcomes.visible(_masses(seen))
    values = [value for value in masses if len(seen.states.get(value, ())) > 1][:_MOST_STATES]
    found = []
    for value in values:
        what = "The registers together" if value.count("qbit") > 1 else "The state"
        title = f"{what} in `{outcomes.value_text(value)}`:" if len(masses) > 1 else f"{what}:"
        state = from_density(seen.states[value] / masses[value])
        found.append((title.removeprefix("The state:"), state))
    return found
