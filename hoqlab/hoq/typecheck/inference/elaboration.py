r"""From an item to its checked program, with whatever annotations it leaves out filled in.

>>> import hoqlab
>>> hoqlab.check(r"\q. H q")
!(qbit -o qbit)
>>> hoqlab.check(r"\f x. f (f x)")
!(!(a -o a) -o a -o a)
"""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial
from typing import TypeAlias

from hoqlab.frontend import limits
from hoqlab.frontend.definitions import LookUp
from hoqlab.frontend.diagnostics import HoqError, located
from hoqlab.frontend.text import Place
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.expand.context import CellContext
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.typecheck.axioms import type_at
from hoqlab.hoq.typecheck.checker import Checker, short_form
from hoqlab.hoq.typecheck.dialects import Dialect
from hoqlab.hoq.typecheck.inference import errors
from hoqlab.hoq.typecheck.inference.clauses import (
    ALWAYS,
    Cause,
    Clause,
    Solution,
    Why,
    projection,
    shortened,
)
from hoqlab.hoq.typecheck.inference.constraints import Constraints
from hoqlab.hoq.typecheck.inference.decorations import Decorated
from hoqlab.hoq.typecheck.inference.general_type import general_type
from hoqlab.hoq.typecheck.inference.generic import Generic, Problem, Text
from hoqlab.hoq.typecheck.inference.holes import balance_holes
from hoqlab.hoq.typecheck.inference.shapes import Shape, Shapes, is_closed
from hoqlab.hoq.typecheck.inference.sizes import Sizes
from hoqlab.hoq.typecheck.inferred import Inferred, Unannotated
from hoqlab.hoq.types import Type, is_bang, is_subtype, parts_of
from hoqlab.support.progress import Work
from hoqlab.support.trampoline import Trampolined, unwind

NewChecker: TypeAlias = Callable[[CellContext, LookUp[Program], Dialect, Inferred | None], Checker]


def elaborate(
    new_checker: NewChecker,
    dialect: Dialect,
    context: CellContext,
    item: ast.Plain,
    look_up: LookUp[Program],
) -> Program:
    """Check an item. The checker goes first, so a fully annotated one pays nothing to infer."""
    notes = len(context.notes)
    try:
        return new_checker(context, look_up, dialect, None).program(item)
    except Unannotated:
        del context.notes[notes:]
    assert not isinstance(item, ast.GateDef)
    text = Text(item.term if isinstance(item, ast.Def) else item, context, dialect)
    with located(context.source, item.span):
        return _Elaboration(new_checker, item.span.end - item.span.start).generic(text, look_up)


def _with_balanced_holes(new_checker: NewChecker, text: Text) -> Program | None:
    """The term at sizes for which its holes give back the qubits that they take, if it has any."""
    notes, span = len(text.context.notes), text.term.span
    try:
        return _Elaboration(new_checker, span.end - span.start).generic(text, text.look_up, True)
    except HoqError:
        return None
    finally:
        del text.context.notes[notes:]  # They were given when it was first checked.


class _Elaboration:
    """Inference for one item, and for each definition that it uses at the types of its uses."""

    def __init__(self, new_checker: NewChecker, characters: int) -> None:
        self._new_checker = new_checker
        most = limits.INFERENCE_STEPS + limits.INFERENCE_STEPS_PER_CHARACTER * characters
        self._work = Work(most, "Steps of inference", partial(errors.too_much_work, most))
        self._uses: list[errors.Use] = []
        """The definitions that are being checked, outermost first."""

    def generic(self, text: Text, look_up: LookUp[Program], balances: bool = False) -> Generic:
        constraints = Constraints(text, look_up, self._work)
        type_ = unwind(constraints.infer(text.term))
        shapes = constraints.shapes
        shapes.read_pairs()
        if shapes.clash and shapes.clash.is_circular:
            raise errors.circular(shapes.clash.span)
        shape, sizes = shown = self._generalised(text, type_.shape, shapes)
        if balances:
            balance_holes(shapes, type_.shape, text.term.span)
        if shapes.sizes.cuts:  # A use may cut elsewhere, but the printed type has the usual cuts.
            shapes.choose_cuts()
            shown = self._generalised(text, type_.shape, shapes)
        shapes.choose_sizes()
        text.context.notes += errors.notes_on_copied_states(constraints.copied)
        if not shapes.clash:
            shapes.choose_qubits(type_.shape)
        problem = unwind(self._problem(text, constraints, type_))
        solution = Solution(problem.clauses)
        inferred = self._inferred(problem, solution, text)
        try:
            program = unwind(
                self._new_checker(text.context, look_up, text.dialect, inferred).derive(text.term)
            )
        except HoqError as error:
            raise errors.explained(
                error, text.context.source, self._uses, shapes, solution
            ) from None
        parts = {each.name: getattr(program, each.name) for each in fields(program)}
        parts["general"] = general_type(
            *shown, program.type, problem.type, solution, text.context.parameters
        )
        if not (balances or is_closed(shape)):
            parts["balanced"] = partial(_with_balanced_holes, self._new_checker, text)
        problems = {problem.type.plain: problem}
        return Generic(**parts, text=text, shape=shape, sizes=sizes, problems=problems)

    def _generalised(self, text: Text, shape: Shape, shapes: Shapes) -> tuple[Shape, Sizes]:
        """A copy of the shape, and of the bounds on its sizes, that later choices leave open."""
        general = Shapes(self._work, text.context.budget.max_qubits)
        return general.copy(shape, shapes.sizes, text.term.span), general.sizes

    def _problem(
        self, text: Text, constraints: Constraints, type_: Decorated
    ) -> Trampolined[Problem]:
        """The clauses of a term whose sizes are chosen."""
        shapes, decorations = constraints.shapes, constraints.decorations
        outside = decorations.fresh(type_.shape)
        for variable, cause in constraints.copied:
            decorations.implies(
                None, [variable], cause._replace(type=shapes.type_of(variable.shape))
            )
        for node, size, result, cause in constraints.measurements:
            if (
                1
                <= (qubits := shapes.sizes.resolve(size).constant)
                <= text.context.budget.max_qubits
            ):
                outcome = parts_of(type_at(node, qubits, text.dialect, short_form)).right
                decorations.subtype(decorations.fixed(outcome, (cause,)), result, None)
        for subtyping in (*constraints.subtypings, (type_, outside, None)):
            decorations.subtype(*subtyping)
        annotations = {
            node: decorations.template(each) for node, each in constraints.annotations.items()
        }
        for generic, used_as, use in constraints.uses:
            template = decorations.template(used_as)
            inner: Problem = yield self._problem_at(generic, template.plain)
            decorations.clauses += self._summary(inner, template.flags, use)
        sizes = {
            node: tuple(max(0, shapes.sizes.resolve(size).constant) for size in each)
            for node, each in constraints.sizes.items()
        }
        return Problem(decorations.clauses, decorations.template(outside), annotations, sizes)

    def _problem_at(self, generic: Generic, plain: Type) -> Trampolined[Problem]:
        if plain not in generic.problems:
            text = generic.text
            constraints = Constraints(text, text.look_up, self._work)
            found = yield constraints.infer(text.term)
            type_ = constraints.decorations.fresh(constraints.shapes.of(plain))
            constraints.require(found, type_, text.term.span)
            constraints.shapes.choose_sizes()
            generic.problems[plain] = yield self._problem(text, constraints, type_)
        return generic.problems[plain]

    def _summary(self, problem: Problem, flags: Sequence[int], use: Cause) -> list[Clause]:
        """What a definition demands of the flags of one use of it."""
        if problem.summary is None:
            problem.summary = projection(problem.clauses, problem.type.flags, self._work)
        renamed = {ALWAYS: ALWAYS} | dict(zip(problem.type.flags, flags, strict=True))
        self._work.spend(len(problem.summary))
        return [
            Clause(
                renamed[premise], tuple(map(renamed.__getitem__, options)), shortened((*chain, use))
            )
            for premise, options, chain in problem.summary
        ]

    def _inferred(self, problem: Problem, solution: Solution, text: Text) -> Inferred:
        def instance(program: Program, node: ast.Name) -> Trampolined[Program]:
            assert isinstance(program, Generic)
            use = Cause(
                Why.DEFINITION,
                Place(text.context.source, node.span),
                node.shown,
            )
            return self._instance(program, problem.annotations[node].plain, annotations[node], use)

        annotations = {
            node: each.filled(solution.true) for node, each in problem.annotations.items()
        }
        return Inferred(annotations, problem.sizes, instance)

    def _instance(
        self, generic: Generic, plain: Type, type_: Type, use: Cause
    ) -> Trampolined[Program]:
        """The definition with the least annotations that give it this type."""
        if is_subtype(generic.type, type_):
            return generic
        if type_ not in generic.instances:
            text, problem = generic.text, generic.problems[plain]
            demands = [
                Clause(ALWAYS, (flag,)) if is_bang(part) else Clause(flag, ())
                for flag, part, _ in problem.type.beside(type_)
            ]
            self._work.spend(len(problem.clauses) + len(problem.annotations) + len(problem.sizes))
            inferred = self._inferred(problem, Solution(problem.clauses + demands), text)
            self._uses.append(errors.Use(use, type_, text.context.source))
            notes = len(text.context.notes)
            again = self._new_checker(text.context, text.look_up, text.dialect, inferred)
            program = yield again.derive(text.term)
            del text.context.notes[notes:]  # They were given where it was defined.
            self._uses.pop()
            generic.instances[type_] = program
        return generic.instances[type_]
