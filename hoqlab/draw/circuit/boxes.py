"""A circuit as a tree of boxes, with its operations as the leaves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import count, groupby

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.hoq.circuit.conditions import TRUE, Bit, Condition, Line
from hoqlab.hoq.circuit.cursor.blanks import blanks_at
from hoqlab.hoq.circuit.operations import Call, Kind, Netlist, Operation, Role, Wire

_DEEPEST_DEFINITION, _DEEPEST_BOX = 16, 50


class Style(Enum):
    STRAIGHTENED = auto()
    PLUGGED = auto()
    """An argument stands outside the function that calls it."""
    FLAT = auto()
    """Only loops have boxes, and nothing stands outside."""


@dataclass(eq=False)
class Node:
    """An operation, a call, or with neither a run of nodes under one condition."""

    first: int
    last: int
    """The indices of the node's first and last operations."""
    condition: Condition
    operation: Operation | None = None
    call: Call | None = None
    parent: "Node | None" = None
    children: list["Node"] = field(default_factory=list)
    depth: int = 0
    own_condition: Condition = TRUE
    """What the node adds to the condition of the box around it."""
    reads: list[Bit] = field(default_factory=list)
    """The bits that the node hangs from."""
    lines: list[Line] = field(default_factory=list)
    """The lines that cross the node's border."""
    makes_lines: bool = False
    fillings: tuple[str, ...] = ()
    """What the learner has picked for a hole, or for each line of an input. Each may be empty."""
    opens: int = 0
    closes: int = 0
    """When the node opens and closes, on a clock that ticks at the start of each node."""

    @property
    def kind(self) -> Kind | None:
        return self.operation.kind if self.operation else None

    @property
    def role(self) -> Role | None:
        return self.call.role if self.call else None

    @property
    def key(self) -> str:
        """A name for a box that is the same in each style."""
        return str(self.call.number) if self.call else ""

    @property
    def holds_a_function(self) -> bool:
        """Whether it is a hole with the circuit of a function inside."""
        return self.role is Role.HOLE and len(self.children) > 1

    def descendants(self) -> Iterator["Node"]:
        for child in self.children:
            yield child
            yield from child.descendants()


class BoxTree:
    def __init__(self, netlist: Netlist, style: Style, fillings: Mapping[str, str] = {}) -> None:
        """`fillings` has the text that the learner has put in a blank, by its key."""
        self.netlist, self.style = netlist, style
        self.root = Node(0, len(netlist.operations) - 1, TRUE)
        self.leaves: dict[int, Node] = {}
        self.registers: dict[Line, tuple[Wire, ...]] = {}
        """The last register that each wire is part of."""
        self.measured: dict[Line, Line] = {}
        """The wire that each outcome comes from."""
        self.first_use: dict[Line, int] = {}
        self.last_use: dict[Line, int] = {}
        self._nodes: dict[Call | None, Node] = {None: self.root}
        self._loops = {each.loop for each in netlist.operations if each.loop}
        self._left_by_a_jump = set(self._calls_left_by_jumps())
        self._clock = count()
        for index, operation in enumerate(netlist.operations):
            if operation.kind in (Kind.CMP, Kind.NEW, Kind.INPUT):
                self.registers |= dict.fromkeys(wires := operation.wires, wires)
            if operation.kind is Kind.MEAS:
                self.measured[operation.outputs[0]] = operation.inputs[0]
            if _shows(operation):
                box = self._box_for(operation.call, index)
                self.leaves[index] = leaf = Node(index, index, operation.condition, operation)
                leaf.fillings = tuple(fillings.get(each.key, "") for each in blanks_at(operation))
                box.children.append(leaf)
        self._time(self.root)
        self._find_borders(self.root)

    def _calls_left_by_jumps(self) -> Iterator[Call]:
        for operation in self.netlist.operations:
            call = operation.call
            while operation.loop and call and call is not operation.loop:
                yield call
                call = call.outer

    def _box_for(self, call: Call | None, index: int) -> Node:
        unseen = []
        while call and call not in self._nodes:
            unseen.append(call)
            call = call.outer
        box = self._nodes[call]
        for call in reversed(unseen):
            if self._has_a_box(call, box.depth):
                box.children.append(Node(index, index, call.condition, None, call))
                box.children[-1].depth, box = box.depth + 1, box.children[-1]
            self._nodes[call] = box
        return box

    def _has_a_box(self, call: Call, depth: int) -> bool:
        if call in self._loops or call.role is Role.HOLE:
            if depth > _DEEPEST_BOX:
                title = f"loops and holes are nested more than {_DEEPEST_BOX} deep in the circuit"
                raise HoqError("limit", title)
            return True
        if self.style is Style.FLAT or call in self._left_by_a_jump or depth >= _DEEPEST_DEFINITION:
            return False
        is_plugged = call.role is Role.ARGUMENT and self.style is Style.PLUGGED
        return call.role is Role.DEFINITION or is_plugged

    def _time(self, node: Node) -> None:
        """Time a node and its lines, and settle its children and the conditions that they show."""
        node.opens = node.closes = next(self._clock)
        lines: list[Line] = []
        if operation := node.operation:
            node.reads = list(dict.fromkeys(operation.bits_tested(node.own_condition)))
            lines = [*operation.inputs, *operation.outputs]
        elif node.own_condition is not TRUE:
            node.reads = node.own_condition.support()
        for line in (*node.reads, *lines):
            self.first_use.setdefault(line, node.opens)
            self.last_use[line] = node.opens
        node.children = list(self._grouped(node)) if node.children else []
        for child in node.children:
            child.parent, child.depth = node, node.depth + 1
            child.own_condition = self.netlist.logic.simplified(child.condition, node.condition)
            self._time(child)
            node.last, node.closes = child.last, child.closes

    def _grouped(self, box: Node) -> Iterator[Node]:
        def shared_condition(node: Node) -> Condition:
            is_a_jump = node.operation and node.operation.loop
            return box.condition if is_a_jump or self.style is Style.FLAT else node.condition

        for condition, run in groupby(map(_without_a_double, box.children), shared_condition):
            nodes = list(run)
            if condition is box.condition or len(nodes) == 1:
                yield from nodes
            else:
                yield Node(nodes[0].first, nodes[0].first, condition, children=nodes)

    def _find_borders(self, node: Node) -> None:
        if operation := node.operation:
            node.lines = list(dict.fromkeys(operation.inputs + operation.outputs))
            node.makes_lines = operation.kind not in (Kind.GATE, Kind.CHANNEL, Kind.MEAS, Kind.DROP)
            return
        for child in node.children:
            self._find_borders(child)
            node.makes_lines |= child.makes_lines
        inside = (line for child in node.children for line in (*child.lines, *child.reads))
        node.lines = [
            line
            for line in dict.fromkeys((*(node.call.wires if node.call else ()), *inside))
            if self.first_use.get(line, node.opens) < node.opens
            or self.last_use.get(line, 0) > node.closes
        ]


def _shows(operation: Operation) -> bool:
    if operation.kind in (Kind.HOLE, Kind.CALL, Kind.AGAIN):
        return True
    return operation.kind is not Kind.CMP and bool(operation.inputs or operation.outputs)


def _without_a_double(node: Node) -> Node:
    """No box is drawn round a lone loop of its own name, or a lone hole that has a frame."""
    if node.call and len(node.children) == 1 and (inner := node.children[0]).call:
        is_the_loop = inner.role is Role.RECURSION and inner.call.name == node.call.name
        is_double = (is_the_loop or inner.holds_a_function) and node.role is Role.DEFINITION
        return inner if is_double else node
    return node
