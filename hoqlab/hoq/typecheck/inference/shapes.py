"""The first phase: types with every `!` forgotten, found by unification.

Shapes that clash do not stop it. The checker will find the same fault, and can word it better.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple, TypeAlias, assert_never

from hoqlab.frontend.text import Span
from hoqlab.hoq.typecheck.inference.sizes import Size, Sizes
from hoqlab.hoq.types import (
    TOP,
    Arrow,
    Binary,
    Letter,
    Qubits,
    Sum,
    Tensor,
    Top,
    Type,
    unbang,
)
from hoqlab.support.progress import Work
from hoqlab.support.trampoline import Trampolined, unwind


@dataclass(eq=False, slots=True)
class Unknown:
    same_as: "Unknown | None" = None
    value: "Shape | None" = None
    settled_at: Span | None = None
    measurement: "Measurement | None" = None
    """The measurement that waits to learn this, its result."""


@dataclass(eq=False, slots=True)
class Atom:
    type: Type


@dataclass(eq=False, slots=True)
class Register:
    size: Size


@dataclass(eq=False, slots=True)
class Compound:
    kind: type[Binary]
    left: "Shape"
    right: "Shape"
    is_closed: bool = field(init=False)

    def __post_init__(self) -> None:
        self.is_closed = is_closed(self.left) and is_closed(self.right)


Shape: TypeAlias = Unknown | Atom | Register | Compound


@dataclass(eq=False, slots=True)
class Measurement:
    """A measurement gives a bit if its size is 1, and else a pair, so each settles the other."""

    size: Size
    result: Shape
    is_of_all: bool
    part: Shape
    """What each qubit becomes: a bit or, for `split_all`, a qubit."""
    span: Span
    taken: int = 1
    """How many qubits go into the `part`. With more than one, that is a tuple of bits."""
    is_settled: bool = False


class Clash(NamedTuple):
    span: Span
    sources: list[tuple[Span, Shape | None]]
    """Where the two sides were inferred, and as what. None stands for a size."""
    is_circular: bool = False
    variable: str | None = None
    """The function that is given the wrong argument, if it is a variable."""


def is_closed(shape: Shape) -> bool:
    """Whether the shape was built with no unknown in it."""
    if isinstance(shape, Register):
        return not shape.size.unknowns
    return shape.is_closed if isinstance(shape, Compound) else isinstance(shape, Atom)


def known(shape: Shape) -> Shape:
    """The value of a settled unknown, or else the unknown that stands for all its equals."""
    root = _root(shape)
    return (root.value or root) if isinstance(root, Unknown) else root


def tuple_length(shape: Shape) -> int:
    """The number of parts that the shape is known to have so far."""
    length = 1
    while isinstance(shape := known(shape), Compound) and shape.kind is Tensor:
        length, shape = length + 1, shape.right
    return length


def _root(shape: Shape) -> Shape:
    while isinstance(shape, Unknown) and shape.same_as:
        shape.same_as = shape.same_as.same_as or shape.same_as
        shape = shape.same_as
    return shape


UNIT = Atom(TOP)
BIT = Compound(Sum, UNIT, UNIT)
QBIT = Register(Size(1))


class Shapes:
    def __init__(self, work: Work, max_qubits: int) -> None:
        self.sizes = Sizes()
        self.clash: Clash | None = None
        """The first clash that was found."""
        self._work, self._max_qubits = work, max_qubits
        self._of_type: dict[Type, Shape] = {TOP: UNIT}
        self._types: dict[Shape, Type] = {}
        self._waiting_for: dict[int, list[Measurement]] = defaultdict(list)
        self._woken: list[Measurement] = []
        self._ambiguous: list[Measurement] = []

    def of(self, type_: Type) -> Shape:
        return self._of_type.get(type_) or unwind(self._of(type_))

    def _of(self, type_: Type) -> Trampolined[Shape]:
        if type_ not in self._of_type:
            shape: Shape
            match plain := unbang(type_):
                case (Tensor(left, right) | Sum(left, right) | Arrow(left, right)) as whole:
                    shape = Compound(type(whole), (yield self._of(left)), (yield self._of(right)))
                case Qubits(count):
                    shape = Register(Size(count))
                case Top() | Letter():
                    shape = Atom(plain)
                case _:
                    assert_never(plain)
            self._of_type[type_] = shape
        return self._of_type[type_]

    def unify(self, first: Shape, second: Shape, span: Span) -> None:
        self._unify(first, second, span)
        self._settle_measurements()

    def measure(
        self, size: Size, is_of_all: bool, part: Shape, span: Span, taken: int = 1
    ) -> Shape:
        """The result of `meas@1`, `meas_all` or `split_all` on a register of this size."""
        result = Unknown()
        self._woken.append(Measurement(size, result, is_of_all, part, span, taken))
        self._settle_measurements()
        return result

    def measure_some(self, size: Size, taken: int, span: Span) -> Shape:
        if not taken:
            return Compound(Tensor, UNIT, Register(size))
        bits = reduce(lambda rest, _: Compound(Tensor, BIT, rest), range(1, taken), BIT)
        return self.measure(size, False, bits, span, taken)

    def read_pairs(self) -> None:
        """Settle each measurement of several qubits whose result is only known to be a pair.

        That may be the bits alone, or the bits and the rest, so it waits for all that is known.
        """
        for measurement in self._ambiguous:
            if not measurement.is_settled:
                self._attempt(measurement, is_last_try=True)
                self._settle_measurements()

    def choose_cuts(self) -> None:
        self.read_pairs()
        self.sizes.choose_cuts()
        self._settle_measurements()

    def choose_sizes(self) -> None:
        self.choose_cuts()
        self.sizes.choose_least()
        self._settle_measurements()
        if not self.clash and (broken := self.sizes.broken_bound()):
            bound, span = broken
            self.clash = Clash(span, [(each, None) for each in self.sizes.settled_at(bound)])

    def choose_qubits(self, shape: Shape) -> None:
        """Take a qubit for what a function leaves open, so that it can be drawn and tried."""
        pending, seen = [(shape, False)], set()
        while pending:
            part, in_function = pending.pop()
            part = known(part)
            if isinstance(part, Unknown) and in_function:
                part.value = Register(Size(1))
            elif isinstance(part, Compound) and (part, in_function) not in seen:
                seen.add((part, in_function))
                pending += [(each, in_function or part.kind is Arrow) for each in _parts(part)]

    def type_of(self, shape: Shape) -> Type:
        """The type, once sizes are chosen. An open shape is `unit`, or `_` if there is a fault."""
        return self._types.get(known(shape)) or unwind(self._type_of(shape))

    def _type_of(self, shape: Shape) -> Trampolined[Type]:
        if (shape := known(shape)) not in self._types:
            type_: Type
            match shape:
                case Compound(kind, left, right):
                    type_ = kind((yield self._type_of(left)), (yield self._type_of(right)))
                case Register(size):
                    type_ = Qubits(max(0, self.sizes.resolve(size).constant))
                case Atom(atom):
                    type_ = atom
                case Unknown():
                    type_ = Letter("_") if self.clash else TOP
                case _:
                    assert_never(shape)
            self._types[shape] = type_
        return self._types[shape]

    def copy(self, shape: Shape, sizes: Sizes, span: Span) -> Shape:
        """The shape with fresh unknowns, and with the bounds that `sizes` has on its own."""
        renamed: dict[int, Size] = {}
        copies: dict[Shape, Shape] = {}

        def copy_size(size: Size) -> Size:
            size = sizes.resolve(size)
            renamed.update({u: self.sizes.fresh() for u in size.unknowns if u not in renamed})
            return size.replacing(renamed)

        def visit(part: Shape) -> Trampolined[Shape]:
            if is_closed(part := known(part)) or part in copies:
                return copies.get(part, part)
            self._work.spend()
            match part:
                case Compound(kind, left, right):
                    copies[part] = Compound(kind, (yield visit(left)), (yield visit(right)))
                case Register(size):
                    copies[part] = Register(copy_size(size))
                case Unknown(measurement=Measurement(size, _, is_of_all, each, _, taken)):
                    copies[part] = self.measure(copy_size(size), is_of_all, each, span, taken)
                case _:
                    copies[part] = Unknown()
            return copies[part]

        copied = unwind(visit(shape))
        for bound in sizes.bounds():
            if bound.unknowns.keys() <= renamed.keys():
                self.sizes.at_least(bound.replacing(renamed), 0, span)
        for cut in sizes.open_cuts():
            if cut.unknowns.keys() <= renamed.keys():
                self.sizes.cuts.append(cut.replacing(renamed))
        return copied

    def _unify(self, first: Shape, second: Shape, span: Span) -> bool:
        pending: list[tuple[Shape, Shape, Unknown | None, Unknown | None]]
        pending, seen, fits = [(first, second, None, None)], set(), True
        while pending:
            self._work.spend()
            a, b, *inferred = pending.pop()
            for side, root in enumerate(map(_root, (a, b))):
                inferred[side] = root if isinstance(root, Unknown) else inferred[side]
            sources: list[tuple[Span, Shape | None]] = []
            match known(a), known(b):
                case x, y if x is y or (x, y) in seen:
                    continue
                case (Unknown() as unknown, other) | (other, Unknown() as unknown):
                    # Through the other's own unknown, so that the place that settled it is kept.
                    self._settle(unknown, _root(a if other is known(a) else b), span)
                    continue
                case Compound() as x, Compound() as y if x.kind is y.kind:
                    seen.add((x, y))
                    pending.append((x.right, y.right, inferred[0], inferred[1]))
                    pending.append((x.left, y.left, inferred[0], inferred[1]))
                    continue
                case Atom(one), Atom(another) if one is another:
                    continue
                case Register(m), Register(n):
                    if self.sizes.equate(m, n, span):
                        continue
                    places = self.sizes.settled_at(m) + self.sizes.settled_at(n)
                    sources = [(place, None) for place in places]
            fits = False
            sources = sources or [(u.settled_at, u) for u in inferred if u and u.settled_at]
            self.clash = self.clash or Clash(span, sources)
        return fits

    def _settle(self, unknown: Unknown, shape: Shape, span: Span) -> None:
        if self._occurs(unknown, known(shape)):
            self.clash = self.clash or Clash(span, [], is_circular=True)
            return
        if isinstance(shape, Unknown):
            unknown.same_as = shape
        else:
            unknown.value, unknown.settled_at = shape, span
        if unknown.measurement:
            self._woken.append(unknown.measurement)

    def _occurs(self, unknown: Unknown, shape: Shape) -> bool:
        pending, seen = [shape], set()
        while pending:
            if (part := known(pending.pop())) is unknown:
                return True
            if isinstance(part, Compound) and not part.is_closed and part not in seen:
                self._work.spend()
                seen.add(part)
                pending += _parts(part)
        return False

    def _settle_measurements(self) -> None:
        settled = self.sizes.newly_settled
        while settled or self._woken:
            if settled:
                self._woken += self._waiting_for.pop(settled.pop(), ())
            elif not (measurement := self._woken.pop()).is_settled:
                self._attempt(measurement)

    def _attempt(self, measurement: Measurement, is_last_try: bool = False) -> None:
        size, result = self.sizes.resolve(measurement.size), known(measurement.result)
        span, taken = measurement.span, measurement.taken
        if size.unknowns and (isinstance(result, Unknown) or (taken > 1 and not is_last_try)):
            self._wait(measurement, size, result)
            return
        measurement.is_settled = True
        is_pair = isinstance(result, Compound) and result.kind is Tensor
        if isinstance(result, Compound) and taken > 1:
            left, right = map(known, _parts(result))
            is_bit = isinstance(left, Compound) and left.kind is Sum
            is_pair = not (is_bit or isinstance(right, Compound))
        if not size.unknowns and not taken <= size.constant <= self._max_qubits:
            return  # The checker refuses it.
        if is_pair if size.unknowns else size.constant > taken:
            self.sizes.at_least(size, taken + 1, span)
            fewer = size.plus(Size(-taken))
            rest = Unknown() if measurement.is_of_all else Register(fewer)
            self._unify(measurement.result, Compound(Tensor, measurement.part, rest), span)
            if measurement.is_of_all:
                self._woken.append(Measurement(fewer, rest, True, measurement.part, span))
        elif self._unify(measurement.result, measurement.part, span):
            self._unify(Register(size), Register(Size(taken)), span)

    def _wait(self, measurement: Measurement, size: Size, result: Shape) -> None:
        for unknown in size.unknowns:
            self._waiting_for[unknown].append(measurement)
        if not isinstance(result, Unknown):
            self._ambiguous.append(measurement)
            return
        other = result.measurement = result.measurement or measurement
        if other.taken != measurement.taken:
            return
        # Two results are alike only if the sizes are, and those of `meas` and `meas_all` only at 1.
        self._unify(Register(size), Register(other.size), measurement.span)
        if other.is_of_all != measurement.is_of_all:
            self._unify(Register(size), Register(Size(1)), measurement.span)


def _parts(shape: Compound) -> tuple[Shape, Shape]:
    return shape.left, shape.right
