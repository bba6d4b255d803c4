"""What each typing rule demands of shapes, sizes and flags. The methods mirror the checker's.

Shapes are unified on the way. Subtyping has to wait until they are known, so it is only listed.
"""

from collections.abc import Iterable
from typing import NamedTuple, assert_never

from hoqlab.frontend.definitions import LookUp
from hoqlab.frontend.text import Span
from hoqlab.hoq import types
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.syntax.ast import Term
from hoqlab.hoq.terms import Binder
from hoqlab.hoq.typecheck.dialects import Dialect
from hoqlab.hoq.typecheck.inference.clauses import ALWAYS, Cause, Why
from hoqlab.hoq.typecheck.inference.constants import ConstantConstraints
from hoqlab.hoq.typecheck.inference.decorations import Decorated
from hoqlab.hoq.typecheck.inference.generic import Generic, Text
from hoqlab.hoq.typecheck.inference.shapes import (
    BIT,
    Compound,
    Unknown,
    known,
    tuple_length,
)
from hoqlab.hoq.typecheck.inference.sizes import Size
from hoqlab.hoq.typecheck.operands import Step, operands_of
from hoqlab.hoq.typecheck.scope import Binding
from hoqlab.hoq.typecheck.steps import is_repeated, require_few_calls
from hoqlab.hoq.types import Arrow, Binary, Sum, Tensor, Type, is_bang
from hoqlab.quantum.gates import BUILT_IN
from hoqlab.support.progress import Work
from hoqlab.support.trampoline import Trampolined


class _Variable(NamedTuple):
    type: Decorated
    functions: int
    """How many λs enclose its binder."""


class Constraints(ConstantConstraints):
    def __init__(self, text: Text, look_up: LookUp[Program], work: Work) -> None:
        super().__init__(text, look_up, work)
        self.annotations: dict[ast.Node, Decorated] = {}
        self.subtypings: list[tuple[Decorated, Decorated, Cause | None]] = []
        self.copied: list[tuple[Decorated, Cause]] = []
        """The variables that must have a `!`."""
        self.uses: list[tuple[Generic, Decorated, Cause]] = []
        self._variables: dict[Binding, _Variable] = {}
        self._functions: list[dict[Binding, Span]] = []
        """The free variables of each λ around the node, outermost first."""

    def infer(self, node: Term) -> Trampolined[Decorated]:
        self._work.spend()
        type_: Decorated
        match node:
            case ast.Name(span, name):
                type_ = self._name(node, name, span)
            case ast.Apply():
                type_ = yield self._apply(node)
            case ast.Lambda():
                type_ = yield self._lambda(node)
            case ast.Pair(_, left, right):
                parts = (yield self.infer(left)), (yield self.infer(right))
                type_ = self._holding(Tensor, parts, parts)
            case ast.Unit(span):
                type_ = self._written(types.bang(types.TOP), span)
            case ast.Inject(span, side, other, content):
                inside = yield self.infer(content)
                beside = self._annotation(node, other, span)
                type_ = self._holding(Sum, (beside, inside) if side else (inside, beside), [inside])
            case ast.Let(_, pattern, bound, body):
                bindings = yield self._bind(pattern, (yield self.infer(bound)), bound.span)
                type_ = yield self._infer_under(body, bindings)
            case ast.Match():
                type_ = yield self._match(node)
            case ast.LetRec():
                type_ = yield self._letrec(node)
            case ast.Ascribe(span, term, annotation):
                type_ = self._written(annotation, span)
                self.require((yield self.infer(term)), type_, span)
            case ast.Placed() | ast.GateOperation() if self._operands.is_step(node):
                type_ = yield self._step(node)
            case _ if isinstance(node, ast.Constant):
                type_ = self._constant(node)
            case ast.Call() | ast.Loop() | ast.Choice() | ast.Deferred():
                raise AssertionError("expansion comes first")
            case _:
                assert_never(node)
        return type_

    def require(
        self, given: Decorated, needed: Decorated, span: Span, cause: Cause | None = None
    ) -> None:
        """Demand that `given` be a subtype of `needed`."""
        self.shapes.unify(given.shape, needed.shape, span)
        self.subtypings.append((given, needed, cause))

    def _name(self, node: ast.Name, name: str, span: Span) -> Decorated:
        """(Ax.1), or a definition, or a standard gate. The checker reports any other name."""
        if binding := self._scope.find(name):
            return self._variable(binding, span)
        program = self._definition(name, span)
        if isinstance(program, Generic):
            shape = self.shapes.copy(program.shape, program.sizes, span)
            type_ = self.annotations[node] = self.decorations.fresh(shape)
            self.uses.append((program, type_, self._cause(Why.DEFINITION, span, node.shown)))
            return type_
        if program:
            return self.decorations.fixed(program.type, (self._cause(Why.RETURNED, span),))
        return self._constant(node) if name in BUILT_IN else self.decorations.fresh(Unknown())

    def _variable(self, binding: Binding, span: Span) -> Decorated:
        variable, name = self._variables[binding], binding.binder.name
        if binding.recursions < len(self._scope.recursions):
            function = self._scope.recursions[-1]
            self._must_copy(binding, self._cause(Why.USED_IN_RECURSION, span, name, function))
        elif binding.used_at:
            self._must_copy(binding, self._cause(Why.USED_TWICE, span, name, binding.used_at))
        self._scope.use(binding, span)
        for depth in reversed(range(variable.functions, len(self._functions))):
            if binding in self._functions[depth]:
                break
            self._work.spend()
            self._functions[depth][binding] = span
        return variable.type

    def _apply(self, node: ast.Apply) -> Trampolined[Decorated]:
        """(⊸.E)"""
        if node.written_as == "pipe":
            argument = yield self.infer(node.argument)
            function = yield self.infer(node.function)
        else:
            function = yield self.infer(node.function)
            argument = yield self.infer(node.argument)
        if self._operands.is_gate_on_tuple(node):
            return self._on_tuple(node, function, argument)
        is_cmp = isinstance(node.function, ast.Compose) and not node.function.sizes
        if is_cmp and (length := tuple_length(argument.shape)) > 2:
            return self._joined(self._sizes_of(node, argument, length), node.function.span)
        parameter, result = self._parts(function, Arrow, node.span)
        # A message may point here, where a bare variable would not show what it is passed to.
        place = node if isinstance(node.argument, ast.Name) else node.argument
        self.require(argument, parameter, place.span, self._cause(Why.PASSED, node.argument.span))
        clash, called = self.shapes.clash, node.function
        if clash and clash.span == place.span and isinstance(called, ast.Name):
            is_variable = self._scope.find(called.name) is not None
            self.shapes.clash = clash._replace(variable=called.name if is_variable else None)
        return result

    def _on_tuple(self, node: ast.Apply, gate: Decorated, argument: Decorated) -> Decorated:
        parts = self._sizes_of(node, argument, tuple_length(argument.shape))
        parameter, _ = self._parts(gate, Arrow, node.span)
        self.require(self._joined(parts, node.argument.span), parameter, node.argument.span)
        self.shapes.sizes.share_evenly(parts, node.span)
        return self._registers(parts, node.function.span)

    def _sizes_of(self, node: ast.Apply, argument: Decorated, length: int) -> list[Size]:
        """Demand that the argument be a tuple of so many registers, and return their sizes."""
        parts = [self.shapes.sizes.fresh() for _ in range(length)]
        self.require(argument, self._registers(parts, node.span), node.argument.span)
        return parts

    def _lambda(self, node: ast.Lambda) -> Trampolined[Decorated]:
        """(⊸.I₁) and (⊸.I₂)"""
        pattern = node.parameter
        parameter = self._annotation(pattern, ast.annotation_of(pattern), pattern.span)
        self._functions.append({})
        bindings = yield self._bind(pattern, parameter, pattern.span, is_annotated=True)
        result = yield self._infer_under(node.body, bindings)
        return self._closure(parameter, result)

    def _closure(self, parameter: Decorated, result: Decorated) -> Decorated:
        """The type of the innermost λ, which ends here."""
        function = self.decorations.compound(Arrow, parameter, result)
        for binding, use in self._functions.pop().items():
            held = self._cause(Why.HELD, use, binding.binder.name)
            self.decorations.implies(function, [self._variables[binding].type], held)
        return function

    def _step(self, node: Step) -> Trampolined[Decorated]:
        """A step that is no gate, as `steps` builds it."""
        require_few_calls(node)
        self._functions.append({})
        operands, span = operands_of(node), node.span
        functions, arrows = [], []
        for operand in operands:
            functions.append((yield self.infer(operand)))
            arrows.append(self._parts(functions[-1], Arrow, operand.span))
        if isinstance(node, ast.GateOperation) and node.operator != "kron":
            (parameter, result), turns = arrows[0], min(node.power, 2)
            for operand, (taken, given) in (list(zip(operands, arrows, strict=True)) * turns)[1:]:
                self.require(result, taken, operand.span)
                result = given
            result, sizes = result if turns else parameter, [Size(0)]
        else:
            whole, sizes = self._parts_of_step(node, arrows[0][0].shape)
            for operand, (taken, given), size in zip(operands, arrows, sizes, strict=True):
                self.require(part := self._registers([size], span), taken, operand.span)
                self.require(given, part, operand.span)
            parameter = result = self._registers([whole], span)
        for operand, function in zip(operands, functions, strict=True):
            if is_repeated(node, sizes[0].constant):
                name = self._text.context.source[operand.span]
                self.copied.append(
                    (function, self._cause(Why.USED_TWICE, span, name, operand.span))
                )
        return self._closure(parameter, result)

    def _match(self, node: ast.Match) -> Trampolined[Decorated]:
        """(+.E)"""
        subject = yield self.infer(node.subject)
        if node.keyword == "if":
            self.shapes.unify(subject.shape, BIT, node.subject.span)
        patterns = [pattern for pattern, _ in node.arms]
        parts = self._taken_apart(subject, Sum, patterns, node.subject.span)
        result, mark, uses = self.decorations.fresh(Unknown()), self._scope.mark(), []
        for (pattern, body), part in zip(node.arms, parts, strict=True):
            bindings = yield self._bind(pattern, part, pattern.span, is_annotated=True)
            arm = yield self._infer_under(body, bindings, may_drop=node.keyword == "if")
            self.require(arm, result, body.span)
            uses.append({each: at for each, at in self._scope.undo_uses(mark) if self._sees(each)})
        for binding, span in (uses[1] | uses[0]).items():
            self._scope.use(binding, span)
            if (binding in uses[0]) != (binding in uses[1]):
                self._dropped(binding)
        return result

    def _letrec(self, node: ast.LetRec) -> Trampolined[Decorated]:
        """(rec)"""
        pattern, span = node.parameter, node.function.span
        parameter = self._annotation(pattern, ast.annotation_of(pattern), pattern.span)
        result = self._annotation(node.function, node.result, span)
        function = self.decorations.compound(Arrow, parameter, result)
        function.flag = ALWAYS
        self._scope.recursions.append(span)
        bindings = [self._bind_variable(node.function, function)]
        bindings += yield self._bind(pattern, parameter, pattern.span, is_annotated=True)
        definition = yield self._infer_under(node.definition, bindings)
        self.require(definition, result, node.definition.span)
        self._scope.recursions.pop()
        bindings = [self._bind_variable(node.function, function)]
        body: Decorated = yield self._infer_under(node.body, bindings)
        return body

    def _bind(
        self, pattern: ast.Pattern, value: Decorated, span: Span, is_annotated: bool = False
    ) -> Trampolined[list[Binding]]:
        """`let`, (⊠.E) and (⊤.E). `is_annotated` says that `value` is the pattern's annotation."""
        bindings: list[Binding] = []
        match pattern:
            case ast.Variable(_, _, annotation):
                if annotation and not is_annotated:
                    given, value = value, self._written(annotation, pattern.span)
                    self.require(given, value, span)
                bindings.append(self._bind_variable(pattern, value))
            case ast.PairPattern(_, left, right):
                parts = self._taken_apart(value, Tensor, [left, right], pattern.span)
                for inner, part in zip((left, right), parts, strict=True):
                    bindings += yield self._bind(inner, part, inner.span, is_annotated=True)
            case ast.Unit():
                self.shapes.unify(value.shape, self.shapes.of(types.TOP), pattern.span)
            case _:
                assert_never(pattern)
        return bindings

    def _taken_apart(
        self, whole: Decorated, kind: type[Binary], patterns: list[ast.Pattern], span: Span
    ) -> list[Decorated]:
        """The annotations of two patterns. The whole's `!` goes to both parts, or to neither."""
        written = [ast.annotation_of(pattern) for pattern in patterns]
        inherited = [whole] * all(
            annotation is None or is_bang(annotation) for annotation in written
        )
        annotations = []
        for pattern, annotation, part in zip(
            patterns, written, self._parts(whole, kind, span), strict=True
        ):
            annotations.append(self.decorations.reflagged(part))
            self.decorations.implies(annotations[-1], [part, *inherited])
            if annotation:
                given, annotations[-1] = annotations[-1], self._written(annotation, pattern.span)
                self.require(given, annotations[-1], pattern.span)
        return annotations

    def _parts(
        self, whole: Decorated, kind: type[Binary], span: Span
    ) -> tuple[Decorated, Decorated]:
        if not _is_a(kind, whole):
            self.shapes.unify(whole.shape, wanted := Compound(kind, Unknown(), Unknown()), span)
            whole = whole if _is_a(kind, whole) else self.decorations.fresh(wanted)
        return self.decorations.parts(whole)

    def _holding(
        self, kind: type[Binary], parts: tuple[Decorated, Decorated], held: Iterable[Decorated]
    ) -> Decorated:
        """(⊠.I), (+.I₁) and (+.I₂)"""
        whole = self.decorations.compound(kind, *parts)
        for part in held:
            self.decorations.implies(whole, [part])
        return whole

    def _annotation(self, node: ast.Node, written: Type | None, span: Span) -> Decorated:
        if written:
            return self._written(written, span)
        annotation = self.annotations[node] = self.decorations.fresh(Unknown())
        return annotation

    def _written(self, annotation: Type, span: Span) -> Decorated:
        return self.decorations.fixed(
            annotation, (self._cause(Why.ANNOTATED, span)._replace(type=annotation),)
        )

    def _bind_variable(self, variable: ast.Variable, type_: Decorated) -> Binding:
        binding = self._scope.bind(Binder(variable.name, types.TOP), variable.span)
        self._variables[binding] = _Variable(type_, len(self._functions))
        return binding

    def _infer_under(
        self, body: Term, bindings: list[Binding], may_drop: bool = False
    ) -> Trampolined[Decorated]:
        type_: Decorated = yield self.infer(body)
        for binding in reversed(bindings):
            self._scope.unbind(binding.binder)
            if binding.used_at is None and not may_drop:
                self._dropped(binding)
            del self._variables[binding]
        return type_

    def _sees(self, binding: Binding) -> bool:
        return binding in self._variables

    def _dropped(self, binding: Binding) -> None:
        if self._text.dialect is Dialect.QL:
            self._must_copy(binding, self._cause(Why.DROPPED, binding.span, binding.binder.name))

    def _must_copy(self, binding: Binding, cause: Cause) -> None:
        self.copied.append((self._variables[binding].type, cause))


def _is_a(kind: type[Binary], type_: Decorated) -> bool:
    return isinstance(shape := known(type_.shape), Compound) and shape.kind is kind
