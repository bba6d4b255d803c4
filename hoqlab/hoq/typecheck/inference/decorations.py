"""A shape with a flag on each of its parts, and the clauses that subtyping puts between two."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from hoqlab.hoq.typecheck.inference.clauses import ALWAYS, NEVER, Cause, Chain, Clause
from hoqlab.hoq.typecheck.inference.shapes import Compound, Shape, Shapes, known
from hoqlab.hoq.types import Arrow, Binary, Type, bang, is_bang, parts_of
from hoqlab.support.progress import Work
from hoqlab.support.trampoline import Trampolined, unwind


@dataclass(eq=False, slots=True)
class Decorated:
    """A shape with flags. Its parts are made on demand, since the shape may be found later."""

    flag: int
    shape: Shape
    parts: tuple["Decorated", "Decorated"] | None = None
    origin: Chain = ()
    """What fixed the flag, if it is fixed."""
    annotation: Type | None = None
    """The type that fixes the flags of the parts."""
    parts_from: "Decorated | None" = None


class Template(NamedTuple):
    """A type with no `!`, and the flags of its parts, each before its own parts."""

    plain: Type
    flags: list[int]

    def filled(self, true: Container[int]) -> Type:
        flags = iter(self.flags)

        def visit(part: Type) -> Trampolined[Type]:
            has_bang = next(flags) in true
            if isinstance(part, Binary):
                part = type(part)((yield visit(part.left)), (yield visit(part.right)))
            return bang(part, has_bang)

        return unwind(visit(self.plain))

    def beside(self, type_: Type) -> Iterator[tuple[int, Type, bool]]:
        """Each flag, its part of a type of this shape, and whether that part is covariant."""
        pending = [(type_, self.plain, True)]
        for flag in self.flags:
            part, plain, is_covariant = pending.pop()
            yield flag, part, is_covariant
            if isinstance(plain, Binary):
                whole = parts_of(part)
                pending.append((whole.right, plain.right, is_covariant))
                pending.append((whole.left, plain.left, is_covariant != isinstance(plain, Arrow)))


class Decorations:
    def __init__(self, shapes: Shapes, work: Work) -> None:
        self.clauses: list[Clause] = []
        self._shapes, self._work = shapes, work
        self._flags = count(ALWAYS + 1)

    def fresh(self, shape: Shape) -> Decorated:
        self._work.spend()
        return Decorated(next(self._flags), shape)

    def fixed(self, type_: Type, origin: Chain) -> Decorated:
        self._work.spend()
        flag = ALWAYS if is_bang(type_) else NEVER
        return Decorated(flag, self._shapes.of(type_), None, origin, type_)

    def compound(self, kind: type[Binary], left: Decorated, right: Decorated) -> Decorated:
        whole = self.fresh(Compound(kind, left.shape, right.shape))
        whole.parts = left, right
        return whole

    def reflagged(self, like: Decorated) -> Decorated:
        """The same type, but for its outermost `!`."""
        other = self.fresh(like.shape)
        other.parts_from = like.parts_from or like
        return other

    def parts(self, whole: Decorated) -> tuple[Decorated, Decorated]:
        whole = whole.parts_from or whole
        if whole.parts is None:
            if whole.annotation:
                type_ = parts_of(whole.annotation)
                left, right = (self.fixed(each, whole.origin) for each in (type_.left, type_.right))
            else:
                shape = known(whole.shape)
                assert isinstance(shape, Compound)
                left, right = self.fresh(shape.left), self.fresh(shape.right)
            whole.parts = left, right
        return whole.parts

    def implies(
        self, premise: Decorated | None, options: Sequence[Decorated], cause: Cause | None = None
    ) -> None:
        """Demand a `!` of one of the options if the premise has one, or if there is no premise."""
        flags = [option.flag for option in options]
        if ALWAYS in flags or (premise and premise.flag in (NEVER, *flags)):
            return
        chain = (premise.origin if premise else ()) + ((cause,) if cause else ())
        if not (open_ := tuple(flag for flag in flags if flag != NEVER)):
            chain += options[0].origin
        self._work.spend()
        self.clauses.append(Clause(premise.flag if premise else ALWAYS, open_, chain))

    def subtype(self, sub: Decorated, sup: Decorated, cause: Cause | None) -> None:
        """Add the clauses of Def. 3.3, once the shapes are known."""
        pending = [(sub, sup)]
        while pending:
            sub, sup = pending.pop()
            self.implies(sup, [sub], cause)
            match known(sub.shape), known(sup.shape):
                case Compound(kind), Compound(other) if kind is other:
                    (a1, a2), (b1, b2) = self.parts(sub), self.parts(sup)
                    self._work.spend()
                    pending += [(a2, b2), (b1, a1) if kind is Arrow else (a1, b1)]

    def template(self, whole: Decorated) -> Template:
        plain = self._shapes.type_of(whole.shape)
        flags, pending = [], [whole]
        while pending:
            flags.append((part := pending.pop()).flag)
            if isinstance(known(part.shape), Compound):
                pending += reversed(self.parts(part))
        self._work.spend(len(flags))
        return Template(plain, flags)
