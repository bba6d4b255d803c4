"""What to say when a term of Lambda-S* is not well typed. tests/errors/ holds each message."""

from collections.abc import Collection
from typing import NamedTuple

from hoqlab.frontend.diagnostics import HoqError, Marker, undefined
from hoqlab.frontend.text import Span, counted, shorten
from hoqlab.lambda_s import types
from hoqlab.lambda_s.types import Arrow, Product, Type

_ONLY_ONCE = "only a variable of a basis type, `B` or `B^n`, may be copied or dropped."
_CASTS = "a product of superpositions becomes a superposition of products under `up_r` and `up_l`."


class Typed(NamedTuple):
    span: Span
    type: Type

    def marker(self, subject: str = "this") -> Marker:
        return Marker(self.span, f"{subject} has type {_quoted(self.type)}")


def _quoted(type_: Type) -> str:
    return f"`{shorten(str(type_), 60)}`"


def unknown_name(name: str, span: Span, known: Collection[str]) -> HoqError:
    hints = {
        "H": "no gate is built in: `def H = \\x:B. x ? |-> : |+>`.",
        "zero": "a null vector names its type: `zero[B]` has type `S(B)`.",
        "meas": "Lambda-S* has no measurement.",
        "if": "a test reads `t ? r : s`, and gives r when t is `|1>`.",
        "new": "leave it out: in Lambda-S* a ket is a term by itself.",
        **dict.fromkeys(("tt", "ff", "true", "false"), "the basis states are `|0>` and `|1>`."),
    }
    return undefined(name, span, known, hints.get(name))


def unknown_type(word: str, span: Span) -> HoqError:
    return HoqError(
        "syntax",
        f"`{shorten(word)}` is not a type",
        Marker(span),
        hint="the types are `B`, `B^n` for n from 1, `S(A)`, `A * A` and `A => A`.",
    )


def used_twice(name: str, declared: Typed, first: Span, again: Span) -> HoqError:
    name = shorten(name)
    return HoqError(
        "linearity",
        f"`{name}` is used twice, but a superposition cannot be copied",
        Marker(again, "used again here"),
        Marker(first, "first used here"),
        declared.marker(f"`{name}`"),
        reason=_ONLY_ONCE,
        hint=f"give `{name}` the type {_basis_like(declared.type)}. The function then copies each "
        "basis state, and extends linearly.",
    )


def dropped(name: str, declared: Typed) -> HoqError:
    name = shorten(name)
    return HoqError(
        "linearity",
        f"`{name}` is never used, but a superposition cannot be dropped",
        declared.marker(f"`{name}`"),
        reason=_ONLY_ONCE,
        hint=f"use it once, or give it the type {_basis_like(declared.type)}.",
    )


def _basis_like(type_: Type) -> str:
    return _quoted(types.basis(types.width(type_)))


def dropped_in_an_arm(name: str, used_at: Span, arm: Span) -> HoqError:
    return HoqError(
        "linearity",
        f"`{shorten(name)}` is used in only one arm",
        Marker(arm, f"this arm drops `{shorten(name)}`"),
        Marker(used_at, "the other arm uses it"),
        reason=_ONLY_ONCE,
    )


def no_common_type(what: str, first: Typed, second: Typed) -> HoqError:
    return HoqError(
        "type",
        f"{what} have no common type",
        second.marker(),
        first.marker(),
        reason="they must lie in one space: the same number of qubits, grouped alike, or "
        "functions of the same argument.",
    )


def higher_order(function: Typed, role: str) -> HoqError:
    return HoqError(
        "type",
        f"a function cannot {role}",
        Marker(function.span, f"{_quoted(function.type)} is not a type of qubits"),
        reason="Lambda-S* is first-order. A function could hold a superposition, and copying the "
        "function would clone it.",
        hint="name the function with `def`, and use the name where it is needed.",
    )


def cannot_apply(function: Typed, argument: Typed, is_test: bool) -> HoqError:
    arrow = types.core(function.type)
    if not isinstance(arrow, Arrow):
        advice = "a product needs its `*`, as in `|0> * |1>`."
        return HoqError("type", "this is not a function", function.marker(), hint=advice)
    if types.is_function(argument.type):
        return higher_order(argument, "be an argument")
    if types.spans(function.type) > 1:
        reason = "rule (⇒ES) applies a superposition of functions, but none with a second `S`."
        return HoqError("type", "this cannot be applied", function.marker(), reason=reason)
    wanted, given = arrow.parameter, argument.type
    reason, hint = _why_not(wanted, given)
    return HoqError(
        "type",
        f"the {'test' if is_test else 'function'} takes {_quoted(wanted)} or "
        f"{_quoted(types.Span(wanted))}, but is given {_quoted(given)}",
        argument.marker(),
        *[] if is_test else [function.marker()],
        reason=reason,
        hint=hint,
    )


def _why_not(wanted: Type, given: Type) -> tuple[str, str | None]:
    if types.width(wanted) != types.width(given):
        return f"it needs {counted(types.width(wanted), 'qubit')}, not {types.width(given)}.", None
    if types.is_below(types.core(given), wanted):
        return (
            "each call on a superposition adds an `S`, and rule (⇒ES) looks under only one.",
            "compose the functions on a basis state first: `(\\x:B. g (f x)) u`, not `g (f u)`.",
        )
    return "`*` does not distribute over `+` by itself.", _CASTS


def cannot_cast(word: str, body: Typed) -> HoqError:
    is_product = isinstance(types.core(body.type), Product)
    return HoqError(
        "type",
        f"`{word}` needs a product, or a superposition of products",
        body.marker(),
        reason="a cast looks under only one outer `S`." if is_product else None,
        hint=None if is_product else f"a cast binds tighter than `*`, so write `{word} (t * u)`.",
    )


def cannot_take_apart(word: str, body: Typed) -> HoqError:
    title = f"`{word}` needs a basis state of two qubits or more"
    if types.is_function(body.type) or types.width(body.type) == 1:
        return HoqError("type", title, body.marker())
    return HoqError(
        "type",
        title,
        body.marker(),
        reason="the qubits of a superposition may be entangled, and have no states of their own.",
        hint=f"take it apart inside a function, `\\x:B^{types.width(body.type)}. … {word} x …`, "
        "which extends linearly.",
    )
