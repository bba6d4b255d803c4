"""The qubits that a program drops, and the same program with each of them measured first.

The paper's weights count an outcome's probability only when the state that it leaves is measured
to its end. Measuring what is dropped changes no probability, and makes the weights equal to them.

>>> from hoqlab.hoq.printer import to_source
>>> dropped = Dropped(Hoq().program("let <a, r> = meas@1 (new |+0>) in a"))
>>> list(dropped.names), to_source(dropped.measured.term).split(" in ", 1)[1]
(['r'], 'let _:!bit = measure r in a')
"""

from dataclasses import replace
from functools import cache
from typing import Any

from hoqlab.frontend.limits import SMALL_TYPE_DEPTH, Budget
from hoqlab.hoq import terms
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.derivation import Derivation, Program
from hoqlab.hoq.derivation import TypingRule as Rule
from hoqlab.hoq.terms import WILDCARD, Binder, Term
from hoqlab.hoq.typecheck import rules
from hoqlab.hoq.types import Arrow, Qubits, Sum, Tensor, Type, is_bang, leaves, parts_of
from hoqlab.quantum.notation import subscript
from hoqlab.support.trampoline import Trampolined, unwind


class Dropped:
    def __init__(self, program: Program) -> None:
        self.names: dict[str, None] = {}
        """The variables whose qubits are dropped, each once and in order."""
        self.may_hold_back = _may_be_a_closure(program.type)
        """Whether the program may drop or return a function that holds qubits."""
        self.has_a_short_trace = False
        """Whether the program prepares a state whose trace is below 1."""
        self._done: dict[Program, Program] = {}
        self._types: dict[str, list[Type]] = {}
        self.measured: Program = unwind(self._program(program))
        """The program that measures what this one drops, but for the qubits in a function."""

    def _program(self, program: Program) -> Trampolined[Program]:
        if program not in self._done:
            root = yield self._derivation(program.derivation)
            is_same = root is program.derivation
            self._done[program] = program if is_same else replace(program, derivation=root)
        return self._done[program]

    def _derivation(self, old: Derivation) -> Trampolined[Derivation]:
        term = old.term
        if old.definition and isinstance(term, terms.Ref):
            program = yield self._program(old.definition)
            is_same = program is old.definition
            return old if is_same else rules.reference(term.name, program, old.span, term.written)
        if old.rule is Rule.ASCRIBE:
            inner = yield self._derivation(old.premises[0])
            is_same = inner is old.premises[0]
            return old if is_same else replace(old, term=inner.term, premises=(inner,))
        self.has_a_short_trace |= isinstance(term, terms.New) and term.register.trace < 1
        premises = []
        for index, premise in enumerate(old.premises):
            bound = old.term.binders(index)
            unused = self._left_to_the_other_arm(old.term, index)
            for binder in bound:
                self._types.setdefault(binder.name, []).append(binder.type)
            new = yield self._derivation(premise)
            for binder in bound:
                self._types[binder.name].pop()
            unused += [binder for binder in bound if binder.name not in premise.term.free]
            for count, binder in enumerate(unused, start=1):
                self.may_hold_back |= _may_be_a_closure(binder.type)
                if _holds_qubits(binder.type):
                    self.names[binder.name] = None
                    if binder.type._depth <= SMALL_TYPE_DEPTH:
                        name = binder.name + subscript(count) * (binder.name == WILDCARD)
                        term = _renamed(term, binder, name)
                        new = _measuring(name, (yield self._measure(binder.type)), new)
            premises.append(new)
        if tuple(premises) == old.premises:
            return old
        term = term.rebuild(*(each.term for each in premises))
        return replace(old, term=term, premises=tuple(premises))

    def _measure(self, type_: Type) -> Trampolined[Program]:
        """The function that measures every qubit in a value of this type."""
        names, self.names = self.names, {}  # The parts that it drops are not the program's.
        program: Program = yield self._program(_taking_apart(type_))
        self.names = names
        return program

    def _left_to_the_other_arm(self, term: Term, index: int) -> list[Binder]:
        """The variables that this arm of a `match` drops, though the other arm uses them."""
        if not (isinstance(term, terms.Match) and index):
            return []
        other = 3 - index
        skipped = {*term.children()[index].free, term.left.name, term.right.name}
        names = (name for name in term.children()[other].free if name not in skipped)
        return [Binder(name, self._types[name][-1]) for name in names]


def _holds_qubits(type_: Type) -> bool:
    """Whether a value may hold qubits that a measurement left. One with a `!` holds none."""
    registers = (each for each in leaves(type_) if isinstance(each, Qubits))
    return not is_bang(type_) and any(each.count for each in registers)


def _may_be_a_closure(type_: Type) -> bool:
    return not is_bang(type_) and any(isinstance(each, Arrow) for each in leaves(type_))


def _renamed(term: Term, binder: Binder, name: str) -> Term:
    fields: tuple[str, ...] = term.__match_args__
    renamed: dict[str, Any] = {
        field: binder._replace(name=name) for field in fields if getattr(term, field) is binder
    }
    return replace(term, **renamed)


def _measuring(name: str, program: Program, body: Derivation) -> Derivation:
    """The derivation of `let _ = measure name in body`, where `measure` is that program."""
    span, measure = body.span, rules.reference("measure", program, body.span)
    arrow = parts_of(measure.type)
    variable, result = Derivation(Rule.VARIABLE, terms.Var(name), arrow.left, span), arrow.right
    call = terms.App(measure.term, variable.term)
    bound = Derivation(Rule.APPLY, call, result, span, (measure, variable))
    rest = terms.Lam(Binder(WILDCARD, result, written=False), body.term)
    function = Derivation(Rule.LINEAR_LAMBDA, rest, Arrow(result, body.type), span, (body,))
    return Derivation(Rule.APPLY, terms.App(rest, call, "let"), body.type, span, (function, bound))


@cache
def _taking_apart(type_: Type) -> Program:
    """The function that measures a register, or that drops the two parts of a pair or a sum."""
    body = (
        "let <left, right> = r in *"
        if isinstance(type_, Tensor)
        else "match r with (left -> * | right -> *)"
        if isinstance(type_, Sum)
        else "meas_all r"
    )
    widest = max(each.count for each in leaves(type_) if isinstance(each, Qubits))
    return Hoq(budget=Budget(max_qubits=widest)).program(f"\\r:{type_}. {body}")
