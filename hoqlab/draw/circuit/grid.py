"""Putting a circuit on a grid of lanes and columns.

Each operation goes in the first column that is free on its lanes. A box takes lanes that lie
together: a line that does not enter it moves out of its way.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from hoqlab.draw.circuit.boxes import BoxTree, Node, Style
from hoqlab.draw.circuit.lanes import End, Frame, Lane, Lanes, Tap
from hoqlab.draw.circuit.signs import Form, Sign, legend, signs_of
from hoqlab.hoq.circuit.conditions import Bit, Line
from hoqlab.hoq.circuit.operations import Kind, Role, Wire

BEND_PITCH = 16


class Mark(NamedTuple):
    """A sign on its lanes, which are listed from the top down."""

    sign: Sign
    lanes: list[Lane]
    reach: float
    """How far from the sign's middle a wire stops."""
    order: tuple[int, ...] = ()
    """Which of a gate's qubits each lane is, if they are not in order."""


@dataclass(eq=False)
class Item:
    """What stands for one operation, or for one closed box."""

    node: Node
    column: int
    marks: list[Mark]
    taps: list[Tap] = field(default_factory=list)
    loop: Frame | None = None

    @property
    def lanes(self) -> list[Lane]:
        return [lane for mark in self.marks for lane in mark.lanes]


class Stretch(NamedTuple):
    line: Line
    lane: Lane
    start: End
    end: End


class Bend(NamedTuple):
    """A line that changes lanes."""

    line: Line
    source: Lane
    target: Lane
    column: int
    reach: float
    riser: float | None = None
    """How far from the column's middle a line between two storeys goes straight up or down."""
    through: Frame | None = None
    """The box that a line between two storeys leaves or enters."""
    is_a_copy: bool = False


class Grid:
    def __init__(self, tree: BoxTree, opened: Collection[Node]) -> None:
        self._tree, self._opened, self._lanes = tree, opened, Lanes()
        self._lane_of: dict[Line, Lane] = {}
        self._last_use = dict(tree.last_use)
        self._last_input: Line | None = None
        self.items: list[Item] = []
        self.stretches: list[Stretch] = []
        self.bends: list[Bend] = []
        self.frames: list[Frame] = []
        """The open boxes, inner ones first."""
        self._fill(tree.root)
        self.lanes = self._lanes.all
        self.columns = max((lane.free_from for lane in self.lanes), default=0)

    @property
    def legend(self) -> str:
        return legend([item.node for item in self.items] + [frame.node for frame in self.frames])

    def _fill(self, box: Node) -> None:
        """Meters that follow each other stand in one column."""
        for are_meters, run in groupby(box.children, lambda node: node.kind is Kind.MEAS):
            nodes = list(run)
            if are_meters:
                self._lanes.level([self._lane_of[node.lines[0]] for node in nodes])
            for node in nodes:
                self._place(node)

    def _place(self, node: Node) -> None:
        is_outside = node.role in (Role.HOLE, Role.ARGUMENT) and self._tree.style is not Style.FLAT
        if is_outside and (self._lanes.frames or not node.holds_a_function):
            self._lift(node)
        else:
            self._box_or_item(node)

    def _box_or_item(self, node: Node) -> None:
        if node.role is Role.HOLE and not node.holds_a_function:
            (hole,) = node.children
            hole.own_condition, hole.reads = node.own_condition, node.reads
            self._item(hole)
        elif node.operation or (node.role is Role.DEFINITION and node not in self._opened):
            self._item(node)
        else:
            self._frame(node)

    def _item(self, node: Node) -> None:
        kind, lines = node.kind, self._crossing(node)
        made = [line for line in lines if line not in self._lane_of]
        ending = [line for line in lines if line in self._lane_of and self._ends(line, node)]
        is_alone = not node.reads and len(lines) in (len(made), len(ending))
        signs = signs_of(node, is_alone, self._tree.measured)
        if kind is Kind.LOGIC:  # It may stand on the lane of a bit that it uses up.
            ending = [bit for bit in node.reads if self._ends(bit, node)]
            del ending[:-1]
        if signs and signs[-1].form.is_a_box and (len(signs) == 1 or kind is Kind.GATE):
            held = [line for line in signs[-1].lines if line in lines]
            held += ending * bool(made)
            signs[-1] = signs[-1]._replace(lines=tuple(dict.fromkeys(held)))
        boxed = signs[-1].lines if signs and signs[-1].form.is_a_box else ()
        disturbed = self._gather([line for line in boxed if line in self._lane_of], node.first)
        lanes = {line: self._lane_of[line] for line in (*lines, *ending) if line not in made}
        lanes |= self._lanes_for(made, ending, self._anchor(node) or lanes)
        marks = [self._mark(sign, lanes, node) for sign in signs]
        taps = [tap for tap in self._taps(node) if kind is not Kind.LOGIC or tap.bit not in ending]
        item = Item(node, 0, marks, taps)
        spanned = item.lanes + [tap.lane for tap in taps]
        if kind is Kind.AGAIN:
            item.loop = next(each for each in self._lanes.frames if _is_its_loop(each, node))
            spanned += [item.loop.top, item.loop.bottom]
        elif kind is Kind.OUTPUT and not self._lanes.frames:
            spanned = self._lanes.all
        elif kind is Kind.HOLE and self._lanes.frames:  # After the functions that it is given.
            spanned = self._lanes.inside()
        elif kind is Kind.LOGIC and is_alone:  # A constant stands near its use.
            self._lanes.level(spanned, max(lane.free_from for lane in self._lanes.inside()) - 1)
        item.column = self._lanes.take_column(*spanned)
        self.items.append(item)
        for mark in marks:
            for lane in mark.lanes:
                self._meet(lane, item.column, mark.reach, node.first, node.last)
        self._hang(taps, item.column, node)
        for line in lanes:
            if line not in made and self._ends(line, node):
                self._release(line)
        for line in made:
            self._put(line, lanes[line])
        for line in made:
            if self._ends(line, node):
                self._ground(line, node)
        self._restore(disturbed, node.last + 1)

    def _anchor(self, node: Node) -> dict[Line, Lane]:
        """An input goes below the one before it, so that they stand in the arguments' order."""
        if node.kind is not Kind.INPUT:
            return {}
        line, self._last_input = self._last_input, node.lines[-1]
        is_here = line is not None and self._lane_of.get(line) in self._lanes.inside()
        return {line: self._lane_of[line]} if line and is_here else {}

    def _crossing(self, node: Node) -> list[Line]:
        """A wire of a call's argument counts only once it has begun."""
        first_use = self._tree.first_use
        return [
            line
            for line in node.lines
            if line in self._lane_of or node.opens <= first_use.get(line, -1) <= node.closes
        ]

    def _ends(self, line: Line, node: Node) -> bool:
        return self._last_use[line] <= node.closes

    def _lanes_for(
        self, made: list[Line], ending: Sequence[Line], taken: dict[Line, Lane]
    ) -> dict[Line, Lane]:
        """New lines take the lanes of those that end here: an outcome, that of its qubit."""
        if not made:
            return {}
        spare, lanes = {line: taken[line] for line in ending}, {}
        for line in made:
            if (wire := self._tree.measured.get(line)) in spare:
                lanes[line] = spare.pop(wire)
        free = sorted(spare.values(), key=self._lanes.index)
        lowest = self._lanes.span(*taken.values())[-1] if taken else None
        for line in (line for line in made if line not in lanes):
            if free:
                lanes[line] = free.pop(0)
            else:
                lowest = self._lanes.next_to(lowest, 1) if lowest else self._lane_for(line)
                lanes[line] = lowest
        return lanes

    def _lane_for(self, line: Line | None) -> Lane:
        """A lane for a new line, in its place among the wires of the register that it will join."""
        register: Sequence[Line] = self._tree.registers.get(line, ()) if line else ()
        inside = self._lanes.inside()
        mates = [at for at, wire in enumerate(register) if self._lane_of.get(wire) in inside]
        if not (line and mates):
            return self._lanes.any_empty()
        own = register.index(line)
        mate = min(mates, key=lambda at: (at > own, abs(at - own)))
        lane = self._lane_of[register[mate]]
        for _ in range(abs(own - mate)):
            lane = self._lanes.next_to(lane, 1 if own > mate else -1)
        return lane

    def _mark(self, sign: Sign, lanes: dict[Line, Lane], node: Node) -> Mark:
        own = list(dict.fromkeys(lanes[line] for line in sign.lines)) or [self._lanes.any_empty()]
        in_order = sorted(own, key=self._lanes.index) if len(own) > 1 else own
        is_a_gate = node.call.wires == sign.lines if node.call else sign.form is Form.GATE
        if own == in_order or not is_a_gate:
            return Mark(sign, in_order, sign.reach)
        order = tuple(own.index(lane) + 1 for lane in in_order)
        return Mark(sign, in_order, sign.reach + 12, order)

    def _taps(self, node: Node) -> list[Tap]:
        values = node.own_condition.as_values() or {}
        taps = [Tap(bit, self._lane_of[bit], values.get(bit)) for bit in node.reads]
        return sorted(taps, key=lambda tap: self._lanes.index(tap.lane))

    def _hang(self, taps: list[Tap], column: int, node: Node) -> None:
        for tap in taps:
            if tap.lane.since and tap.lane.since.column < column:
                self._meet(tap.lane, column, 0, node.first, node.first - 1)
            if self._ends(tap.bit, node) and tap.bit not in node.lines:
                self._release(tap.bit)

    def _ground(self, line: Line, node: Node) -> None:
        """End an outcome that nothing reads with a ground sign."""
        lane = self._lane_of[line]
        mark = Mark(sign := Sign(Form.GROUND, (line,)), [lane], sign.reach)
        self.items.append(Item(node, column := self._lanes.take_column(lane), [mark]))
        self._meet(lane, column, mark.reach, node.last, node.last)
        self._release(line)

    def _meet(self, lane: Lane, column: int, reach: float, first: int, last: int) -> None:
        """End the lane's stretch at a sign, and begin the next one behind it."""
        if lane.line and lane.since:
            self.stretches.append(Stretch(lane.line, lane, lane.since, End(column, -reach, first)))
        lane.since = End(column, reach, last)

    def _put(self, line: Line, lane: Lane) -> None:
        lane.line, self._lane_of[line] = line, lane

    def _release(self, line: Line) -> None:
        if lane := self._lane_of.pop(line, None):
            lane.line = None

    def _frame(self, node: Node) -> None:
        lanes, lines = self._lanes, self._crossing(node)
        entering = [line for line in lines if line in self._lane_of]
        disturbed = self._gather(entering, node.first)
        own = [self._lane_of[line] for line in entering]
        own = own or [self._lane_for(next(iter(lines), None))]
        span = lanes.span(*own)
        taps = [tap for tap in self._taps(node) if tap.bit not in entering]
        # It starts no sooner than the empty lanes beside it, so that it can grow into them.
        room = lanes.empty_beside(span[0], -1) + lanes.empty_beside(span[-1], 1)
        reached = lanes.span(*own, *(tap.lane for tap in taps))
        column = max(lane.free_from for lane in reached + room * node.makes_lines)
        lanes.level(reached, column + 1)
        for lane in span:
            lane.free_from = column
        self._hang(taps, column, node)
        frame = Frame(node, span[0], span[-1], column, column, taps)
        if lanes.frames:
            lanes.frames[-1].inner.append(frame)
        lanes.frames.append(frame)
        self._fill(node)
        frame.last = lanes.level(lanes.inside(), column + 1) - 1
        self.frames.append(lanes.frames.pop())
        self._restore(disturbed, node.last + 1)

    def _gather(self, members: list[Line], operation: int) -> list[Line]:
        """Move other lines out from between these. Give the old order, if a wire moved."""
        if len(members) < 2:
            return []
        taken = self._lanes.span(*(self._lane_of[line] for line in members))
        lines = [lane.line for lane in taken if lane.line]
        if len(lines) == len(members):
            return []
        inside = [line for line in lines if line in members]
        middle = lines.index(inside[(len(inside) - 1) // 2])
        above = [line for line in lines[:middle] if line not in members]
        below = [line for line in lines[middle:] if line not in members]
        self._rearrange(above + inside + below, operation)
        return lines if any(isinstance(line, Wire) for line in above + below) else []

    def _restore(self, order: list[Line], operation: int) -> None:
        self._rearrange([line for line in order if line in self._lane_of], operation)

    def _rearrange(self, order: list[Line], operation: int) -> None:
        """Put the lines in this order, on the lanes that they have between them."""
        sources = [self._lane_of[line] for line in order]
        targets = sorted(sources, key=self._lanes.index)
        moves = [move for move in zip(order, sources, targets, strict=True) if move[1] != move[2]]
        if moves:
            moving = [source for _, source, _ in moves]
            reach = 8.0 + 5 * len(self._lanes.span(*moving))
            column = self._lanes.take_column(*moving)
            self._bend([Bend(*move, column, reach) for move in moves], operation)

    def _bend(self, bends: list[Bend], operation: int) -> None:
        self.bends += bends
        for bend in bends:
            self._meet(bend.source, bend.column, bend.reach, operation, operation - 1)
            if bend.is_a_copy:  # The line goes on below as well.
                bend.source.since = End(bend.column, -bend.reach, operation - 1)
            else:
                self._release(bend.line)
        for bend in bends:
            self._put(bend.line, bend.target)
            bend.target.since = End(bend.column, bend.reach, operation - 1)

    def _lift(self, node: Node) -> None:
        """The lines go up a storey, through the node, and down again."""
        lanes, below = self._lanes, self._lanes.frames
        entering = [line for line in self._crossing(node) if line in self._lane_of]
        entering.sort(key=lambda line: lanes.index(self._lane_of[line]))
        homes = {line: self._lane_of[line] for line in entering}
        bits: list[Line] = [line for line in entering if isinstance(line, Bit)]
        copies = {bit: self._last_use[bit] for bit in bits if not self._ends(bit, node)}
        floor = lanes.inside()
        lanes.storey, lanes.frames = lanes.storey + 1, []
        upper = lanes.inside()[-max(1, len(entering)) :] or [lanes.any_empty()]
        while len(upper) < len(entering):
            upper.insert(0, lanes.next_to(upper[0], -1))
        reached = lanes.span(lanes.all[0], *floor)
        lanes.level(reached)
        self._rise(dict(zip(entering, upper, strict=False)), below, node.first, copies)
        lanes.level(reached)
        self._last_use |= dict.fromkeys(copies, node.closes)
        self._box_or_item(node)
        self._last_use |= copies
        for bit in copies:
            self._release(bit)
            self._put(bit, homes[bit])
        leaving = [lane.line for lane in lanes.inside() if lane.line]
        lanes.storey, lanes.frames = lanes.storey - 1, below
        spare, targets = [lane for line, lane in homes.items() if line not in copies], {}
        for line in leaving:
            targets[line] = lane = spare.pop(0) if spare else lanes.any_empty()
            lane.line = line  # So that the next one does not take it too.
        reached = lanes.span(lanes.all[0], *floor, *targets.values())
        lanes.level(reached)
        self._rise(dict(reversed(targets.items())), below, node.last + 1)
        lanes.level(reached)

    def _rise(
        self,
        targets: dict[Line, Lane],
        frames: list[Frame],
        operation: int,
        copies: Collection[Line] = (),
    ) -> None:
        """Each line gets a riser of its own, from left to right."""
        if not targets:
            return
        sources = [self._lane_of[line] for line in targets]
        column = self._lanes.take_column(*targets.values(), *sources)
        reach, through = BEND_PITCH * len(targets) / 2, frames[0] if frames else None
        bends = [
            Bend(line, self._lane_of[line], lane, column, reach, riser, through, line in copies)
            for index, (line, lane) in enumerate(targets.items())
            for riser in [BEND_PITCH * (index + 0.5) - reach]
        ]
        self._bend(bends, operation)


def _is_its_loop(frame: Frame, node: Node) -> bool:
    return node.operation is not None and frame.node.call is node.operation.loop
