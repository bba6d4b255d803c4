r"""The principal typing rules (Appendix E, Table 2), from syntax to a term with its derivation.

They derive Γ ⊢ M : A for the least type A of M: any other type that Table 1 gives M is a supertype.
A variable whose type has no `!` may be used at most once, and a function has a `!` if all its free
variables have one:

>>> import hoqlab
>>> hoqlab.check(r"\x:qbit. \y:bit. <x, y>")
!(qbit -o bit -o qbit * bit)
>>> hoqlab.check(r"\x:!qbit. \y:bit. <x, x>")
!(!qbit -o !(bit -o !(!qbit * !qbit)))
"""

import sys
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import count
from typing import assert_never

from hoqlab.frontend import limits
from hoqlab.frontend.definitions import LookUp
from hoqlab.frontend.diagnostics import HoqError, Marker, located
from hoqlab.frontend.text import Source, Span
from hoqlab.hoq import terms, types
from hoqlab.hoq.derivation import Derivation, Program
from hoqlab.hoq.derivation import TypingRule as Rule
from hoqlab.hoq.expand.context import CellContext, unknown_name
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.syntax.ast import Term
from hoqlab.hoq.syntax.parser import parse
from hoqlab.hoq.terms import Binder
from hoqlab.hoq.typecheck import axioms, dialects, errors, rules
from hoqlab.hoq.typecheck.constants import Constants, plain_gate
from hoqlab.hoq.typecheck.dialects import Dialect
from hoqlab.hoq.typecheck.fresh_copies import FreshCopies
from hoqlab.hoq.typecheck.inferred import Inferred, Unannotated
from hoqlab.hoq.typecheck.operands import Operands, Step, operands_of
from hoqlab.hoq.typecheck.scope import Scope
from hoqlab.hoq.typecheck.steps import StepBuilder
from hoqlab.hoq.types import Arrow, Qubits, Sum, Tensor, Type, bang, is_subtype, unbang
from hoqlab.quantum.gates import BUILT_IN
from hoqlab.support import progress
from hoqlab.support.trampoline import Trampolined, unwind


class Checker:
    def __init__(
        self,
        context: CellContext,
        look_up: LookUp[Program],
        dialect: Dialect,
        inferred: Inferred | None = None,
    ) -> None:
        self._inferred = inferred
        self._dialect = dialect
        self._context = context
        self._look_up = look_up
        self._scope = Scope()
        self._copies = FreshCopies(context.source, self._scope, context.notes)
        self._operands = Operands(context, self._scope, look_up)
        self._constants = Constants(context.source, context.budget, context.notes, self._operands)
        self._axioms = axioms.Axioms(context.source, self._constants, dialect, short_form)
        self._placed_gates: dict[tuple[str, tuple[int, ...], Type], Derivation] = {}
        self._is_recursive = False
        names = (f"{terms.PATTERN}{number}" for number in count(1))
        self._fresh_names: Iterator[str] = (name for name in names if name not in context.words)

    def program(self, item: ast.Plain) -> Program:
        with located(self._context.source, item.span):
            if isinstance(item, ast.GateDef):
                return self._program(rules.constant(self._constants.named_unitary(item), item.span))
            return unwind(self.derive(item.term if isinstance(item, ast.Def) else item))

    def derive(self, term: Term) -> Trampolined[Program]:
        derivation = yield self._infer(term)
        self._copies.finish()
        return self._program(derivation)

    def _program(self, derivation: Derivation) -> Program:
        return Program(
            derivation,
            self._context.source,
            self._is_recursive,
            self._axioms.widest,
            has_inferred_annotations=self._inferred is not None,
            beyond_paper=self._axioms.beyond_paper,
        )

    def _infer(self, node: Term, argument: Derivation | None = None) -> Trampolined[Derivation]:
        """Derive a term's type. A constant takes its size from the `argument` that it is given."""
        derivation: Derivation
        progress.report("Characters checked", node.span.start, len(self._context.source.text))
        match node:
            case ast.Placed() if argument:
                derivation = self._placed(node, argument)
            case ast.Placed() | ast.GateOperation() if self._operands.is_step(node):
                derivation = yield self._step(node)
            case ast.Name(span, name):
                program = self._definition(name, span)
                if program and program.general:
                    program = yield self._left_out().instance(program, node)
                derivation = self._name(node.shown, span, program)
            case ast.Apply():
                derivation = yield self._apply(node)
            case ast.Lambda(span, pattern, body):
                binder, parameter, body = self._parameter(pattern, body)
                derivation = self._lambda(
                    binder, (yield self._infer_under(body, (binder, parameter))), span
                )
            case ast.Pair(span, left, right):
                derivation = rules.pair((yield self._infer(left)), (yield self._infer(right)), span)
            case ast.Unit(span):
                derivation = Derivation(Rule.UNIT, terms.UNIT, bang(types.TOP), span)
            case ast.Inject(span, side, other, content):
                annotation = other or self._left_out().annotations[node]
                derivation = rules.injection(
                    side, annotation, (yield self._infer(content)), span, bool(other)
                )
            case ast.Let():
                derivation = yield self._any_let(node)
            case ast.Match():
                derivation = yield self._match(node)
            case ast.LetRec():
                derivation = yield self._letrec(node)
            case ast.Ascribe(span, term, annotation):
                premise = yield self._infer(term)
                self._require(premise, annotation, Marker(span, "the type is asked for here"))
                derivation = Derivation(Rule.ASCRIBE, premise.term, annotation, span, (premise,))
            case _ if isinstance(node, ast.Constant):
                derivation = self._sized_constant(node, argument)
            case ast.Call() | ast.Loop() | ast.Choice() | ast.Deferred():
                raise AssertionError("expansion comes first")
            case _:
                assert_never(node)
        if len(derivation.term.free) > limits.LIVE_VARIABLES:
            title = f"more than {limits.LIVE_VARIABLES:,} variables are in use at once"
            raise HoqError("limit", title, Marker(node.span))
        return derivation

    def _left_out(self) -> Inferred:
        if self._inferred is None:
            raise Unannotated
        return self._inferred

    def _parameter(self, pattern: ast.Pattern, body: Term) -> tuple[Binder, ast.Variable, Term]:
        annotation = ast.annotation_of(pattern) or self._left_out().annotations[pattern]
        variable, body = self._flatten(pattern, body)
        return rules.annotated(variable, annotation), variable, body

    def _definition(self, name: str, span: Span) -> Program | None:
        return None if self._scope.find(name) else self._look_up(name, span)

    def _name(self, name: str, span: Span, program: Program | None) -> Derivation:
        """(Ax.1), or a definition, or a standard gate."""
        if binding := self._scope.find(name):
            is_in_recursion = binding.recursions < len(self._scope.recursions)
            if binding.is_linear and is_in_recursion:
                raise errors.used_in_recursion(binding, span, self._scope.recursions[-1])
            if binding.is_linear and binding.used_at:
                raise errors.used_twice(binding, binding.used_at, span)
            if is_in_recursion or binding.used_at:
                self._copies.used_again(binding, span)
            self._scope.use(binding, span)
            self._copies.add(binding, binding.binder.type, span, binding.bound)
            return Derivation(Rule.VARIABLE, terms.Var(name), binding.binder.type, span)
        if program:
            if isinstance(program.term, terms.Unitary) and program.term.name == name:
                return rules.constant(program.term, span)
            self._is_recursive |= program.is_recursive
            self._axioms.include(program, span)
            self._copies.add(name, program.type, span, program.term)
            return rules.reference(name, program, span)
        if name in BUILT_IN:
            return rules.constant(plain_gate(BUILT_IN[name], name), span)
        raise unknown_name(name, span, self._context, self._scope)

    def _step(self, node: Step) -> Trampolined[Derivation]:
        sizes, operands = self._left_out().sizes.get(node, ()), []
        for operand in operands_of(node):
            operands.append((yield self._infer(operand)))
        builder = StepBuilder(node, operands, self._scope, self._axioms)
        return builder.derivation(sizes)

    def _placed(self, node: ast.Placed, argument: Derivation) -> Derivation:
        """A long circuit has the same few gates many times, so each is built once."""
        gate = node.gate
        if type(gate) is not ast.Name or node.spread:
            return self._sized_constant(node, argument)
        if (key := (gate.name, node.targets, argument.type)) not in self._placed_gates:
            self._placed_gates[key] = self._sized_constant(node, argument)
        known = self._placed_gates[key]
        return Derivation(Rule.CONSTANT, known.term, known.type, node.span)

    def _sized_constant(self, node: ast.Constant, argument: Derivation | None) -> Derivation:
        """(Ax.2)"""
        sizes: tuple[int, ...] = ()
        if argument:
            sizes = axioms.sizes_of_argument(node, argument)
        elif self._axioms.lacks_size(node) or (isinstance(node, ast.Split) and not node.sizes):
            sizes = self._left_out().sizes[node]
        if isinstance(node, ast.Rotation) and (binding := self._scope.find(node.name)):
            raise errors.hidden_gate(node.span, binding)
        return self._axioms.derive(node, sizes)

    def _infer_under(
        self,
        body: Term,
        *bound: tuple[Binder, ast.Node],
        whole: terms.Term | None = None,
        may_drop: bool = False,
    ) -> Trampolined[Derivation]:
        """The body's derivation, with these variables in scope, which may be parts of a `whole`."""
        for binder, place in bound:
            self._scope.bind(binder, place.span, bound=whole)
        premise: Derivation = yield self._infer(body)
        for binder, _ in bound:
            self._unbind(binder, may_drop)
        return premise

    def _unbind(self, binder: Binder, may_drop: bool = False) -> None:
        binding = self._scope.unbind(binder)
        is_dropped = binding.is_linear and binding.used_at is None
        if is_dropped and self._dialect is Dialect.QL and not may_drop:
            raise dialects.dropped(binding)

    def _lambda(self, binder: Binder, body: Derivation, span: Span) -> Derivation:
        """(⊸.I₂) if every free variable has a `!`, and (⊸.I₁) if not."""
        term, arrow = terms.Lam(binder, body.term), Arrow(binder.type, body.type)
        if self._scope.first_linear(term):
            return Derivation(Rule.LINEAR_LAMBDA, term, arrow, span, (body,))
        return Derivation(Rule.BANG_LAMBDA, term, bang(arrow), span, (body,))

    def _apply(self, node: ast.Apply) -> Trampolined[Derivation]:
        """(⊸.E). The two sides are checked in the order in which they are written, if they can."""
        is_step, function, sizes = self._operands.is_step(node.function), None, None
        lacks_size = not is_step and self._axioms.lacks_size(node.function)
        if node.written_as == "call" and not lacks_size:
            function = yield self._infer(node.function)
        argument = yield self._infer(node.argument)
        if self._operands.is_gate_on_tuple(node):
            self._axioms.go_beyond_paper("gate on a tuple", node.span)
            if not (sizes := axioms.sizes_of_tuple(argument.type)):
                raise errors.not_registers(argument, node.function.span)
            argument = self._applied(self._axioms.composition(sizes, argument.span), argument)
        function = function or (yield self._infer(node.function, argument if lacks_size else None))
        applied = self._applied(function, argument, node.span, node.written_as)
        if sizes:
            return self._applied(self._axioms.split(sizes, node.span), applied, node.span, "tuple")
        return applied

    def _applied(
        self,
        function: Derivation,
        argument: Derivation,
        span: Span | None = None,
        written_as: terms.WrittenAs = "call",
    ) -> Derivation:
        arrow = unbang(function.type)
        if not isinstance(arrow, Arrow):
            raise errors.not_a_function(function, argument.span)
        if argument.type is not arrow.left and not is_subtype(argument.type, arrow.left):
            text = self._context.source[function.span]
            held = self._scope.first_linear(argument.term)
            raise errors.wrong_argument(function, text, argument, arrow.left, held)
        if not isinstance(arrow.left, Qubits):
            self._copies.passed(argument, function.span, arrow.left)
        term = terms.App(function.term, argument.term, written_as)
        premises = function, argument
        return Derivation(Rule.APPLY, term, arrow.right, span or argument.span, premises)

    def _any_let(self, node: ast.Let) -> Trampolined[Derivation]:
        match pattern := node.pattern:
            case ast.Variable():
                return self._let(node, pattern)
            case ast.PairPattern():
                return self._let_pair(node, pattern)
            case ast.Unit():
                return self._let_unit(node)
            case _:
                assert_never(pattern)

    def _let(self, node: ast.Let, variable: ast.Variable) -> Trampolined[Derivation]:
        """`let x:A = M in N` is `(λx:A. N) M`."""
        bound, in_bound = yield self._infer_bound(node)
        binder = rules.annotated(variable, bound.type)
        self._require(bound, binder.type, Marker(variable.span, "the label asks for this"))
        is_function = isinstance(bound.term, terms.Lam)
        holds = self._scope.first_linear(bound.term) if is_function else None
        self._scope.bind(binder, variable.span, holds, bound.term)
        body = yield self._infer(node.body)
        self._unbind(binder)
        self._copies.after_let([binder], bound, body, in_bound)
        function = self._lambda(binder, body, node.span)
        term = terms.App(function.term, bound.term, "let")
        return Derivation(Rule.APPLY, term, body.type, node.span, (function, bound))

    def _let_pair(self, node: ast.Let, pattern: ast.PairPattern) -> Trampolined[Derivation]:
        """(⊠.E)"""
        bound, in_bound = yield self._infer_bound(node)
        if not isinstance(unbang(bound.type), Tensor):
            raise errors.wrong_shape(bound, "a pair", Tensor(types.TOP, types.TOP), pattern.span)
        second, inner = self._flatten(pattern.right, node.body)
        first, inner = self._flatten(pattern.left, inner)
        left, right = rules.binders_of_parts(bound, first, second)
        body = yield self._infer_under(inner, (left, first), (right, second), whole=bound.term)
        self._copies.after_let([left, right], bound, body, in_bound)
        term = terms.LetPair(left, right, bound.term, body.term)
        return Derivation(Rule.LET_PAIR, term, body.type, node.span, (bound, body))

    def _infer_bound(self, node: ast.Let) -> Trampolined[tuple[Derivation, range]]:
        """The derivation of what a `let` binds, and the marks around its uses of registers."""
        start = self._copies.mark()
        bound = yield self._infer(node.bound)
        return bound, range(start, self._copies.mark())

    def _let_unit(self, node: ast.Let) -> Trampolined[Derivation]:
        """(⊤.E)"""
        bound = yield self._infer(node.bound)
        self._require(bound, types.TOP, Marker(node.pattern.span, "this matches only `unit`"))
        body = yield self._infer(node.body)
        term = terms.LetUnit(bound.term, body.term)
        return Derivation(Rule.LET_UNIT, term, body.type, node.span, (bound, body))

    def _match(self, node: ast.Match) -> Trampolined[Derivation]:
        """(+.E). The arms may use the same linear variables, and meet in their least supertype."""
        subject = yield self._infer(node.subject)
        if node.keyword == "if" and not is_subtype(subject.type, types.BIT):
            raise errors.wrong_shape(subject, "`bit`", types.BIT)
        if not isinstance(unbang(subject.type), Sum):
            raise errors.wrong_shape(subject, "a sum", types.BIT)
        (first, first_body), (second, second_body) = (self._flatten(*arm) for arm in node.arms)
        left, right = rules.binders_of_parts(subject, first, second)
        mark = self._scope.mark()
        is_if = node.keyword == "if"  # An `if` consumes the unit that each arm binds.
        infer_arm = partial(self._infer_under, whole=subject.term, may_drop=is_if)
        if_left = yield infer_arm(first_body, (left, first))
        uses_on_the_left = self._scope.undo_uses(mark)
        if_right = yield infer_arm(second_body, (right, second))
        if self._dialect is Dialect.QL:
            arms = (if_left.span, uses_on_the_left), (if_right.span, self._scope.uses_since(mark))
            dialects.require_same_uses_in_arms(self._scope, *arms)
        for binding, span in uses_on_the_left:
            self._scope.use(binding, span)
        joined = types.join(if_left.type, if_right.type)
        if joined is None:
            raise errors.arms_differ(if_left, if_right, node.keyword)
        term = terms.Match(left, right, subject.term, if_left.term, if_right.term)
        return Derivation(Rule.MATCH, term, joined, node.span, (subject, if_left, if_right))

    def _letrec(self, node: ast.LetRec) -> Trampolined[Derivation]:
        """(rec)"""
        self._is_recursive = True
        parameter, variable, inner = self._parameter(node.parameter, node.definition)
        arrow = Arrow(parameter.type, node.result or self._left_out().annotations[node.function])
        function = Binder(node.function.name, bang(arrow), written=node.result is not None)
        self._scope.recursions.append(node.function.span)
        bound = (function, node.function), (parameter, variable)
        definition = yield self._infer_under(inner, *bound)
        self._scope.recursions.pop()
        if not is_subtype(definition.type, arrow.right):
            promise = Marker(node.function.span, f"this is to return {errors.quoted(arrow.right)}")
            raise errors.mismatch(definition, arrow.right, promise, None)
        body = yield self._infer_under(node.body, bound[0])
        term = terms.LetRec(function, parameter, definition.term, body.term)
        return Derivation(Rule.REC, term, body.type, node.span, (definition, body))

    def _flatten(self, pattern: ast.Pattern, body: Term) -> tuple[ast.Variable, Term]:
        """A nested pattern becomes a new variable, which the body then takes apart."""
        if isinstance(pattern, ast.Variable):
            return pattern, body
        span, name = pattern.span, next(self._fresh_names)
        return ast.Variable(span, name), ast.Let(body.span, pattern, ast.Name(span, name), body)

    def _require(self, given: Derivation, needed: Type, required_by: Marker) -> None:
        if not is_subtype(given.type, needed):
            raise errors.mismatch(given, needed, required_by, self._scope.first_linear(given.term))


@lru_cache(maxsize=1_024)
def short_form(text: str, dialect: Dialect) -> Program:
    """The definition with this text, whose size the checker has already allowed."""
    (item,) = parse(source := Source(text))
    plain = item.item if isinstance(item, ast.Template) else item
    context = CellContext(source, limits.Budget(max_qubits=sys.maxsize))
    return Checker(context, lambda name, span: None, dialect).program(plain)
