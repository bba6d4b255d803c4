"""What to say when a program is not well typed. tests/errors/ holds each message in full."""

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.text import Span, counted, shorten
from hoqlab.hoq import terms
from hoqlab.hoq.derivation import Derivation
from hoqlab.hoq.typecheck.scope import Binding
from hoqlab.hoq.types import (
    BIT,
    QBIT,
    TOP,
    Arrow,
    Letter,
    Qubits,
    Sum,
    Tensor,
    Type,
    bang,
    is_bang,
    is_subtype,
    leaves,
    parts_of,
    subtyping_failure,
    tidy,
    unbang,
)

Advice = tuple[str | None, str | None]
"""A reason and a hint."""

NO_CLONING_HINT = (
    "a gate or a measurement uses up its input. Name what the first use returns, with `let`, and "
    "go on with that."
)
_TWO_TENSORS = "a pair is two values and a register is one, even if they hold the same qubits."
HOW_TO_SPLIT = (
    "cut the register with `split`, as in `let <a, b> = split r in …`, or into all its qubits "
    "with `split_all`. The parts stay entangled."
)


def quoted(type_: Type) -> str:
    return f"`{shorten(str(tidy(type_)), 60)}`"


def has_type(derivation: Derivation) -> Marker:
    return Marker(derivation.span, f"this has type {quoted(derivation.type)}")


def name_of(binding: Binding) -> str:
    return f"`{shorten(binding.binder.name)}`"


def binder_marker(binding: Binding) -> Marker:
    return Marker(
        binding.span, f"{name_of(binding)} has type {quoted(binding.binder.type)}, with no `!`"
    )


def _capture(held: Binding) -> Marker:
    return Marker(
        held.used_at or held.span, f"the function holds {name_of(held)}, which has no `!`"
    )


def used_twice(binding: Binding, first: Span, again: Span) -> HoqError:
    type_, name = binding.binder.type, name_of(binding)
    markers = [
        Marker(again, "used again here"),
        Marker(first, "first used here"),
        binder_marker(binding),
    ]
    if holds_qubits(type_):
        what = "a quantum state cannot be copied"
        reason = f"each use would need its own copy of {name}, and no-cloning forbids that."
        hint = NO_CLONING_HINT
    elif binding.holds is not None:
        what = f"it holds {name_of(binding.holds)}"
        markers.append(_capture(binding.holds))
        reason = f"to call {name} twice is to use {name_of(binding.holds)} twice."
        hint = how_to_avoid_capture(binding.holds)
    else:
        what = "its type has no `!`"
        reason = "only a variable whose type starts with `!` may be used more than once."
        if any(isinstance(part, Arrow) for part in leaves(type_)):
            reason += " A function without one may be holding a qubit."
        hint = _how_to_add_a_bang(binding)
    return HoqError(
        "linearity", f"{name} is used twice, but {what}", *markers, reason=reason, hint=hint
    )


def _how_to_add_a_bang(binding: Binding) -> str:
    if hint := _misplaced_bang(binding.binder.type):
        return hint
    wanted = quoted(bang(binding.binder.type))
    if binding.binder.written:
        return f"give {name_of(binding)} the type {wanted}."
    return (
        f"its type comes from the value that it names. Make that a {wanted} where it is declared."
    )


def _misplaced_bang(type_: Type) -> str | None:
    """The hint for `!A -o B`, which is most often a slip for `!(A -o B)`."""
    if not (isinstance(type_, Arrow) and is_bang(type_.left)):
        return None
    meant = bang(Arrow(unbang(type_.left), type_.right))
    hint = (
        f"`!` binds tighter than `-o`, so in {quoted(type_)} it belongs to the argument. For a "
        f"function that may be used again, write {quoted(meant)}"
    )
    if holds_qubits(type_.left):
        return f"{hint}."
    return f"{hint}, or {quoted(bang(type_))} if the argument needs its `!` too."


def holds_qubits(type_: Type) -> bool:
    return any(isinstance(part, Qubits) for part in leaves(type_))


def _missing_call(given: Derivation, needed: Type, is_argument: bool = True) -> str | None:
    """The hint for a function of `unit` that stands where its result is needed."""
    function, term = unbang(given.type), given.term
    if not (isinstance(function, Arrow) and isinstance(term, terms.Var | terms.Ref)):
        return None
    if unbang(function.left) is not TOP or isinstance(unbang(needed), Arrow):
        return None
    name = shorten(term.name)
    in_brackets = (
        " As an argument, that needs parentheses: " + f"`({name} *)`." if is_argument else ""
    )
    return f"`{name}` takes a `unit`, so call it: `{name} *`.{in_brackets}"


def how_to_avoid_capture(held: Binding) -> str:
    if not holds_qubits(held.binder.type):
        return _how_to_add_a_bang(held)
    return f"pass {name_of(held)} to the function as an argument, so that each call gets its own."


def used_in_recursion(binding: Binding, use: Span, function: Span) -> HoqError:
    return HoqError(
        "linearity",
        f"{name_of(binding)} may be used only once, but a recursive function uses it",
        Marker(use, "used here, on every call"),
        Marker(function, "this function may be called many times"),
        binder_marker(binding),
        reason="a recursive function may use only those outer variables whose type has a `!`.",
        hint=how_to_avoid_capture(binding),
    )


def mismatch(
    given: Derivation, needed: Type, required_by: Marker, held: Binding | None
) -> HoqError:
    """The error for a wrong type. `held` is a linear variable that is free in the term, if any."""
    markers = [has_type(given), required_by]
    reason, hint = advice(given.type, needed)
    hint = _missing_call(given, needed) or hint
    if is_bang(needed) and isinstance(given.term, terms.Var) and isinstance(unbang(needed), Arrow):
        hint = _misplaced_bang(given.type) or hint
    if is_subtype(bang(given.type), needed) and isinstance(given.term, terms.Lam) and held:
        markers.append(_capture(held))
        reason = "a function has a `!` only if every outer variable that it uses has one."
        hint = how_to_avoid_capture(held)
    return HoqError(
        "type",
        f"expected {quoted(needed)}, but found {quoted(given.type)}",
        *(marker for marker in markers if marker is markers[0] or marker.span != given.span),
        reason=reason,
        hint=hint,
    )


def wrong_argument(
    function: Derivation, text: str, argument: Derivation, needed: Type, held: Binding | None
) -> HoqError:
    required_by = Marker(function.span, f"this takes {quoted(needed)}")
    match terms.unfold(function.term), unbang(argument.type), needed:
        case terms.Unitary() | terms.Meas() as constant, Qubits(given), Qubits(wanted):
            is_gate = isinstance(constant, terms.Unitary)
            return HoqError(
                "type",
                f"`{shorten(text)}` acts on {counted(wanted, 'qubit')}, but it is given {given}",
                has_type(argument),
                required_by,
                reason=f"a {'gate' if is_gate else 'measurement'} takes a whole register.",
                hint=_how_to_fit_sizes(shorten(text), is_gate, wanted, given),
            )
    error = mismatch(argument, needed, required_by, held)
    if isinstance(function.term, terms.Var) and is_subtype(bang(argument.type), needed):
        error._hint = (holds_qubits(needed) and _misplaced_bang(function.type)) or error._hint
    if hint := _how_to_place(shorten(text), function, unbang(argument.type), unbang(needed)):
        error._hint = hint
    if isinstance(function.term, terms.Split) and isinstance(unbang(argument.type), Qubits):
        error._hint = "the sizes must add up to the register's. Left out, they are inferred."
    if hint := _how_to_pass_arguments(shorten(text), function, argument, unbang(needed)):
        error._reason, error._hint = None, hint
    return error


def _how_to_place(text: str, function: Derivation, given: Type, needed: Type) -> str | None:
    """The hint for a gate, a measurement or a channel that is given other qubits than it takes."""
    constant, gives = terms.unfold(function.term), unbang(parts_of(function.type).right)
    if isinstance(given, Qubits) and needed is gives is QBIT and given.count > 1:
        return f"`{text}@1` acts on the first qubit of a register, and `{text}@all` on each."
    if isinstance(given, Tensor) and all(unbang(part) is QBIT for part in leaves(given)):
        if isinstance(constant, terms.Meas) and needed is QBIT:
            return "measure each qubit, as in `<meas p, meas q>`."
        if isinstance(constant, terms.Unitary):
            return f"join the pair with `cmp`, or write it out, as in `{text} <p, q>`."
    return None


def _how_to_pass_arguments(
    text: str, function: Derivation, argument: Derivation, needed: Type
) -> str | None:
    given, result = unbang(argument.type), unbang(parts_of(function.type).right)
    takes_more = isinstance(result, Arrow)
    if takes_more and isinstance(argument.term, terms.Pair) and not isinstance(needed, Tensor):
        return f"`{text}` takes its arguments one after the other: `{text} x y`."
    if takes_more and isinstance(needed, Arrow) and not isinstance(given, Arrow):
        return f"`{text}` takes a function here. Check the order of the arguments."
    is_open = any(isinstance(part, Letter) for part in leaves(needed))
    if is_open and isinstance(needed, Tensor) and not isinstance(given, Tensor):
        return f"`{text}` takes a pair: `{text} <x, y>`."
    return None


def _how_to_fit_sizes(text: str, is_gate: bool, wanted: int, given: int) -> str:
    if "]@" in text.replace(" ", ""):
        return "leave the size out, and it is inferred."
    if given < wanted:
        return "join registers with `cmp <p, q>`, or prepare a larger one, such as `new |00>`."
    if not is_gate:
        return "`meas@1` measures the first qubit and keeps the rest. `meas_all` measures them all."
    targets = ",".join(str(qubit + 1) for qubit in range(wanted))
    return (
        f"say which qubits it acts on, as in `{text}@{targets if wanted == 1 else f'({targets})'}`."
    )


def wrong_shape(
    given: Derivation, wanted: str, like: Type, required_by: Span | None = None
) -> HoqError:
    """The error for a wrong kind of type. `wanted` names the right kind, and `like` is of it."""
    reason, hint = _shape_advice(unbang(given.type), like)
    hint = _missing_call(given, like, is_argument=isinstance(like, Qubits)) or hint
    called = given.term.function if isinstance(given.term, terms.App) else None
    if isinstance(called, terms.Meas) and called.qubits == 1 and isinstance(like, Tensor):
        reason = "measuring the only qubit leaves no register, so it gives the bit alone."
        hint = "write `let b = meas q in …`."
    return HoqError(
        "type",
        f"expected {wanted}, but found {quoted(given.type)}",
        has_type(given),
        *([Marker(required_by, f"this takes {wanted}")] if required_by else []),
        reason=reason,
        hint=hint,
    )


def not_two_registers(argument: Derivation, cmp: Span) -> HoqError:
    is_longer = isinstance(argument.term, terms.Pair) and type(argument.term.right) is terms.Pair
    wanted = "tuple" if is_longer else "pair"
    return HoqError(
        "type",
        f"expected a {wanted} of registers, but found {quoted(argument.type)}",
        has_type(argument),
        Marker(cmp, f"this joins {'' if is_longer else 'two '}registers into one"),
        hint="write `cmp <p, q>`, with a qubit or a register for each part.",
    )


def not_registers(argument: Derivation, gate: Span) -> HoqError:
    return HoqError(
        "type",
        f"expected a tuple of registers, but found {quoted(argument.type)}",
        has_type(argument),
        Marker(gate, "this acts on all their qubits together"),
        hint="each part must be a qubit or a register, as in `CCX <a, b, c>`.",
    )


def hidden_gate(span: Span, variable: Binding) -> HoqError:
    title = f"the gate {name_of(variable)} is hidden by a variable of the same name"
    return HoqError("scope", title, Marker(span), Marker(variable.span, "rename this variable"))


def not_a_function(function: Derivation, argument: Span) -> HoqError:
    return HoqError(
        "type",
        f"a {quoted(function.type)} is not a function, but it is given an argument",
        has_type(function),
        Marker(argument, "this is the argument"),
        reason="two terms side by side are an application, and `f x y` means `(f x) y`.",
        hint="check the parentheses and commas. A new item starts a line, with no extra indent.",
    )


def wrong_annotation(
    variable: Marker, annotation: Type, given: Type, subject: Derivation
) -> HoqError:
    return HoqError(
        "type",
        f"`{shorten(variable.text)}` is labelled {quoted(annotation)}, but it gets {quoted(given)}",
        Marker(variable.span, "this label does not fit"),
        has_type(subject),
        hint="leave the label out, and it is inferred.",
    )


def uneven_annotations(plain: Span, banged: Span) -> HoqError:
    return HoqError(
        "type",
        "one label takes the `!` of the whole, and the other does not",
        Marker(plain, "this has no `!`"),
        Marker(banged, "this needs it"),
        reason="the paper's rules hand the `!` of a pair or a sum to both parts, or to neither.",
        hint="put `!` on both labels, or leave both out.",
    )


def arms_differ(first: Derivation, second: Derivation, keyword: str) -> HoqError:
    return HoqError(
        "type",
        f"the two arms of this `{keyword}` have different types",
        has_type(second),
        has_type(first),
        reason="either arm may be taken, so both must give the same kind of result.",
        hint=_missing_call(first, second.type, is_argument=False)
        or _missing_call(second, first.type, is_argument=False)
        or _bit_beside_a_qubit(first.type, second.type)
        or "to return one or the other, wrap them in `inl` and `inr`.",
    )


def _bit_beside_a_qubit(*arms: Type) -> str | None:
    if not all(any(is_subtype(arm, wanted) for arm in arms) for wanted in (BIT, QBIT)):
        return None
    return (
        "`meas` turns the qubit into a bit, and `if b then new |0> else new |1>` turns a bit `b` "
        "into a qubit. To return one or the other, wrap them in `inl` and `inr`."
    )


def advice(given: Type, needed: Type) -> Advice:
    part, wanted = subtyping_failure(given, needed) or (given, needed)
    if not is_bang(wanted) or not is_subtype(bang(part), wanted):
        return _shape_advice(unbang(part), unbang(wanted))
    if holds_qubits(part):
        return (
            "`!` promises any number of copies. `new` can keep that promise, by preparing its "
            "state again, but a state that was computed or passed in exists only once.",
            "to make as many as you need, pass a function, such as `\\_:unit. H (new |0>)`.",
        )
    return (
        f"`!` promises that a value may be used many times, and {quoted(part)} does not.",
        f"declare it as {quoted(wanted)} where it is bound.",
    )


def _shape_advice(given: Type, needed: Type) -> Advice:
    """The advice for types of different shapes, such as a pair where a register is needed."""
    match given, needed:
        case Tensor(left, right), Qubits() if is_subtype(left, BIT) != is_subtype(right, BIT):
            return (
                "measuring one qubit of a register gives a pair: the outcome, and the rest.",
                "take it apart first: `let <b, rest> = … in …`.",
            )
        case Tensor(), Qubits() if all(isinstance(part, Qubits | Letter) for part in leaves(given)):
            return _TWO_TENSORS, "`cmp <p, q>` joins two registers into one."
        case Qubits(count), Tensor() if count > 1:
            return _TWO_TENSORS, HOW_TO_SPLIT
        case Qubits(), Sum() if needed is BIT:
            return "a choice needs a classical bit.", "measure it first, with `meas`."
        case Sum(), Qubits() if is_subtype(given, BIT):
            return (
                "a bit is classical.",
                "`if b then new |0> else new |1>` prepares a qubit from it.",
            )
        case Arrow(), _ if not isinstance(needed, Arrow):
            return "this is a function.", "apply it first: `f (g x)` needs its parentheses."
    return None, None
