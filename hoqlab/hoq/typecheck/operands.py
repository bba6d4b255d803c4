"""What stands in `@`, `;`, `⊗`, `^` and `for`: gates, which make one gate, or other functions.

Under `ctrl` and `†`, in a `gate` item and as a gate's argument only a gate will do. There a closed
term is taken as the gate that its circuit is.
"""

from collections.abc import Sequence
from contextlib import suppress

from hoqlab.frontend.definitions import LookUp
from hoqlab.frontend.diagnostics import HoqError, Marker, reworded
from hoqlab.frontend.text import Place, Span, shorten
from hoqlab.hoq import terms, types
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.expand.context import CellContext, not_a_fixed_gate, unknown_name
from hoqlab.hoq.expand.extents import Extent, extent
from hoqlab.hoq.printer import to_source
from hoqlab.hoq.syntax import ast, templates
from hoqlab.hoq.typecheck.inference.generic import Generic
from hoqlab.hoq.typecheck.inference.shapes import is_closed
from hoqlab.hoq.typecheck.scope import Scope
from hoqlab.quantum import gates
from hoqlab.quantum.gates import BUILT_IN
from hoqlab.support.trampoline import Trampolined, unwind

Step = ast.Placed | ast.GateOperation


def operands_of(node: Step) -> Sequence[ast.Term]:
    return (node.gate,) if isinstance(node, ast.Placed) else node.operands


class Operands:
    """Tells gates from other functions, among the variables that are in `scope`."""

    def __init__(self, context: CellContext, scope: Scope, look_up: LookUp[Program]) -> None:
        self._context, self._scope, self._look_up = context, scope, look_up
        self._are_gates: dict[ast.Term, bool] = {}
        self._tuples: set[ast.Term] = set()

    def is_step(self, node: ast.Term) -> bool:
        """Whether it is written like a gate, but is a function, since one of its parts is."""
        if type(node) is ast.Placed:  # These two are most of a long circuit.
            if type(node.gate) is ast.Name:
                return not self._named(node.gate)
            if type(node.gate) is ast.Rotation:
                return False
        return isinstance(node, Step) and not unwind(self._is_gate(node))

    def is_gate_on_tuple(self, node: ast.Apply) -> bool:
        """Ask once the argument has been looked at. What this gives counts as a tuple too."""
        is_tuple = isinstance(node.argument, ast.Pair) or node.argument in self._tuples
        if is_tuple and unwind(self._is_gate(node.function)):
            self._tuples.add(node)
        return node in self._tuples

    def extent(self, node: ast.Term) -> Extent:
        return extent(node, self._extent)

    def gate(self, node: ast.Term, size: int | None) -> terms.Unitary:
        """A name or a closed term as a gate, of this `size` if it leaves that open."""
        if isinstance(node, ast.Name) and (gate := self._named(node)):
            return terms.Unitary(gate, node.shown, gate)
        name = (
            node.shown if isinstance(node, ast.Name) else shorten(self._context.source[node.span])
        )
        program, is_open = self._closed(node, None), not self._extent(node).is_exact
        if size and is_open:
            with suppress(HoqError):  # The error is then that its own size does not fit.
                program = self._closed(node, size)
        assert self._context.closed_terms
        try:
            gate = self._context.closed_terms.gate_of(program)
        except HoqError as error:
            if error._source is self._context.source and error._markers[0].span != node.span:
                error._markers += (Marker(node.span, "a gate is needed here"),)
            reworded(error, "this term", f"`{name}`")
            raise
        if is_open and size is None:
            raise _size_is_open(name, max(2, gate.qubits), node.span)
        gate = gates.named(gate, name, Place(self._context.source, node.span))
        return terms.Unitary(gate, name, gate, form=(f"({to_source(program.term)})",))

    def _is_gate(self, node: ast.Term) -> Trampolined[bool]:
        if isinstance(node, ast.Name):
            return bool(self._named(node))
        if not isinstance(node, Step) or templates.needs_a_gate(node):
            return isinstance(node, ast.Gate)
        if node not in self._are_gates:
            is_gate = True
            for operand in operands_of(node):
                is_gate = is_gate and (yield self._is_gate(operand))
            self._are_gates[node] = is_gate
        return self._are_gates[node]

    def _named(self, node: ast.Name) -> gates.Gate | None:
        if self._scope.find(node.name):
            return None
        if program := self._look_up(node.name, node.span):
            constant = terms.unfold(program.term)
            return constant.gate if isinstance(constant, terms.Unitary) else None
        return BUILT_IN.get(node.name)

    def _extent(self, node: ast.Term) -> Extent:
        if isinstance(node, ast.Name) and (gate := self._named(node)):
            return Extent(gate.qubits)
        program = self._closed(node, None)
        function = types.unbang(program.type)
        taken = function.left if isinstance(function, types.Arrow) else types.TOP
        qubits = sum(each.count for each in types.leaves(taken) if isinstance(each, types.Qubits))
        return Extent(qubits, not isinstance(program, Generic) or is_closed(program.shape))

    def _closed(self, node: ast.Term, size: int | None) -> Program:
        meanings = []
        for use in templates.free_names(node):
            assert isinstance(use, ast.Name)
            if self._scope.find(use.name):
                raise not_a_fixed_gate(use)
            meanings.append(self._look_up(use.name, use.span))
            if not meanings[-1] and use.name not in BUILT_IN:
                raise unknown_name(use.name, use.span, self._context, self._scope)
        closed, key = self._context.closed_terms, (node, size, *meanings)
        assert closed
        if key not in closed.checked:
            register = types.Qubits(size or 0)
            term = ast.Ascribe(node.span, node, types.Arrow(register, register)) if size else node
            try:
                closed.checked[key] = closed.check(self._context, term, self._look_up)
            except RecursionError:
                raise _too_deep(node.span) from None
        return closed.checked[key]


def _size_is_open(name: str, example: int, span: Span) -> HoqError:
    return HoqError(
        "type",
        f"`{name}` takes a register of any size, where a gate of one size is needed",
        Marker(span),
        reason="at each size it is another gate, and nothing here says which is meant.",
        hint=f"give it a size, as in `({name} : {example}-qbit -o {example}-qbit)`, or name it at "
        f"one: `gate G[{example}] = {name}`.",
    )


def _too_deep(span: Span) -> HoqError:
    title = "terms that stand as gates are nested too deeply"
    return HoqError("limit", title, Marker(span), hint="name the inner ones with `gate`.")
