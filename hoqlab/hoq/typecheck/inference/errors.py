"""What inference adds to the checker's refusal: the places that led to the annotations it chose.

The checker is always run, on the annotations that came closest, so its messages serve here.
"""

from collections.abc import Iterator
from typing import NamedTuple

from hoqlab.frontend.diagnostics import HoqError, Marker, headline
from hoqlab.frontend.text import Source, Span, shorten
from hoqlab.hoq.typecheck.errors import NO_CLONING_HINT, holds_qubits, quoted
from hoqlab.hoq.typecheck.fresh_copies import NOT_COPIED
from hoqlab.hoq.typecheck.inference.clauses import ALWAYS, Cause, Chain, Solution, Why, shortened
from hoqlab.hoq.typecheck.inference.decorations import Decorated
from hoqlab.hoq.typecheck.inference.shapes import Clash, Register, Shapes, known
from hoqlab.hoq.types import BIT, Type, bang

_ENDS = (Why.ANNOTATED, Why.RETURNED)
_LINKS = {
    Why.PASSED: "it is passed on here",
    Why.HELD: "the function holds {name}",
    Why.ANNOTATED: "this label has no `!` for it",
    Why.RETURNED: "what this gives exists only once",
}


class Use(NamedTuple):
    """A definition that is being checked at the type of one of its uses."""

    cause: Cause
    type: Type
    defined_in: Source


def too_much_work(most: int) -> HoqError:
    return HoqError(
        "limit",
        f"inferring the types takes more than {most:,} steps",
        reason="the types grow too large, or a definition is used at too many of them.",
        hint="write the types of the parameters, as in `\\q:qbit. …`.",
    )


def circular(span: Span) -> HoqError:
    return HoqError(
        "type",
        "this needs a type that contains itself",
        Marker(span),
        reason="a value would have to be its own part, argument or result, and every type of Hoq "
        "is finite.",
        hint="check the parentheses, and that each call has all its arguments. For recursion, "
        "use `letrec`.",
    )


def notes_on_copied_states(copied: list[tuple[Decorated, Cause]]) -> Iterator[str]:
    """A parameter that is used twice gets a `!`, which a learner may take for cloning."""
    for variable, cause in dict(reversed(copied)).items():
        is_inferred = variable.flag > ALWAYS and cause.why is not Why.DROPPED
        if is_inferred and isinstance(known(variable.shape), Register):
            yield (
                f"On line {cause.place.source.locate(cause.place.span.start)[0]}, "
                f"`{shorten(cause.name)}` is used more than once, so its type has a `!`. It must "
                f"be {NOT_COPIED}"
            )


def explained(
    error: HoqError, source: Source, uses: list[Use], shapes: Shapes, solution: Solution
) -> HoqError:
    """The error with its causes. The checker stopped inside the `uses`, outermost first."""
    is_ours = error.kind in ("type", "linearity")
    places = [use.cause.place.span for use in uses[:1]] + [each.span for each in error._markers[:1]]
    if is_ours and (error.kind == "linearity" or not shapes.clash) and solution.conflicts:
        chains = [solution.chain(conflict) for conflict in solution.conflicts[:100]]
        at_fault = (each for each in chains if any(c.place.span in places for c in each))
        chain = next(at_fault, chains[0])
        is_copied = chain[0].why in (Why.USED_TWICE, Why.USED_IN_RECURSION)
        if is_copied and any(each.why in (Why.PASSED, Why.DEFINITION) for each in chain):
            return _cannot_be_copied(chain, source)
        error = _at_the_use(error, source, uses)
        marked = {marker.span for marker in error._markers}
        links = list(_links(chain, source))[not is_copied :]
        error._markers += tuple(marker for marker in links if marker.span not in marked)
        return error
    error = _at_the_use(error, source, uses)
    if is_ours and shapes.clash:
        for span, shape in shapes.clash.sources:
            what = quoted(shapes.type_of(shape)) if shape else "the size"
            if all(span.end <= each.start or each.end <= span.start for each, _ in error._markers):
                error._markers += (Marker(span, f"{what} is inferred from this"),)
                _advise(error, shapes.clash, shapes.type_of(shape) if shape else None)
    return error


def _advise(error: HoqError, clash: Clash, inferred: Type | None) -> None:
    """The checker trusts the annotations, but the slip may be in the use that they came from."""
    if clash.variable:
        name = f"`{shorten(clash.variable)}`"
        error._reason = f"{name} is a variable, so it has one type wherever it is used."
        error._hint = "only a `def` may be used at several types."
    elif inferred is BIT and "qbit" in error._title:
        error._hint = "if this is a qubit, measure it with `meas` where a bit is needed."


def _at_the_use(error: HoqError, source: Source, uses: list[Use]) -> HoqError:
    """A definition checks by itself, so a fault inside it is one of the use."""
    if not uses:
        return error
    use, type_, _ = uses[0]
    name = f"`{shorten(use.name)}`"
    marker = Marker(use.place.span, f"here {name} is used as {quoted(type_)}")
    if uses[-1].defined_in is source:
        error._markers += (marker,)
        return error
    return HoqError(
        error.kind,
        f"{name} cannot be used at this type",
        marker,
        reason=f"its definition would then have a {headline(error)}.",
        hint=error._hint,
    )


def _cannot_be_copied(chain: Chain, source: Source) -> HoqError:
    must, end = chain[0], next(each for each in reversed(chain) if each.why in _ENDS)
    name = f"`{shorten(must.name)}`"
    held = next((each for each in reversed(chain) if each.why is Why.HELD), None)
    is_twice = must.why is Why.USED_TWICE
    if must.place.source is source:
        subject = f"{name} is used {'twice' if is_twice else 'by a recursive function'}"
        again, first = (
            ("used again here", "first used here")
            if is_twice
            else ("used here, on every call", "this function may be called many times")
        )
        markers = [Marker(must.place.span, again), Marker(must.earlier or must.place.span, first)]
    else:
        use = next(each for each in chain if each.place.source is source)
        subject = f"`{shorten(source[use.place.span])}` uses its {name} more than once"
        markers = [Marker(use.place.span, f"this copies its {name}")]
    markers += [each for each in _links(chain, source) if each.span != markers[0].span]
    origin = f"what `{shorten(end.place.source[end.place.span])}` gives"
    if end.why is Why.ANNOTATED and end.type:
        origin = f"a value that is labelled {quoted(end.type)}"
    if held:
        inside = f"`{shorten(held.name)}`"
        what = f"it holds {inside}"
        reason = f"to call {name} twice is to use {inside} twice, and that is {origin}."
        hint = f"pass {inside} to the function as an argument, so that each call gets its own."
    elif must.type and holds_qubits(must.type):
        what, hint = "a quantum state cannot be copied", NO_CLONING_HINT
        reason = f"{name} receives {origin}. No-cloning forbids a copy for each use."
    else:
        what = "what it receives has no `!`"
        reason = f"{name} receives {origin}. Only a value whose type starts with `!` may be copied."
        hint = "`if b then tt else ff` turns a `bit` into a `!bit`."
    if not is_twice and not held:
        hint = f"pass {name} to the function as an argument, so that each call gets its own."
    if end.why is Why.ANNOTATED and end.type and not holds_qubits(end.type):
        hint = f"leave that label out, or give it a `!`, as in {quoted(bang(end.type))}."
    return HoqError("linearity", f"{subject}, but {what}", *markers, reason=reason, hint=hint)


def _links(chain: Chain, source: Source) -> Iterator[Marker]:
    """The way from what needs a `!` to what cannot have one, as far as it runs in this cell."""
    receiver = chain[0].name
    links = (each for each in chain if each.place.source is source and each.why in _LINKS)
    for cause in shortened(tuple(dict.fromkeys(links))):
        text = _LINKS[cause.why].format(name=f"`{shorten(cause.name)}`")
        if cause.why is Why.PASSED and receiver:
            text, receiver = f"`{shorten(receiver)}` receives it here", ""
        receiver = "" if cause.why is Why.HELD else receiver
        yield Marker(cause.place.span, text)
