"""The rule (Ax.2): each constant with its type, once its sizes are known.

A constant on a longer tuple, such as `meas_all` or `cmp[1,1,1]`, is a definition. A gate on a
tuple, `G <a, b>`, is `split (G (cmp <a, b>))`.
"""

from collections.abc import Callable
from typing import assert_never

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.text import Place, Source, Span, counted
from hoqlab.hoq import terms, types
from hoqlab.hoq.derivation import Derivation, Program, default_type
from hoqlab.hoq.derivation import TypingRule as Rule
from hoqlab.hoq.expand import short_forms
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.typecheck import dialects, errors, rules
from hoqlab.hoq.typecheck.constants import Constants, require_targets
from hoqlab.hoq.typecheck.dialects import Dialect
from hoqlab.hoq.types import Qubits, Tensor, Type, bang, unbang

Dividing = ast.Measure | ast.MeasureSome | ast.MeasureAll | ast.SplitAll
"""The constants whose result has a shape that depends on their size."""
Define = Callable[[str, Dialect], Program]
"""The checker, for the text of a short form."""
_BY_A_COIN = "toss a coin, and let it choose a gate: `if meas (H (new |0>)) then q else X q`."


class Axioms:
    def __init__(
        self, source: Source, constants: Constants, dialect: Dialect, define: Define
    ) -> None:
        self._source, self._constants = source, constants
        self._dialect, self._define = dialect, define
        self.require_room = constants.require_room
        self.widest = 0
        """The most qubits that a `cmp` has joined so far."""
        self._beyond_paper: dict[int, Place] = {}
        """Each `split` and channel, by the offset at which this text uses it."""

    @property
    def beyond_paper(self) -> Place | None:
        return self._beyond_paper.get(min(self._beyond_paper, default=0))

    def include(self, definition: Program, use: Span) -> None:
        """Count the constants of a definition that is used."""
        self.widest = max(self.widest, definition.widest)
        if definition.beyond_paper:
            self._beyond_paper[use.start] = definition.beyond_paper

    def lacks_size(self, node: ast.Term) -> bool:
        """Whether it is a constant that takes its size from its argument."""
        if isinstance(node, (ast.Placed, Dividing)):
            return node.size is None
        if isinstance(node, ast.GateOperation):
            return self._constants.exact_size(node) is None
        return isinstance(node, ast.Compose) and node.sizes is None

    def derive(self, node: ast.Constant, sizes: tuple[int, ...]) -> Derivation:
        """The constant, with `sizes` for any that it leaves out."""
        constants, span, size = self._constants, node.span, sizes[0] if sizes else None
        match node:
            case _ if isinstance(node, ast.Gate):
                if isinstance(node, ast.GateOperation) and size is None:
                    size = constants.exact_size(node)
                return rules.constant(constants.unitary(node, size), span)
            case ast.New(_, state):
                if self._dialect is Dialect.QL and not (isinstance(state, str) and state == "0"):
                    raise dialects.not_zero(span)
                return rules.constant(constants.state(node), span)
            case ast.Measure():
                term = constants.measurement(node, size)
                type_ = type_at(node, term.qubits, self._dialect, self._define)
                return Derivation(Rule.CONSTANT, term, type_, span)
            case ast.MeasureSome(_, written_size, targets, text):
                size = constants.size(node, written_size, size, f"meas[2]@{text}")
                require_targets(targets, size, span)
                definition = self._define(_text(node, size), self._dialect)
                name = f"meas[{size}]@{text}"
                return rules.reference(name, definition, span, written_size is not None)
            case ast.MeasureAll() | ast.SplitAll():
                return self._on_all(node, size)
            case ast.Compose(_, written):
                return self.composition(written or sizes, span, written is not None)
            case ast.Split(_, written):
                self.go_beyond_paper("`split`", span)
                if not written and 0 in sizes:
                    raise _empty_part(sizes, span)
                return self.split(written or sizes, span, written is not None)
            case ast.Kraus():
                self.go_beyond_paper("`kraus`", span, _BY_A_COIN)
                return rules.constant(constants.channel(node), span)
            case _:
                assert_never(node)

    def composition(self, sizes: tuple[int, ...], span: Span, written: bool = False) -> Derivation:
        self._constants.require_room(sum(sizes), span)
        self.widest = max(self.widest, sum(sizes))
        if len(sizes) == 2:
            return rules.constant(terms.Cmp(sizes[0], sizes[1], written), span)
        if self._dialect is Dialect.QL:
            raise dialects.lacks("`cmp` of a longer tuple", span, "write `cmp <p, cmp <q, r>>`.")
        return self._short_form("cmp", sizes, short_forms.composition(sizes), span, written)

    def split(self, sizes: tuple[int, ...], span: Span, written: bool = False) -> Derivation:
        self._constants.require_room(sum(sizes), span)
        if len(sizes) == 2:
            return rules.constant(terms.Split(sizes[0], sizes[1], written), span)
        return self._short_form("split", sizes, short_forms.split(sizes), span, written)

    def go_beyond_paper(self, what: str, span: Span, hint: str = dialects.WITHOUT_SPLIT) -> None:
        if self._dialect is Dialect.QL:
            raise dialects.lacks(what, span, hint)
        self._beyond_paper[span.start] = Place(self._source, span)

    def _on_all(self, node: ast.MeasureAll | ast.SplitAll, inferred: int | None) -> Derivation:
        is_split = isinstance(node, ast.SplitAll)
        word, verb = ("split_all", "split") if is_split else ("meas_all", "measure")
        if is_split:
            self.go_beyond_paper("`split_all`", node.span)
        size = self._constants.size(node, node.size, inferred, f"{word}[2]")
        if size == 0:
            raise HoqError("type", f"a `0-qbit` has nothing to {verb}", Marker(node.span))
        return self._short_form(word, (size,), _text(node, size), node.span, node.size is not None)

    def _short_form(
        self, word: str, sizes: tuple[int, ...], text: str, span: Span, written: bool
    ) -> Derivation:
        name = f"{word}[{','.join(map(str, sizes))}]"
        return rules.reference(name, self._define(text, self._dialect), span, written)


def type_at(node: Dividing, qubits: int, dialect: Dialect, define: Define) -> Type:
    if not isinstance(node, ast.Measure):
        is_split = isinstance(node, ast.SplitAll)  # In qλℓ the checker will refuse it.
        return define(_text(node, qubits), Dialect.HOQ if is_split else dialect).type
    if dialect is Dialect.QL:
        return dialects.measurement_type(qubits)
    return bang(default_type(terms.Meas(qubits, 1)))


def sizes_of_argument(constant: ast.Term, argument: Derivation) -> tuple[int, ...]:
    if isinstance(constant, ast.Compose):
        if sizes := sizes_of_tuple(argument.type):
            return sizes
        raise errors.not_two_registers(argument, constant.span)
    if isinstance(given := unbang(argument.type), Qubits):
        return (given.count,)
    raise errors.wrong_shape(argument, "a register", types.QBIT, constant.span)


def sizes_of_tuple(type_: Type) -> tuple[int, ...] | None:
    """The sizes of the parts, if it is a tuple of registers."""
    parts, last = [], unbang(type_)
    while isinstance(last, Tensor):
        parts.append(unbang(last.left))
        last = unbang(last.right)
    sizes = tuple(part.count for part in (*parts, last) if isinstance(part, Qubits))
    return sizes if len(sizes) > len(parts) > 0 else None


def _text(node: ast.MeasureSome | ast.MeasureAll | ast.SplitAll, qubits: int) -> str:
    if isinstance(node, ast.MeasureSome):  # The checker refuses a register that is too small.
        return short_forms.measure_some(max((qubits, *node.targets)), node.targets)
    if isinstance(node, ast.SplitAll):
        return short_forms.split((1,) * qubits)
    return short_forms.measure_all(qubits)


def _empty_part(sizes: tuple[int, ...], span: Span) -> HoqError:
    first, second = (counted(size, "qubit") if size else "none" for size in sizes)
    return HoqError(
        "type",
        "this `split` has too few qubits for its two parts",
        Marker(span, f"the first would have {first}, and the second {second}"),
        reason="each part has at least one qubit, and as many as its use needs.",
    )
