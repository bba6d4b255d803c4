"""Running isomorphisms (§VI-B) and the seven core relations (§VII-A), on a whole set at a time.

An element that arises twice cancels under the exclusive union, and is counted under the ordinary.
So under the exclusive union a relation is a linear map over the two-element field.

>>> both = Bag({(False, False): 1, (True, True): 1})
>>> Runner(True, 100).apply(Relation("eps"), both), Runner(False, 100).apply(Relation("eps"), both)
({}, {(): 2})
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import out_of_steps
from hoqlab.rpi.isomorphisms import PRIMITIVES, Iso
from hoqlab.rpi.values import Bag, Inj, Table, Value, enumerated
from hoqlab.support import progress
from hoqlab.support.trampoline import T, Trampolined, unwind

_MOST_WAYS = 10**100
_LONGEST_MEMO_KEY = 64


@dataclass(eq=False, repr=False)
class Relation:
    form: str
    """A core relation's name; `table`, for one that is known by its pairs; or else `def` or a
    derived word, whose first part is what it stands for."""
    parts: tuple[Any, ...] = ()
    label: str = ""

    @cached_property
    def rows(self) -> Mapping[Value, list[tuple[Value, int]]]:
        """For the form `table`: the values that each value is related to, with their counts."""
        rows = defaultdict(list)
        for (source, target), ways in self.parts[0].items():
            rows[source].append((target, ways))
        return dict(rows)


def as_relation(value: Relation | Table) -> Relation:
    return Relation("table", (value.pairs,)) if isinstance(value, Table) else value


class Runner:
    def __init__(self, is_exclusive: bool, most_steps: int) -> None:
        self.is_exclusive, self._most_steps = is_exclusive, most_steps
        self._steps = 0
        self._memo: dict[tuple[object, ...], Any] = {}

    def union(self, entries: Iterable[tuple[Value, int]]) -> Bag:
        """⊎, or ∪ with counts."""
        total: dict[Value, int] = {}
        for value, ways in entries:
            self.spend(1)
            total[value] = total.get(value, 0) + ways
        if self.is_exclusive:
            return Bag({value: 1 for value, ways in total.items() if ways & 1})
        if max(total.values(), default=0) > _MOST_WAYS:
            raise HoqError("limit", "an answer arises in more than 10^100 ways")
        return Bag(total)

    def spend(self, steps: int) -> None:
        before, self._steps = self._steps, self._steps + steps
        if self._steps > self._most_steps:
            raise out_of_steps(self._most_steps, "step")
        if before >> 10 != self._steps >> 10:
            progress.report("Steps", self._steps)

    def run(self, iso: Iso, value: Value) -> Value:
        return unwind(self._mapped(iso, [value], backwards=False))[0]

    def apply(self, relation: Relation, elements: Bag) -> Bag:
        return unwind(self._applied(relation, elements))

    def pairs(self, relation: Relation, domain: list[Value]) -> Bag:
        """All (input, output) pairs of the relation: `second r` applied to the pairs (v, v)."""
        return self.apply(Relation("second", (relation,)), Bag({(v, v): 1 for v in domain}))

    def _mapped(self, iso: Iso, values: list[Value], backwards: bool) -> Trampolined[list[Value]]:
        self.spend(1 + len(values))
        match iso.form, iso.parts:
            case ";", parts:
                for part in reversed(parts) if backwards else parts:
                    values = yield self._mapped(part, values, backwards)
                return values
            case "*", parts:
                columns = []
                for side, part in enumerate(parts):
                    columns.append((yield self._mapped(part, [v[side] for v in values], backwards)))
                return list(zip(*columns, strict=True))
            case "+", parts:
                sides = []
                for side, part in enumerate(parts):
                    inner = [v.value for v in values if v.is_right == side]
                    sides.append(
                        iter((yield self._mapped(part, inner, backwards)) if inner else ())
                    )
                return [Inj(v.is_right, next(sides[v.is_right])) for v in values]
            case "inverse", [part]:
                return cast(list[Value], (yield self._mapped(part, values, not backwards)))
            case "def", [part]:
                call = self._mapped(part, values, backwards)
                return (yield from self._memoized(call, (part, backwards, *values)))
        primitive = PRIMITIVES[PRIMITIVES[iso.form].inverse if backwards else iso.form]
        return list(map(primitive.forwards, values))

    def _applied(self, relation: Relation, elements: Bag) -> Trampolined[Bag]:
        """The paper's r @̄ s: the union of the images of the elements."""
        self.spend(1)
        entries = elements.items()
        match relation.form, relation.parts:
            case "arr", [iso]:
                images = yield self._mapped(iso, list(elements), backwards=False)
                return Bag(zip(images, elements.values(), strict=True))
            case ">>>", parts:
                for part in parts:
                    elements = yield self._applied(part, elements)
                return elements
            case "second", [part]:
                return (yield from self._second(part, elements))
            case "strength", _:
                return self.union(((v, w), n * m) for (v, s), n in entries for w, m in s.items())
            case "state", [state]:
                return self.union((v, n * m) for _, n in entries for v, m in state.items())
            case "eta", [type_]:
                return self.union(((v, v), n) for _, n in entries for v in enumerated(type_))
            case "eps", _:
                return self.union(((), n) for (v, w), n in entries if v == w)
            case "table", _:
                rows = relation.rows
                return self.union((w, n * m) for v, n in entries for w, m in rows.get(v, ()))
        body = relation.parts[0]
        return (yield from self._memoized(self._applied(body, elements), (body, *entries)))

    def _second(self, relation: Relation, elements: Bag) -> Trampolined[Bag]:
        seconds: dict[Value, Bag] = defaultdict(Bag)
        for (first, second), ways in elements.items():
            seconds[first][second] = ways
        result = Bag()
        for first, group in seconds.items():
            image = yield from self._memoized(
                self._applied(relation, group), (relation, *group.items())
            )
            self.spend(len(image))
            result.update({(first, second): ways for second, ways in image.items()})
        return result

    def _memoized(self, call: Trampolined[T], key: tuple[object, ...]) -> Trampolined[T]:
        """Without this, a chain of definitions that each use the last twice is exponential."""
        if len(key) > _LONGEST_MEMO_KEY:
            return cast(T, (yield call))
        if key not in self._memo:
            self._memo[key] = yield call
        return cast(T, self._memo[key])
