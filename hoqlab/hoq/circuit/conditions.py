"""Boolean functions of measurement outcomes, as reduced ordered decision diagrams.

A bit is 1 for `ff`, as an outcome is. Equal functions are one object (Bryant, "Graph-Based
Algorithms for Boolean Function Manipulation"), so a condition that cannot hold is `FALSE` itself.

>>> logic, x, z = Logic(), Bit(1), Bit(2)
>>> x_is_1, z_is_1 = logic.is_one(x), logic.is_one(z)
>>> logic.both(logic.both(x_is_1, z_is_1), logic.negated(x_is_1)) is FALSE
True
>>> logic.choose(x_is_1, logic.negated(z_is_1), z_is_1).holds({x: 1, z: 0})
True
"""

from collections.abc import Mapping
from dataclasses import dataclass

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.support.trampoline import Trampolined, unwind


@dataclass(eq=False, slots=True)
class Line:
    """What runs from left to right in a circuit: a qubit's wire, or a bit's double line."""

    number: int
    name: str = ""
    named_at: int | None = None
    """How many operations come before the variable that it is named after, if there is one."""


class Bit(Line):
    __slots__ = ()


class Condition:
    """A node of a decision diagram: `high` if `bit` is 1, and else `low`.

    The newest bit is tested first, so that a condition on one more outcome is one more node.
    """

    __slots__ = ("bit", "high", "low")

    def __init__(self, bit: Bit, low: "Condition | None" = None, high: "Condition | None" = None):
        self.bit, self.low, self.high = bit, low or self, high or self

    @property
    def is_constant(self) -> bool:
        return self.low is self

    @property
    def as_bit(self) -> Bit | None:
        """The bit, if the condition says only that it is 1."""
        return self.bit if self.low is FALSE and self.high is TRUE else None

    def holds(self, values: Mapping[Bit, int]) -> bool:
        """Whether it is true. A bit that was never measured cannot matter, and counts as 0."""
        node = self
        while not node.is_constant:
            node = node.high if values.get(node.bit) else node.low
        return node is TRUE

    def may_hold(self, known: Mapping[Bit, int]) -> bool:
        return TRUE in self.reached(known)

    def support(self) -> list[Bit]:
        """The bits that it depends on, oldest first."""
        bits = {node.bit for node in self.reached({}) if not node.is_constant}
        return sorted(bits, key=lambda bit: bit.number)

    def as_values(self) -> dict[Bit, int] | None:
        """The value that it asks of each bit, if it asks nothing else."""
        values, node = {}, self
        while not node.is_constant and FALSE in (node.low, node.high):
            values[node.bit] = int(node.low is FALSE)
            node = node.high if node.low is FALSE else node.low
        return dict(reversed(values.items())) if node is TRUE else None

    def reached(self, known: Mapping[Bit, int]) -> set["Condition"]:
        reached, pending = set(), [self]
        while pending:
            if (node := pending.pop()) not in reached:
                reached.add(node)
                sides = node.low, node.high
                pending += [sides[known[node.bit]]] if node.bit in known else sides
        return reached

    def given(self, bit: Bit) -> tuple["Condition", "Condition"]:
        """What it is if a bit that is no older than its own is 0, and if that bit is 1."""
        return (self.low, self.high) if self.bit is bit else (self, self)


FALSE, TRUE = Condition(Bit(0)), Condition(Bit(0))


class Logic:
    """The maker of the conditions of one circuit."""

    def __init__(self, most_nodes: int = limits.CONDITION_NODES) -> None:
        self._most_nodes = most_nodes
        self._nodes: dict[tuple[Bit, Condition, Condition], Condition] = {}
        self._chosen: dict[tuple[Condition, Condition, Condition], Condition] = {}
        self._simplified: dict[tuple[Condition, Condition], Condition] = {}

    def is_one(self, bit: Bit) -> Condition:
        return self._node(bit, FALSE, TRUE)

    def negated(self, condition: Condition) -> Condition:
        return self.choose(condition, FALSE, TRUE)

    def both(self, first: Condition, second: Condition) -> Condition:
        return self.choose(first, second, FALSE)

    def either(self, first: Condition, second: Condition) -> Condition:
        return self.choose(first, TRUE, second)

    def sides(self, test: Condition, within: Condition) -> tuple[Condition, Condition]:
        """Where `within` holds and the test is 0, and where it holds and the test is 1."""
        return self.choose(test, FALSE, within), self.choose(test, within, FALSE)

    def choose(self, test: Condition, then: Condition, otherwise: Condition) -> Condition:
        return self._known(test, then, otherwise) or unwind(self._choose(test, then, otherwise))

    def simplified(self, condition: Condition, granted: Condition) -> Condition:
        """A smaller condition that is the same wherever `granted` holds."""
        if granted is TRUE:
            return condition
        return TRUE if condition is granted else unwind(self._restrict(condition, granted))

    def _known(self, test: Condition, then: Condition, otherwise: Condition) -> Condition | None:
        if test is TRUE or then is otherwise:
            return then
        if test is FALSE:
            return otherwise
        if then is TRUE and otherwise is FALSE:
            return test
        return self._chosen.get((test, then, otherwise))

    def _choose(self, *parts: Condition) -> Trampolined[Condition]:
        bit = max((part.bit for part in parts), key=lambda bit: bit.number)
        lows, highs = zip(*(part.given(bit) for part in parts), strict=True)
        low = self._known(*lows) or (yield self._choose(*lows))
        high = self._known(*highs) or (yield self._choose(*highs))
        self._chosen[parts[0], parts[1], parts[2]] = node = self._node(bit, low, high)
        return node

    def _restrict(self, condition: Condition, granted: Condition) -> Trampolined[Condition]:
        """Simplify by Coudert and Madre's operator, restrict."""
        if condition is granted:
            return TRUE
        if granted.is_constant or condition.is_constant:
            return condition
        if (key := (condition, granted)) not in self._simplified:
            bit, (low, high) = condition.bit, granted.given(condition.bit)
            if granted.bit.number > bit.number:
                node = yield self._restrict(condition, self.either(granted.low, granted.high))
            elif low is FALSE:
                node = yield self._restrict(condition.high, high)
            elif high is FALSE:
                node = yield self._restrict(condition.low, low)
            else:
                if_0 = yield self._restrict(condition.low, low)
                node = self._node(bit, if_0, (yield self._restrict(condition.high, high)))
            self._simplified[key] = node
        return self._simplified[key]

    def _node(self, bit: Bit, low: Condition, high: Condition) -> Condition:
        if len(self._nodes) > self._most_nodes or len(self._chosen) > 4 * self._most_nodes:
            raise HoqError(
                "limit",
                f"the circuit's conditions have more than {self._most_nodes:,} nodes",
                hint="draw one part of the program at a time. `run` has no such limit.",
            )
        if low is high:
            return low
        return self._nodes.setdefault((bit, low, high), Condition(bit, low, high))
