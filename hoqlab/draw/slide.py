"""The Steps view of any calculus: the buttons, and a slide that shows the current step."""

import re
from collections.abc import Iterator, Sequence
from html import escape
from typing import Any, NamedTuple

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.code import code_html
from hoqlab.draw.backends.markup import button, div, element
from hoqlab.draw.quantum.outcomes import probability_text
from hoqlab.frontend.diagnostics import headline
from hoqlab.frontend.stepping import BOTH, Line, Walk
from hoqlab.support.pretty import Doc

_MOST_CRUMBS = 8


class LastStep(NamedTuple):
    """The step that was just taken: its rule's name and general form, and what it did in words."""

    rule: str
    form: str
    weight: str | None
    sentence: str


class Choice(NamedTuple):
    """One outcome of a measurement, offered as a button."""

    meaning: str
    probability: float
    preview_html: str
    caption: str = ""
    """The button's name, if the choice is not between a measurement's outcomes."""


class Slide(NamedTuple):
    term: Doc
    last: LastStep | None
    next_step: str
    """What the next step is, or why there is none."""
    choices: Sequence[Choice] = ()
    beside_html: str = ""
    below_html: str = ""


def rule_html(name: str) -> str:
    """A rule's name as HTML, in which `lin^+_r` has a raised + and a lowered r."""
    raised = re.sub(r"\^([^_]+)", r"<sup>\1</sup>", escape(name))
    return re.sub("_(.+)", r"<sub>\1</sub>", raised)


def stop_notice(line: Line[Any]) -> str | None:
    return f"The run stops here ({headline(line.trouble)})." if line.trouble else None


def playback_buttons(at_start: bool, at_end: bool, step_name: str = "Step") -> list[str]:
    """The buttons Restart, Back, Step and Play."""
    # `aria-disabled`, unlike `disabled`, leaves the keyboard's focus on a button.
    first, last = ({"aria_disabled": str(flag).lower()} for flag in (at_start, at_end))
    return [
        button("Restart", "restart"),
        button("Back", "back", title="←", **first),
        button(step_name, "step", title="→", data_primary=True, **last),
        button("Play", "play", aria_pressed="false", **last),
    ]


def slider(value: int, most: int, text: str) -> str:
    bar = element(
        "input",
        "",
        type="range",
        min=0,
        max=most,
        value=value,
        data_action="go",
        aria_label="Position",
        aria_valuetext=text,
    )
    return div("hoq-slider", bar.removesuffix("</input>"), element("span", escape(text)))


def controls(
    walk: Walk[Any], switches_html: str, forks: bool, outcomes_matter: bool = True
) -> Iterator[str]:
    """The number of steps is given only if no outcome that is still to be picked can change it."""
    buttons = playback_buttons(walk.index == 0, walk.at_end)
    if forks:
        buttons.append(button("Next measurement", "fork", aria_disabled=str(walk.at_end).lower()))
    knows_length = not (outcomes_matter and walk.has_fork_ahead)
    length = f" of {walk.length:,}{'' if walk.is_whole else '+'}" * knows_length
    place = f"step {walk.index:,}{length}"
    yield div("hoq-controls", *buttons, slider(walk.index, walk.length, place))
    if forks:
        yield div("hoq-controls hoq-options", switches_html, _breadcrumb(walk))


def slide_blocks(walk: Walk[Any], slide: Slide, switches_html: str, forks: bool) -> Iterator[str]:
    yield from controls(walk, switches_html, forks)
    story = div(
        "hoq-story",
        "" if walk.at_end and not slide.last else _last_step_html(slide.last),
        code_html(slide.term),
        div("hoq-coming", "" if walk.at_end else _key("redex"), markup.prose(slide.next_step)),
        choices_html(slide.choices),
    )
    below = slide.below_html and div("hoq-below", slide.below_html)
    yield div("hoq-slide", story, div("hoq-beside", slide.beside_html), below)


def _key(tag: str) -> str:
    return element("span", "next" if tag == "redex" else "last", f"hoq-key hoq-key-{tag}")


def _last_step_html(last: LastStep | None) -> str:
    if last is None:
        html = div("hoq-hint", "Press Step, or →, to reduce the underlined part.")
    else:
        weight = f" with label {escape(last.weight)}" if last.weight else ""
        rule = f"Rule <b>({rule_html(last.rule)})</b>{weight}: {markup.code(last.form)}"
        html = div("", _key("contractum"), markup.prose(last.sentence)) + div("hoq-rule", rule)
    return element("div", html, "hoq-said", aria_live="polite")


def choices_html(choices: Sequence[Choice]) -> str:
    cards = [
        markup.rich_button(
            f"<b>{escape(name)}</b> {markup.code(choice.meaning)}"
            + div("", escape(_chance(choice.probability)))
            + choice.preview_html,
            "pick",
            outcome,
            aria_label=name,
            aria_description=f"{choice.meaning}, {_chance(choice.probability)}",
            data_impossible=not choice.probability,
        )
        for outcome, choice in enumerate(choices[:BOTH])
        for name in [choice.caption.capitalize() or f"Outcome {outcome}"]
    ]
    others = [button("Both outcomes", "pick", BOTH)] * (len(choices) > BOTH)
    others.append(button("Let chance pick", "pick"))
    return div("hoq-choices", *cards, div("hoq-controls", *others)) if cards else ""


def _chance(probability: float) -> str:
    return f"probability {probability_text(probability)}" if probability else "impossible"


def _breadcrumb(walk: Walk[Any]) -> str:
    trail, probability = list(walk.trail().items()), 1.0
    for _, pick in trail:
        probability *= 1 if pick.outcome == BOTH else pick.probability
    crumbs = ["…"] * (len(trail) > _MOST_CRUMBS) + [
        button(
            pick.caption or ("0 (tt)", "1 (ff)", "both")[pick.outcome],
            "go",
            fork,
            aria_label=f"Return to measurement {number}",
            title="Go back, and choose again",
        )
        for number, (fork, pick) in list(enumerate(trail, start=1))[-_MOST_CRUMBS:]
    ]
    total = element("span", f"probability {escape(probability_text(probability))}")
    html = f"Path: {' › '.join(crumbs)} {total}" if trail else ""
    return element("nav", html, "hoq-crumbs", aria_label="Path")
