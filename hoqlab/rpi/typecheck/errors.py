"""What to say when a term of RΠ is not well typed. tests/errors/ holds each message in full."""

from collections.abc import Collection

from hoqlab.frontend.diagnostics import HoqError, Marker, undefined
from hoqlab.frontend.text import Span, counted, shorten
from hoqlab.rpi import types
from hoqlab.rpi.expressions import Expression
from hoqlab.rpi.types import Type
from hoqlab.rpi.words import WORDS

_KINDS = {"<->": "an isomorphism", "R": "a relation", "S": "a set", "[": "a list"}
_NAME_HINTS = {
    "eta": "η names its type: `eta[bool]`.",
    "swap": "there are two: `swap+` and `swap*`.",
    "assocl": "there are two: `assocl+` and `assocl*`.",
    "assocr": "there are two: `assocr+` and `assocr*`.",
    "not": "define it: `def not = unfold ; swap+ ; fold`.",
    "true": "in RΠ that is `T`.",
    "tt": "in RΠ the bits are `T` and `F`.",
    "ff": "in RΠ the bits are `T` and `F`.",
    "inl": "in RΠ that is `left`.",
    "inr": "in RΠ that is `right`.",
    "unit": "the unit value is `()`. `unite` and `uniti` remove it from a pair, and add it.",
    "false": "in RΠ that is `F`.",
}
# By the operator, what it wanted, and what it was given.
_HINTS = {
    (";", "<->", "R"): (
        "relations are joined by `>>>`. A word binds tighter than `;`, so write `arr (c ; d)`."
    ),
    ("*", "<->", "R"): "relations act side by side as `first r >>> second q`.",
    ("+", "<->", "S"): "the union of sets is `++`.",
    ("inverse", "<->", "R"): "a relation has an `adjoint`, which need not undo it.",
}


def _has_type(expression: Expression, *beside: Type) -> Marker:
    return Marker(expression.span, f"this has type {_quoted(expression.type, *beside)}")


def _quoted(type_: Type, *beside: Type) -> str:
    return f"`{shorten(types.write(type_, beside=beside), 70)}`"


def _kind(type_: Type) -> str:
    return _KINDS.get(types.former(type_), "a value" if types.is_data(type_) else "an outcome")


def unknown_name(name: str, span: Span, known: Collection[str]) -> HoqError:
    return undefined(name, span, known, _NAME_HINTS.get(name.lower()))


def unknown_type(word: str, span: Span) -> HoqError:
    return HoqError(
        "syntax",
        f"`{shorten(word)}` is not a type",
        Marker(span),
        hint="the types are `0`, `1`, `bool`, `a + b`, `a * b`, `S a`, `a <-> b` and `a R b`. A "
        "single small letter stands for any type.",
    )


def too_few_words(name: str, span: Span) -> HoqError:
    parameters = WORDS[name].parameters
    where = " and ".join(f"`{each} : {type_}`" for each, type_ in parameters.items())
    return HoqError(
        "type",
        f"`{name}` needs {counted(len(parameters), 'argument')}",
        Marker(span),
        hint=f"the form is `{name} {' '.join(parameters)}`, with {where}.",
    )


def too_many_words(whole: Expression, extra: Span) -> HoqError:
    can_run = types.is_map(whole.type)
    return HoqError(
        "type",
        f"{_kind(whole.type)} takes no argument",
        Marker(extra, "this is one too many"),
        _has_type(whole),
        hint="apply it with `@`, as in `r @ {F}` or `c @ F`." if can_run else None,
    )


def not_as_annotated(expression: Expression, wanted: Type, annotation: Span) -> HoqError:
    return HoqError(
        "type",
        f"this does not have the type {_quoted(wanted)}",
        _has_type(expression, wanted),
        Marker(annotation, "the type is asked for here"),
    )


def not_a_value(span: Span, type_: Type) -> HoqError:
    return HoqError(
        "type",
        f"{_kind(type_)} is not a value",
        Marker(span, f"this is {_quoted(type_)}"),
        reason="only values, sets and relations go into pairs, sums and sets.",
    )


def unlike_elements(element: Expression, first: Expression) -> HoqError:
    if not types.is_data(element.type):
        return not_a_value(element.span, element.type)
    return HoqError(
        "type",
        "these elements have different types",
        _has_type(element, first.type),
        _has_type(first),
    )


def wrong_argument(name: str, arguments: list[Expression], index: int, wanted: Type) -> HoqError:
    given, shown = arguments[index], "@" if name == "run" else name
    needed, found = types.former(wanted), types.former(given.type)
    if not needed and not types.is_data(given.type):
        return not_a_value(given.span, given.type)
    context = [each.type for each in arguments[:index]]
    markers = [_has_type(given, *context), *(_has_type(each) for each in arguments[:index])]
    if needed in _KINDS and needed != found:
        kind = "a relation or an isomorphism" if (name, index) == ("@", 0) else _kind(wanted)
        hint = _HINTS.get((name, needed, found)) or _lifting(needed, found, given)
        return HoqError(
            "type", f"`{shown}` needs {kind}, but this is {_kind(given.type)}", *markers, hint=hint
        )
    if name in (";", ">>>"):
        out, into = types.parts(wanted)[0], types.parts(given.type)[0]
        every = (*context, given.type)
        title = f"one step gives {_quoted(out, *every)}, but the next takes {_quoted(into, *every)}"
        hint = "brackets count: `assocl*` and `assocr*` regroup a product, and `swap*` turns it."
        are_products = types.former(out) == types.former(into) == "*"
        return HoqError("type", title, *markers, hint=hint if are_products else None)
    hint = "an isomorphism runs on one value. For a set, lift it: `arr c @ s`."
    return HoqError(
        "type",
        f"`{shown}` needs {_quoted(wanted, *context, given.type)} here",
        *markers,
        hint=hint if (name, found) == ("run", "S") else None,
    )


def _lifting(needed: str, found: str, given: Expression) -> str | None:
    if needed == "R":
        return {
            "<->": "`arr c` makes a relation of it.",
            "S": "`state s` or `s2r s` makes a relation of it.",
        }.get(found)
    if needed == "S" and types.is_data(given.type) and found != "R":
        return "put it in a set of its own: `{v}`."
    return "the vectors go in square brackets: `[{F}, {T}]`." if needed == "[" else None
