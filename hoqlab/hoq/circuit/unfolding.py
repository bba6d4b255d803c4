"""Finding a program's circuit, by running its typed term on symbols.

The order is that of Def. 3.7, call by value and left to right. But no state is computed, and both
arms of a `match` are followed once, each under its condition. So the circuit is as large as the
unfolded text, and not as the tree of outcomes. Hasuo and Hoshino point to it in Remarks 3.11 and
3.12. Chardonnet, Dal Lago, Hoshino and Pistone give such a translation for a linear calculus, in
"Compiling Quantum Lambda-Terms into Circuits via the Geometry of Interaction".
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple, assert_never

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import located
from hoqlab.frontend.text import Place, Source
from hoqlab.hoq import terms
from hoqlab.hoq.circuit import recursion, symbols
from hoqlab.hoq.circuit.conditions import FALSE, TRUE, Condition
from hoqlab.hoq.circuit.interfaces import Interfaces, takes_a_function
from hoqlab.hoq.circuit.operations import RESET, Kind, Netlist, Role
from hoqlab.hoq.circuit.recorder import Context, Transfer, require_room, steps_for
from hoqlab.hoq.circuit.recursion import Activation, Outline, TagsChange, Unrolling
from hoqlab.hoq.circuit.size import fewest_gates
from hoqlab.hoq.circuit.symbols import NEVER, UNIT, Closure, Constant, Named, Pair, Symbol
from hoqlab.hoq.circuit.wiring import Wiring
from hoqlab.hoq.derivation import Derivation, Program
from hoqlab.hoq.derivation import TypingRule as Rule
from hoqlab.hoq.expand.family import Family
from hoqlab.hoq.expand.items import PRELUDE
from hoqlab.hoq.typecheck.inference.generic import Generic
from hoqlab.hoq.types import is_bang, parts_of
from hoqlab.support.progress import Work, report
from hoqlab.support.trampoline import Trampolined, unwind

_AS_DRAWN = Unrolling()
_SHORT_FORMS = ("cmp[", "split[", "split_all[", "meas[")
"""The definitions that stand for a constant on a tuple. Their variables are not the user's."""

_Changing = dict[tuple[object, ...], set[int]]


def netlist_of(
    program: Program, name: str = "", room: Work | None = None, unrolling: Unrolling = _AS_DRAWN
) -> Netlist:
    """Find a program's circuit, and count its operations in `room`.

    `name` is that of the definition, if the program is one.
    """
    program = _with_balanced_holes(program)
    changing: _Changing = defaultdict(set)
    with located(program.source, program.span), limits.without_cycle_collection():
        if room is None:
            require_room(room := Work(limits.CIRCUIT_OPERATIONS), fewest_gates(program))
        steps = steps_for(room)
        while True:
            try:
                return _Unfolding(Wiring(room, steps), changing, unrolling).netlist(program, name)
            except TagsChange as found:  # Start again, with a bit for each that changes.
                changing[found.shape] |= found.places


def _with_balanced_holes(program: Program) -> Program:
    """The program at sizes, if any are open, for which a gate can fill each of its holes."""
    shown = program.example if isinstance(program, Family) else program
    if isinstance(shown, Generic) and shown.balanced and takes_a_function(shown.type):
        return shown.balanced() or program
    return program


class _Scope(NamedTuple):
    values: Mapping[str, Symbol]
    source: Source
    recursion: str = ""


class _Unfolding:
    """One run of a program on symbols.

    A method's `tail` is the depth of the outermost activation that the term is in tail position of.
    """

    def __init__(self, wiring: Wiring, changing: _Changing, unrolling: Unrolling) -> None:
        self._unrolling = unrolling
        self._wiring, self._logic, self._changing = wiring, wiring.logic, changing
        self._outside = Interfaces(wiring, self._apply)
        self._activations: dict[tuple[object, ...], Activation] = {}
        self._conditions: dict[Derivation, list[Condition]] = defaultdict(list)
        """The conditions under which each recursive function has been entered and not left."""

    def netlist(self, program: Program, name: str) -> Netlist:
        at = Context(TRUE, None, Place(program.source, program.span))
        value = unwind(self._term(program.derivation, _Scope({}, program.source), at))
        result = unwind(self._outside.put_out(value, program.type, name, at))
        return Netlist(program, self._logic, self._wiring.finish(), result)

    def _term(
        self, derivation: Derivation, scope: _Scope, at: Context, tail: int | None = None
    ) -> Trampolined[Symbol]:
        self._wiring.steps.spend()
        while derivation.rule is Rule.ASCRIBE:
            (derivation,) = derivation.premises
        term, premises = derivation.term, derivation.premises
        at = Context(at.condition, at.call, Place(scope.source, derivation.span))
        value: Symbol
        match term:
            case terms.Var(name):
                value = scope.values[name]
            case terms.Unit():
                value = UNIT
            case (
                terms.New()
                | terms.Unitary()
                | terms.Meas()
                | terms.Cmp()
                | terms.Split()
                | terms.Kraus()
            ):
                value = Constant(term=term, place=at.place)
            case terms.App(written_as="let"):
                (body,), (binder,) = premises[0].premises, premises[0].term.binders(0)
                if (value := (yield self._term(premises[1], scope, at))) is not NEVER:
                    value = yield self._outside.wired(value, binder.type, at)
                    value = yield self._term(
                        body, self._bind(scope, body, at, (binder, value)), at, tail
                    )
            case terms.App():
                value = yield self._application(derivation, scope, at, tail)
            case terms.Lam(binder):
                value = _closure(binder, premises[0], scope)
            case terms.Ref(name) if name.startswith("meas_all["):
                value = Constant(term=term, place=at.place)
            case terms.Ref(name):
                assert derivation.definition
                value = yield self._definition(name, derivation.definition, at)
            case terms.Pair():
                left = yield self._term(premises[0], scope, at)
                right = NEVER if left is NEVER else (yield self._term(premises[1], scope, at))
                value = NEVER if right is NEVER else Pair((left, right))
            case terms.Inj(side):
                if (value := (yield self._term(premises[0], scope, at))) is not NEVER:
                    value = symbols.sum_of(TRUE if side else FALSE, value, value)
            case terms.LetPair() | terms.LetUnit():
                if (value := (yield self._term(premises[0], scope, at))) is not NEVER:
                    bound = zip(term.binders(1), value.parts, strict=True)
                    inner = self._bind(scope, premises[1], at, *bound, names_registers=False)
                    value = yield self._term(premises[1], inner, at, tail)
            case terms.Match():
                value = yield self._match(derivation, scope, at, tail)
            case terms.LetRec(function, parameter):
                inside = scope._replace(recursion=function.name)
                itself = _boxed(_closure(parameter, premises[0], inside, is_recursive=True))
                inner = self._bind(scope, premises[1], at, (function, itself))
                value = yield self._term(premises[1], inner, at, tail)
            case terms.Substituted() | terms.Opaque():
                raise AssertionError("only a run makes such a term")
            case _:
                assert_never(term)
        return value

    def _definition(self, name: str, definition: Program, at: Context) -> Trampolined[Symbol]:
        if name == RESET.name and definition.source.text == PRELUDE.text:
            return Constant(term=RESET, place=at.place)
        text = Place(definition.source, definition.span)
        inside = self._wiring.enter(Role.DEFINITION, name, at, text=text)
        value: Symbol = yield self._term(definition.derivation, _Scope({}, text.source), inside)
        if symbols.is_function(value):
            return Named((value,), role=Role.DEFINITION, name=name, text=text)
        if isinstance(value, Constant):
            return replace(value, definition=value.definition or name, place=at.place)
        return value

    def _bind(
        self,
        scope: _Scope,
        body: Derivation,
        at: Context,
        *bound: tuple[terms.Binder, Symbol],
        names_registers: bool = True,
    ) -> _Scope:
        """The scope for a body with these values bound. What the body does not use is dropped."""
        free = body.term.free
        values = {name: scope.values[name] for name in free if name in scope.values}
        self._wiring.steps.spend(len(free) // 16)
        is_written = not (at.call and at.call.name.startswith(_SHORT_FORMS))
        for binder, value in bound:
            if binder.name not in free:
                self._wiring.drop(value, at)
                continue
            if not (is_written and binder.is_named):
                values[binder.name] = value
                continue
            if isinstance(value, symbols.Qubits) and (names_registers or len(value.wires) == 1):
                self._wiring.name(value.wires, binder.name)
            if isinstance(value, symbols.Sum) and value.tag.as_bit and not value.holds_wires:
                self._wiring.name([value.tag.bit], binder.name)
            if isinstance(value, Constant) and not value.variable:
                value = replace(value, variable=binder.name)
            values[binder.name] = value
        return _Scope(values, scope.source, scope.recursion)

    def _match(
        self, derivation: Derivation, scope: _Scope, at: Context, tail: int | None
    ) -> Trampolined[Symbol]:
        subject, *bodies = derivation.premises
        value: Symbol = yield self._term(subject, scope, at)
        if not isinstance(value, symbols.Sum):
            return NEVER
        binders = [derivation.term.binders(index)[0] for index in (1, 2)]
        uses = [
            [name for name in body.term.free if name != binder.name]
            for binder, body in zip(binders, bodies, strict=True)
        ]
        arms: list[Symbol] = []
        for side, (content, where) in enumerate(self._wiring.guarded_parts(value, at.condition)):
            if where is FALSE:
                arms.append(NEVER)
                continue
            inside = Context(where, at.call, Place(scope.source, bodies[side].span))
            for name in uses[1 - side]:
                if scope.values[name].holds_wires and name not in uses[side]:
                    self._wiring.drop(scope.values[name], inside)
            inner = self._bind(scope, bodies[side], inside, (binders[side], content))
            arms.append((yield self._term(bodies[side], inner, inside, tail)))
        return self._wiring.joined(value.tag, arms, at)

    def _application(
        self, derivation: Derivation, scope: _Scope, at: Context, tail: int | None
    ) -> Trampolined[Symbol]:
        first, second = derivation.premises
        function: Symbol = yield self._term(first, scope, at)
        argument = NEVER if function is NEVER else (yield self._term(second, scope, at))
        if argument is NEVER:
            return NEVER
        if isinstance(function, Constant):
            return self._wiring.apply_constant(function, argument, at)
        report("Operations found", len(self._wiring.operations))
        argument = yield self._outside.wired(argument, parts_of(first.type).left, at)
        at = at._replace(place=Place(scope.source, first.span))
        value: Symbol = yield self._apply(function, argument, at, tail)
        return value

    def _apply(
        self, function: Symbol, argument: Symbol, at: Context, tail: int | None = None
    ) -> Trampolined[Symbol]:
        self._wiring.steps.spend()
        value: Symbol
        match function:
            case Constant():
                value = self._wiring.apply_constant(function, argument, at)
            case Named(role=role, name=name, text=text, copies=copies):
                name += f", copy {next(copies)}" if copies else ""
                wires = self._wiring.wires_of(argument, at)
                inside = self._wiring.enter(role, name, at, wires, text)
                value = yield self._apply(function.parts[0], argument, inside, tail)
                if symbols.is_function(value):  # It takes its arguments one at a time.
                    value = Named((value,), role=role, name=name, text=text)
            case Closure(recursion=""):
                value = yield self._body(function, argument, at, tail)
            case Closure():
                value = yield self._recursive_call(function, argument, at, tail)
            case symbols.Choice(tag=tag):
                arms = []
                for part, where in self._wiring.guarded_parts(function, at.condition):
                    call = self._apply(part, argument, at.under(where), tail)
                    arms.append(NEVER if where is FALSE else (yield call))
                value = self._wiring.joined(tag, arms, at)
            case symbols.Unknown():
                value = yield self._outside.apply_hole(function, argument, at)
            case symbols.Atom() | symbols.Qubits() | Pair() | symbols.Sum():
                raise AssertionError("the program is well typed, so this is a function")
            case _:
                assert_never(function)
        return value

    def _body(
        self, closure: Closure, argument: Symbol, at: Context, tail: int | None
    ) -> Trampolined[Symbol]:
        """Apply the closure by the rule (⊸) of Def. 3.7."""
        values, parameter = dict(zip(closure.names, closure.parts, strict=True)), closure.parameter
        if closure.is_recursive:
            values[closure.recursion] = _boxed(closure)
        if symbols.is_function(argument):
            argument = symbols.passed(argument, parameter.name, is_bang(parameter.type))
        scope = _Scope(values, closure.source, closure.recursion)
        inner = self._bind(scope, closure.body, at, (parameter, argument))
        return self._term(closure.body, inner, at, tail)

    def _recursive_call(
        self, closure: Closure, argument: Symbol, at: Context, tail: int | None
    ) -> Trampolined[Symbol]:
        """Unroll the call, unless it repeats an enclosing call or hangs too deep on outcomes."""
        wiring, conditions = self._wiring, self._conditions[closure.body]
        both: Symbol = Pair((closure, argument))
        if not self._unrolling.follows_bits:
            both = yield recursion.with_open_bits(both, wiring)
        found = recursion.outline(both, at.condition, wiring)
        earlier = self._activations.get(found.shape)
        if earlier and tail is not None and tail <= earlier.depth:
            self._go_round(earlier, found, at)
            return NEVER
        is_deeper = not conditions or conditions[-1] is not at.condition
        if earlier or (is_deeper and len(conditions) > self._unrolling.most_nested):
            folded: Symbol = yield self._outside.folded_call(closure, found, at)
            return folded
        changing = sorted(self._changing.get(found.shape, ()))
        variables = {place: wiring.computed_bit(found.tags[place], at) for place in changing}
        if variables:
            tags = {place: self._logic.is_one(bit) for place, bit in variables.items()}
            both = recursion.with_tags(both, tags)
            found = recursion.outline(both, at.condition, wiring)
            wiring.set_carrying((wire for wire, _ in found.wires), at.condition, FALSE)
            for wire, where in found.wires:
                wiring.set_carrying([wire], where, TRUE)
        at = wiring.enter(Role.RECURSION, closure.recursion, at, [wire for wire, _ in found.wires])
        depth = len(self._activations)
        function, argument = both.parts
        assert at.call and isinstance(function, Closure)
        self._activations[found.shape] = Activation(at.call, found, depth, variables)
        conditions += [at.condition] * is_deeper
        value: Symbol = yield self._body(function, argument, at, depth if tail is None else tail)
        del self._activations[found.shape], conditions[len(conditions) - is_deeper :]
        return value

    def _go_round(self, loop: Activation, found: Outline, at: Context) -> None:
        """Put the next round's qubits on the first round's wires, and jump back."""
        tags = enumerate(zip(loop.outline.tags, found.tags, strict=True))
        if places := {place for place, (old, new) in tags if old is not new} - set(loop.variables):
            raise TagsChange(found.shape, places)
        wires = [wire for wire, _ in loop.outline.wires]
        transfers = [
            Transfer(source, target, where)
            for (source, where), target in zip(found.wires, wires, strict=True)
            if where is not FALSE
        ]
        self._wiring.transfer(transfers, at)
        assigns = tuple((bit, found.tags[place]) for place, bit in loop.variables.items())
        lines = [*dict.fromkeys(wires), *loop.variables.values()]
        self._wiring.add(Kind.AGAIN, loop.call.name, lines, (), at, assigns=assigns, loop=loop.call)


def _closure(
    parameter: terms.Binder, body: Derivation, scope: _Scope, is_recursive: bool = False
) -> Closure:
    hidden = parameter.name, scope.recursion if is_recursive else None
    names = tuple(name for name in body.term.free if name not in hidden)
    return Closure(
        tuple(scope.values[name] for name in names),
        names=names,
        parameter=parameter,
        body=body,
        source=scope.source,
        recursion=scope.recursion,
        is_recursive=is_recursive,
    )


def _boxed(function: Closure) -> Symbol:
    return Named((function,), role=Role.DEFINITION, name=function.recursion)
