"""Hoq, and qλℓ of the conference paper (Def. IV.2 and Table I), which differs only in its typing.

In qλℓ only a variable with a `!` may be dropped, the only `new` is `new |0>`, and a measurement
gives `bit`, not `!bit`. It has none of what goes beyond the paper, such as `split`.
"""

from enum import Enum

from hoqlab.frontend.diagnostics import HoqError, Marker, due_to_setting
from hoqlab.frontend.text import Span, shorten
from hoqlab.hoq.typecheck.errors import HOW_TO_SPLIT, binder_marker, name_of
from hoqlab.hoq.typecheck.scope import Binding, Scope, Uses
from hoqlab.hoq.types import BIT, QBIT, Arrow, Qubits, Tensor, Type, bang, leaves, unbang

WITHOUT_SPLIT = (
    "keep the qubits in one register. Join them with `cmp <p, q>`, act on a part with `H@1`, and "
    "take a qubit out by measuring it: `let <b, rest> = meas@1 r in …`."
)


class Dialect(Enum):
    HOQ = "hoq"
    QL = "ql"

    def __str__(self) -> str:
        return "qλℓ" if self is Dialect.QL else "Hoq"


def dialect_named(name: object) -> Dialect:
    for dialect in Dialect:
        if isinstance(name, str) and name.lower() == dialect.value:
            return dialect
    raise HoqError("syntax", f"the dialect must be 'hoq' or 'ql', not {shorten(repr(name))}")


def measurement_type(qubits: int) -> Type:
    outcome = BIT if qubits == 1 else Tensor(BIT, Qubits(qubits - 1))
    return bang(Arrow(Qubits(qubits), outcome))


def dropped(binding: Binding) -> HoqError:
    return _no_weakening(binding, "is never used", binder_marker(binding))


def require_same_uses_in_arms(
    scope: Scope, left: tuple[Span, Uses], right: tuple[Span, Uses]
) -> None:
    for (_, uses), (other_arm, other_uses) in ((left, right), (right, left)):
        shared = {binding for binding, _ in other_uses}
        for binding, span in uses:
            is_outer = scope.find(binding.binder.name) is binding
            if binding.is_linear and is_outer and binding not in shared:
                raise _no_weakening(
                    binding,
                    "is used in only one arm",
                    Marker(other_arm, f"this arm drops {name_of(binding)}"),
                    Marker(span, "the other arm uses it"),
                )


def _no_weakening(binding: Binding, fault: str, *markers: Marker) -> HoqError:
    error = HoqError(
        "linearity",
        f"{name_of(binding)} {fault}",
        *markers,
        reason="in qλℓ only a variable with a `!` may be dropped. Hoq would allow this.",
        hint=_how_to_use_up(binding),
    )
    return due_to_setting(error)


def _how_to_use_up(binding: Binding) -> str:
    name, type_ = shorten(binding.binder.name), unbang(binding.binder.type)
    start = "name it, and " if name == "_" else ""
    name = "x" if name == "_" else name
    if type_ is QBIT:
        return (
            f"{start}return it, or measure it away: `let * = (if meas {name} then * else *) in …`."
        )
    if type_ is BIT:
        return f"{start}return it, or use it up: `let * = (if {name} then * else *) in …`."
    if any(isinstance(part, Qubits) for part in leaves(type_)):
        return f"{start}return it, or measure each of its qubits and use the outcomes."
    if isinstance(type_, Arrow):
        return f"{start}call it, or give it a type with a `!`."
    return (
        f"{start}take it apart with `let` or `match`. A unit is used up by `let * = {name} in …`."
    )


def not_zero(span: Span) -> HoqError:
    error = HoqError(
        "type",
        "the only state that qλℓ can prepare is `new |0>`",
        Marker(span),
        reason="Hoq would allow this: it has a `new` for every density matrix.",
        hint="make it with gates and `cmp`, as in `H (new |0>)` and `cmp <new |0>, new |0>>`.",
    )
    return due_to_setting(error)


def lacks(what: str, span: Span, hint: str) -> HoqError:
    reason = "Hoq would allow this, but it goes beyond both papers."
    title = f"qλℓ has no {what}"
    return due_to_setting(HoqError("type", title, Marker(span), reason=reason, hint=hint))


def withdraw_split(error: HoqError) -> None:
    """Replace a hint that qλℓ cannot follow."""
    if error._hint == HOW_TO_SPLIT:
        error._hint = WITHOUT_SPLIT


def blame_measurement(error: HoqError) -> None:
    """Reword an error in a program that Hoq accepts, when the type of `meas` must be the cause.

    The other differences have errors of their own.
    """
    error._reason = (
        "in qλℓ a measurement gives `bit`. Hoq would allow this, since there it gives `!bit`, "
        "which may be copied."
    )
    error._hint = "`if b then tt else ff` turns a measured `b` into a `!bit`."
