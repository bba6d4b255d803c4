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
from functools import cached_property, partial
from typing import Any, Literal, assert_never, cast

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import out_of_steps
from hoqlab.rpi.expressions import Core
from hoqlab.rpi.isomorphisms import PRIMITIVES, Iso
from hoqlab.rpi.values import Bag, Inj, Table, Value, enumerated
from hoqlab.support.progress import Work
from hoqlab.support.trampoline import T, Trampolined, unwind

_MOST_WAYS = 10**100
_LONGEST_MEMO_KEY = 64


@dataclass(eq=False, repr=False)
class Relation:
    form: Core | Literal["table", "def", "derived", "first"]
    """A `table` is known by its pairs. The last three stand for their first part: a definition, a
    derived word, and `first`, the one derived word that paths look into."""
    parts: tuple[Any, ...] = ()
    caption: str = ""

    @cached_property
    def rows(self) -> Mapping[Value, list[tuple[Value, int]]]:
        """The values that a `table` relates each value to, with their counts."""
        rows = defaultdict(list)
        for (source, target), ways in self.parts[0].items():
            rows[source].append((target, ways))
        return dict(rows)


def as_relation(value: Relation | Table) -> Relation:
    return Relation("table", (value.pairs,)) if isinstance(value, Table) else value


class Runner:
    def __init__(self, is_exclusive: bool, most_steps: int) -> None:
        self.is_exclusive = is_exclusive
        self.work = Work(most_steps, "Steps", partial(out_of_steps, most_steps, "step"))
        self._memo: dict[tuple[object, ...], Any] = {}

    def union(self, entries: Iterable[tuple[Value, int]]) -> Bag:
        """The exclusive union ⊎ of the entries, or their ordinary union ∪ with counts."""
        total: dict[Value, int] = {}
        for value, ways in entries:
            self.work.spend()
            total[value] = total.get(value, 0) + ways
        if self.is_exclusive:
            return Bag({value: 1 for value, ways in total.items() if ways & 1})
        if max(total.values(), default=0) > _MOST_WAYS:
            raise HoqError("limit", "an answer arises in more than 10^100 ways")
        return Bag(total)

    def run(self, iso: Iso, value: Value) -> Value:
        return unwind(self._mapped(iso, [value], backwards=False))[0]

    def apply(self, relation: Relation, elements: Bag) -> Bag:
        return unwind(self._applied(relation, elements))

    def pairs(self, relation: Relation, domain: list[Value]) -> Bag:
        """All (input, output) pairs of the relation: `second r` applied to the pairs (v, v)."""
        return self.apply(Relation("second", (relation,)), Bag({(v, v): 1 for v in domain}))

    def _mapped(self, iso: Iso, values: list[Value], backwards: bool) -> Trampolined[list[Value]]:
        self.work.spend(1 + len(values))
        parts = iso.parts
        match iso.form:
            case ";":
                for part in reversed(parts) if backwards else parts:
                    values = yield self._mapped(part, values, backwards)
                return values
            case "*":
                columns = []
                for side, part in enumerate(parts):
                    columns.append((yield self._mapped(part, [v[side] for v in values], backwards)))
                return list(zip(*columns, strict=True))
            case "+":
                sides = []
                for side, part in enumerate(parts):
                    inner = [v.value for v in values if v.is_right == side]
                    images = (yield self._mapped(part, inner, backwards)) if inner else ()
                    sides.append(iter(images))
                return [Inj(v.is_right, next(sides[v.is_right])) for v in values]
            case "inverse":
                return cast(list[Value], (yield self._mapped(parts[0], values, not backwards)))
            case "def":
                call = self._mapped(parts[0], values, backwards)
                return (yield from self._memoized(call, (parts[0], backwards, *values)))
            case "primitive":
                primitive = PRIMITIVES[PRIMITIVES[parts[0]].inverse if backwards else parts[0]]
                return list(map(primitive.forwards, values))
            case _:
                assert_never(iso.form)

    def _applied(self, relation: Relation, elements: Bag) -> Trampolined[Bag]:
        """The paper's r @̄ s: the union of the images of the elements."""
        self.work.spend()
        entries, parts = elements.items(), relation.parts
        match relation.form:
            case "arr":
                images = yield self._mapped(parts[0], list(elements), backwards=False)
                return Bag(zip(images, elements.values(), strict=True))
            case ">>>":
                for part in parts:
                    elements = yield self._applied(part, elements)
                return elements
            case "second":
                return (yield from self._second(parts[0], elements))
            case "strength":
                return self.union(((v, w), n * m) for (v, s), n in entries for w, m in s.items())
            case "state":
                return self.union((v, n * m) for _, n in entries for v, m in parts[0].items())
            case "eta":
                return self.union(((v, v), n) for _, n in entries for v in enumerated(parts[0]))
            case "eps":
                return self.union(((), n) for (v, w), n in entries if v == w)
            case "table":
                rows = relation.rows
                return self.union((w, n * m) for v, n in entries for w, m in rows.get(v, ()))
            case "def" | "derived" | "first":
                call = self._applied(parts[0], elements)
                return (yield from self._memoized(call, (parts[0], *entries)))
            case _:
                assert_never(relation.form)

    def _second(self, relation: Relation, elements: Bag) -> Trampolined[Bag]:
        seconds: dict[Value, Bag] = defaultdict(Bag)
        for (first, second), ways in elements.items():
            seconds[first][second] = ways
        result = Bag()
        for first, group in seconds.items():
            call = self._applied(relation, group)
            image = yield from self._memoized(call, (relation, *group.items()))
            self.work.spend(len(image))
            result.update({(first, second): ways for second, ways in image.items()})
        return result

    def _memoized(self, call: Trampolined[T], key: tuple[object, ...]) -> Trampolined[T]:
        """Run a call once, or definitions that each use the last twice would be exponential."""
        if len(key) > _LONGEST_MEMO_KEY:
            return cast(T, (yield call))
        if key not in self._memo:
            self._memo[key] = yield call
        return cast(T, self._memo[key])
