"""What the constants demand, and the sizes that they and the steps leave open."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise

from hoqlab.frontend.definitions import LookUp
from hoqlab.frontend.text import Place, Span
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.syntax.ast import Term
from hoqlab.hoq.typecheck.axioms import Dividing
from hoqlab.hoq.typecheck.constants import require_targets
from hoqlab.hoq.typecheck.inference.clauses import ALWAYS, NEVER, Cause, Why
from hoqlab.hoq.typecheck.inference.decorations import Decorated, Decorations
from hoqlab.hoq.typecheck.inference.generic import Text
from hoqlab.hoq.typecheck.inference.shapes import (
    BIT,
    QBIT,
    Compound,
    Register,
    Shape,
    Shapes,
    known,
)
from hoqlab.hoq.typecheck.inference.sizes import Size
from hoqlab.hoq.typecheck.operands import Operands, Step
from hoqlab.hoq.typecheck.scope import Scope
from hoqlab.hoq.types import Arrow, Tensor
from hoqlab.support.progress import Work


class ConstantConstraints:
    def __init__(self, text: Text, look_up: LookUp[Program], work: Work) -> None:
        self.shapes = Shapes(work, text.context.budget.max_qubits)
        self.decorations = Decorations(self.shapes, work)
        self.sizes: dict[ast.Node, tuple[Size, ...]] = {}
        self.measurements: list[tuple[Dividing, Size, Decorated, Cause]] = []
        """Each `meas` and `split_all`, whose result has its flags fixed once the size is known."""
        self._text, self._look_up, self._work = text, look_up, work
        self._scope = Scope()
        self._operands = Operands(text.context, self._scope, self._definition)

    def _constant(self, node: Term) -> Decorated:
        """(Ax.2). A size that is left out is an unknown."""
        sizes, span = self.shapes.sizes, node.span
        if isinstance(node, ast.Compose | ast.Split):
            parts = tuple(map(Size, node.sizes)) if node.sizes else (sizes.fresh(), sizes.fresh())
            self.sizes[node] = parts
            if isinstance(node, ast.Compose):
                return self._function(self._registers(parts, span), self._joined(parts, span))
            if not node.sizes:
                sizes.cut(parts[0], parts[1], span)
            return self._function(self._joined(parts, span), self._registers(parts, span))
        least, is_exact = self._operands.extent(node)
        size = Size(least) if is_exact else sizes.fresh()
        sizes.at_least(size, least, span)
        self.sizes[node] = (size,)
        argument = result = self._registers([size], span)
        if isinstance(node, ast.New):
            return Decorated(ALWAYS, result.shape)
        if isinstance(node, Dividing):
            result = self.decorations.fresh(self._outcome(node, size))
            self.measurements.append((node, size, result, self._cause(Why.RETURNED, span)))
        return self._function(argument, result)

    def _function(self, argument: Decorated, result: Decorated) -> Decorated:
        constant = self.decorations.compound(Arrow, argument, result)
        constant.flag = ALWAYS
        return constant

    def _registers(self, sizes: Sequence[Size], made_at: Span) -> Decorated:
        """A tuple of registers that has no `!` in it."""
        origin = (self._cause(Why.RETURNED, made_at),)
        *firsts, whole = (Decorated(NEVER, Register(size), origin=origin) for size in sizes)
        for part in reversed(firsts):
            whole = self.decorations.compound(Tensor, part, whole)
            whole.flag, whole.origin = NEVER, origin
        return whole

    def _joined(self, sizes: Sequence[Size], made_at: Span) -> Decorated:
        return self._registers([reduce(Size.plus, sizes)], made_at)

    def _outcome(self, node: Dividing, size: Size) -> Shape:
        if isinstance(node, ast.Measure) and node.index > 1:
            return Compound(Tensor, BIT, Register(size.plus(Size(-1))))
        if isinstance(node, ast.MeasureSome):
            require_targets(node.targets, max(node.targets, default=0), node.span)
            return self.shapes.measure_some(size, len(node.targets), node.span)
        part = QBIT if isinstance(node, ast.SplitAll) else BIT
        return self.shapes.measure(size, not isinstance(node, ast.Measure), part, node.span)

    def _parts_of_step(self, node: Step, taken: Shape) -> tuple[Size, list[Size]]:
        """The size of the register of an `@` or a `⊗`, and what each operand takes of it."""
        sizes = self.shapes.sizes
        if isinstance(node, ast.GateOperation):
            parts = [sizes.fresh() for _ in node.operands]
            for first, second in pairwise(parts):
                sizes.cut(first, second, node.span)
            self.sizes[node] = tuple(parts)
            return reduce(Size.plus, parts), parts
        whole = sizes.fresh() if node.size is None else Size(node.size)
        sizes.at_least(whole, max(node.targets, default=1), node.span)
        taken = known(taken)
        takes_one = isinstance(taken, Register) and sizes.resolve(taken.size) == Size(1)
        is_on_each = not node.targets or (node.spread and takes_one)
        self.sizes[node] = whole, Size(1 if is_on_each else len(node.targets))
        return whole, [self.sizes[node][1]]

    def _definition(self, name: str, span: Span) -> Program | None:
        program = self._text.definitions[name] = self._look_up(name, span)
        return program

    def _cause(self, why: Why, span: Span, name: str = "", earlier: Span | None = None) -> Cause:
        return Cause(why, Place(self._text.context.source, span), name, earlier)
