"""A step that is no gate, such as `f@2` or `(f ; g)`, as the λ of the core that it stands for.

On a register of three, `f@2` is this. Only a step on part of a register needs `split`.

    λr. let <r1, r> = split r in let <r2, r3> = split r in cmp <r1, cmp <f r2, r3>>
"""

from collections.abc import Sequence
from itertools import groupby

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.text import Span, counted, shorten
from hoqlab.hoq import terms
from hoqlab.hoq.derivation import Derivation
from hoqlab.hoq.derivation import TypingRule as Rule
from hoqlab.hoq.expand.gate_expressions import how_often
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.terms import Binder
from hoqlab.hoq.typecheck import errors, rules
from hoqlab.hoq.typecheck.axioms import Axioms
from hoqlab.hoq.typecheck.constants import require_targets
from hoqlab.hoq.typecheck.operands import Step
from hoqlab.hoq.typecheck.scope import Binding, Scope
from hoqlab.hoq.types import Arrow, Qubits, Type, bang, is_bang, is_subtype, parts_of, unbang


def is_repeated(node: Step, arity: int) -> bool:
    """Whether the step calls its operand more than once. `arity` is the qubits that that takes."""
    if isinstance(node, ast.GateOperation):
        return node.power > 1
    return node.spread == "all" or len(node.targets) > arity


def require_few_calls(node: Step) -> None:
    calls = len(node.operands) * node.power if isinstance(node, ast.GateOperation) else 1
    if calls > limits.NESTING:
        raise HoqError(
            "limit",
            f"this step is made of more than {limits.NESTING:,} calls",
            Marker(node.span, f"this has {how_often(calls)}"),
            reason="each call is written out. Only a gate's power is found by squaring.",
            hint="if it is only gates, name it in a `gate` item.",
        )


class StepBuilder:
    """Builds one step from the derivations of its operands."""

    def __init__(
        self, node: Step, operands: list[Derivation], scope: Scope, axioms: Axioms
    ) -> None:
        self._node, self._span, self._operands = node, node.span, operands
        self._scope, self._axioms = scope, axioms
        self._taken = {name for each in operands for name in each.term.free}

    def derivation(self, sizes: tuple[int, ...]) -> Derivation:
        """`sizes` are those of a `⊗`'s parts, or of the register and the operand of an `@`."""
        node, operands = self._node, self._operands
        for operand in operands:
            if not isinstance(unbang(operand.type), Arrow):
                raise _not_a_step(operand)
        shared: Binder | None = None
        first = operands[0]
        if is_repeated(node, sizes[-1] if sizes else 0):
            for operand in operands:
                if not is_bang(operand.type):
                    raise _repeated(operand, node.span, self._scope.first_linear(operand.term))
            if len(operands) == 1 and not first.term.is_value:  # It is evaluated only once.
                shared = self._binder("f", first.type)
                operands = [self._variable(shared, first)]
        if isinstance(node, ast.Placed):
            parameter, body = self._placed(node, operands[0], *sizes)
        elif node.operator == "kron":
            parameter, body = self._side_by_side(list(zip(operands, sizes, strict=True)))
        else:
            parameter, body = self._in_turn(operands, node.power)
        if shared:
            body = self._call(self._lambda(shared, body), first, "let")
        function = self._lambda(parameter, body)
        function.term = terms.Lam(parameter, body.term, self._form())
        return function

    def _form(self) -> tuple[str | terms.Term, ...]:
        node, (first, *others) = self._node, [each.term for each in self._operands]
        if isinstance(node, ast.Placed):
            listed = ",".join(map(str, node.targets))
            return first, f"@{node.spread or (listed if listed.isdigit() else f'({listed})')}"
        if node.operator == "for" and not self._taken:
            return (shorten(node.text, 80),)
        sign = " ⊗ " if node.operator == "kron" else " ; "
        power = f"^{node.power}" if node.operator == "^" or node.power != 1 else ""
        if power and not others:
            return first, power
        return "(", first, *(piece for each in others for piece in (sign, each)), f"){power}"

    def _in_turn(self, steps: list[Derivation], times: int) -> tuple[Binder, Derivation]:
        parameter = self._binder("r", parts_of(steps[0].type).left)
        value, last = self._variable(parameter), steps[0]
        for step in steps * times:
            if not is_subtype(value.type, parts_of(step.type).left):
                raise _steps_differ(last, step)
            value, last = self._call(step, value, "pipe"), step
        return parameter, value

    def _side_by_side(
        self, parts: Sequence[tuple[Derivation | None, int]]
    ) -> tuple[Binder, Derivation]:
        """Each step on its own part of a register, of so many qubits. None changes nothing."""
        register, pieces = self._register([size for _, size in parts])
        results = [
            self._on(step, self._variable(piece)) if step else self._variable(piece)
            for (step, _), piece in zip(parts, pieces, strict=True)
        ]
        return register, self._cut(self._variable(register), pieces, self._joined(results))

    def _placed(
        self, node: ast.Placed, step: Derivation, size: int, arity: int
    ) -> tuple[Binder, Derivation]:
        self._axioms.require_room(size, node.span)
        targets = tuple(range(1, size + 1)) if node.spread == "all" else node.targets
        require_targets(targets, size, node.span)
        is_on_each = arity == 1 or not targets
        # Neighbours stay together if both are left alone, or both go to the step in this order.
        places = {target: place for place, target in enumerate(targets)}
        keys = {qubit: qubit if is_on_each else qubit - place for qubit, place in places.items()}
        runs = [list(run) for _, run in groupby(range(1, size + 1), keys.get)] or [[]]
        chosen = sorted((places[run[0]], at) for at, run in enumerate(runs) if places.keys() & run)
        if is_on_each or len(chosen) == 1:
            return self._side_by_side([(step if places.keys() & r else None, len(r)) for r in runs])
        register, pieces = self._register([len(run) for run in runs])
        given = [pieces[at] for _, at in chosen]
        result = self._on(step, self._joined([self._variable(each) for each in given]))
        whole = self._cut(result, given, self._joined([self._variable(each) for each in pieces]))
        return register, self._cut(self._variable(register), pieces, whole)

    def _on(self, step: Derivation, part: Derivation) -> Derivation:
        if not is_subtype(step.type, Arrow(part.type, part.type)):
            raise _does_not_fit(step, counted(_size(part.type), "qubit"))
        result = self._call(step, part)
        if result.type is part.type:
            return result
        return Derivation(Rule.ASCRIBE, result.term, part.type, self._span, (result,))

    def _register(self, sizes: list[int]) -> tuple[Binder, list[Binder]]:
        """A variable for a register, and one for each of its parts."""
        whole = self._binder("r", Qubits(sum(sizes)))
        parts = [self._binder(f"r{n}", Qubits(size)) for n, size in enumerate(sizes, start=1)]
        return whole, parts if len(parts) > 1 else [whole]

    def _cut(self, whole: Derivation, parts: list[Binder], body: Derivation) -> Derivation:
        """`let <r1, r2, r3> = split whole in body`"""
        *firsts, rest = parts
        for count, part in enumerate(reversed(firsts), start=1):
            self._axioms.go_beyond_paper("function on part of a register", self._span)
            sizes = _size(part.type), _size(rest.type)
            both = self._binder("r", Qubits(sum(sizes)))
            given = whole if count == len(firsts) else self._variable(both)
            bound = self._call(self._axioms.split(sizes, self._span), given)
            term = terms.LetPair(part, rest, bound.term, body.term)
            body, rest = Derivation(Rule.LET_PAIR, term, body.type, self._span, (bound, body)), both
        return body

    def _joined(self, parts: list[Derivation]) -> Derivation:
        *firsts, whole = parts
        for part in reversed(firsts):
            cmp = self._axioms.composition((_size(part.type), _size(whole.type)), self._span)
            whole = self._call(cmp, rules.pair(part, whole, self._span))
        return whole

    def _binder(self, name: str, type_: Type) -> Binder:
        while name in self._taken:
            name += "'"
        return Binder(name, type_, written=False, is_named=False)

    def _variable(self, binder: Binder, like: Derivation | None = None) -> Derivation:
        span = like.span if like else self._span
        return Derivation(Rule.VARIABLE, terms.Var(binder.name), binder.type, span)

    def _call(
        self, function: Derivation, argument: Derivation, written_as: terms.WrittenAs = "call"
    ) -> Derivation:
        term, result = terms.App(function.term, argument.term, written_as), parts_of(function.type)
        return Derivation(Rule.APPLY, term, result.right, self._span, (function, argument))

    def _lambda(self, binder: Binder, body: Derivation) -> Derivation:
        term, arrow = terms.Lam(binder, body.term), Arrow(binder.type, body.type)
        bindings = (self._scope.find(name) if name in self._taken else None for name in term.free)
        if any(not binding or binding.is_linear for binding in bindings):
            return Derivation(Rule.LINEAR_LAMBDA, term, arrow, self._span, (body,))
        return Derivation(Rule.BANG_LAMBDA, term, bang(arrow), self._span, (body,))


def _size(register: Type) -> int:
    assert isinstance(register, Qubits)
    return register.count


def _not_a_step(operand: Derivation) -> HoqError:
    return HoqError(
        "type",
        f"a {errors.quoted(operand.type)} is not a function, so it cannot be a step",
        errors.has_type(operand),
        reason="`;`, `⊗`, `@`, `^` and `for` take gates and other functions.",
        hint="to go on with a result, write `M |> H`, or name it: `let q = M in N`. Two registers "
        "are joined by `cmp <p, q>`.",
    )


def _repeated(operand: Derivation, step: Span, held: Binding | None) -> HoqError:
    return HoqError(
        "linearity",
        "this function is used more than once, but its type has no `!`",
        Marker(step, "this calls it more than once"),
        errors.binder_marker(held) if held else errors.has_type(operand),
        reason="a function without a `!` may be holding a qubit, which only one call can use.",
        hint=errors.how_to_avoid_capture(held.holds or held) if held else None,
    )


def _steps_differ(first: Derivation, second: Derivation) -> HoqError:
    given, needed = parts_of(first.type).right, parts_of(second.type).left
    reason, hint = errors.advice(given, needed)
    if isinstance(given, Qubits) and isinstance(needed, Qubits):
        hint = "say which qubits it acts on, as in `f@1`."
    elif isinstance(first.term, terms.Meas) and isinstance(second.term, terms.Meas):
        hint = "`meas@(1..3)` measures several qubits at once."
    return HoqError(
        "type",
        f"this step takes {errors.quoted(needed)}, but it is given {errors.quoted(given)}",
        errors.has_type(second),
        *(
            [Marker(first.span, f"this gives {errors.quoted(given)}")]
            if first is not second
            else []
        ),
        reason=reason or "each step is given what the one before it gives.",
        hint=hint,
    )


def _does_not_fit(step: Derivation, qubits: str) -> HoqError:
    gives_a_register = isinstance(unbang(parts_of(step.type).right), Qubits)
    return HoqError(
        "type",
        f"a function from {qubits} to {qubits} is needed here",
        errors.has_type(step),
        reason="a step on part of a register gives back as many qubits as it takes.",
        hint="a range, such as `f@(1..3)`, puts a function of one qubit on each. `meas@(1..3)` "
        "measures several."
        if gives_a_register
        else "measure with `meas@2`, `meas@(1..3)` or `meas_all`. Or take the register apart with "
        "`split_all`, and call the function on each qubit.",
    )
