"""Where the boxes, wires, captions and frames of a folded net go.

The boxes form a tree, which is packed from the leaves up, with premises in their order. A
variable's wire hangs down from its binder, runs below all that lies between, and comes up into its
use, unless the way to the side of that use is clear. Every part takes a rectangle that no other may
enter, so no wire crosses a box or a caption. Graphviz promises neither the order nor that, once
there are frames.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from hoqlab.draw.shapes import Point
from hoqlab.goi import net
from hoqlab.goi.folding.boxes import Box, Folding, Frame, Kind

TITLE_HEIGHT = 18
_CAPTION_HEIGHT = 18
"""The height of a wire's caption, which is also the distance from a box to its premises."""
_GAP, _PADDING, _MARGIN = 10, 6, 8


class Rectangle(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def size(self) -> Point:
        return self.right - self.left, self.bottom - self.top

    def overlaps(self, other: "Rectangle") -> bool:
        is_across = self.left < other.right and other.left < self.right
        return is_across and self.top < other.bottom and other.top < self.bottom

    def moved(self, x: float, y: float) -> "Rectangle":
        return Rectangle(self.left + x, self.top + y, self.right + x, self.bottom + y)


class Sizes(NamedTuple):
    """The sizes of a folding's boxes, captions and titles, in its order. A width of 0 is none."""

    boxes: Sequence[Point]
    caption_widths: Sequence[float]
    title_widths: Sequence[float]


class NetLayout(NamedTuple):
    """Where each part of a folded net is, by the index of its box, wire or frame."""

    width: float
    height: float
    boxes: list[Rectangle]
    routes: list[list[Point]]
    """The corners of each wire, from inside its upper box to inside its lower one."""
    captions: dict[int, Rectangle]
    frames: list[Rectangle]
    titles: dict[int, Rectangle]


class _End(NamedTuple):
    wire: int
    is_upper: bool


_Part: TypeAlias = tuple[str, int]


@dataclass
class _Piece:
    """A subtree that is laid out. The wire from above enters it at (0, 0)."""

    taken: list[Rectangle] = field(default_factory=list)
    parts: dict[_Part, Rectangle] = field(default_factory=dict)
    routes: dict[int, list[Point]] = field(default_factory=dict)
    loose: dict[_End, list[Point]] = field(default_factory=dict)
    """Wires that hang down, as far as need be, until their other end is in the piece too."""

    def place(self, part: _Part, rectangle: Rectangle) -> None:
        self.parts[part] = rectangle
        self.taken.append(rectangle)

    def add(self, other: "_Piece", x: float, y: float) -> "_Piece":
        def moved(points: list[Point]) -> list[Point]:
            return [(each[0] + x, each[1] + y) for each in points]

        self.taken += [each.moved(x, y) for each in other.taken]
        self.parts |= {part: each.moved(x, y) for part, each in other.parts.items()}
        self.routes |= {wire: moved(points) for wire, points in other.routes.items()}
        self.loose |= {end: moved(points) for end, points in other.loose.items()}
        return self

    def obstacles(self) -> list[Rectangle]:
        columns = (Rectangle(x, y, x, math.inf) for *_, (x, y) in self.loose.values())
        return [*self.taken, *columns]

    def bounds(self) -> Rectangle:
        lefts, tops, rights, bottoms = zip(*self.taken, strict=True)
        return Rectangle(min(lefts), min(tops), max(rights), max(bottoms))

    def room_for(self, other: "_Piece") -> float:
        """The least x at which the other piece lies to the right of this one."""
        theirs = other.obstacles()
        return _GAP + max(
            mine.right - each.left
            for mine in self.obstacles()
            for each in theirs
            if mine.top < each.bottom + _PADDING and each.top < mine.bottom + _PADDING
        )

    def join_loose_ends(self) -> None:
        """Join the wires that have both ends here, short first so that long ones pass below."""
        pairs = [
            (wire, self.loose.pop(_End(wire, True)), self.loose.pop(_End(wire, False)))
            for wire, is_upper in list(self.loose)
            if is_upper and _End(wire, False) in self.loose
        ]
        pairs.sort(key=lambda pair: abs(pair[1][-1][0] - pair[2][-1][0]))
        for wire, down, up in pairs:
            ends = down[-1], up[-1]
            left, right = sorted(x for x, _ in ends)
            y = _PADDING + max(
                each.bottom
                for each in self.taken
                if each.left < right + _PADDING and left < each.right + _PADDING
            )
            level = Rectangle(left, ends[1][1] - _PADDING, right, ends[1][1] + _PADDING)
            is_beside = len(up) > 1 and ends[0][0] == right and ends[0][1] < level.top
            if is_beside and not any(map(level.overlaps, self.obstacles())):
                y = ends[1][1]  # The wire can go straight into the side of its use.
            self.routes[wire] = [*down, *((x, y) for x, _ in ends), *reversed(up)]
            self.taken += [Rectangle(x, top, x, y) for x, top in ends]
            self.taken.append(Rectangle(left, y, right, y + 1))


def lay_out(shown: Folding, sizes: Sizes) -> NetLayout:
    whole = _Packer(shown, sizes).whole()
    bounds = whole.bounds()
    whole = _Piece().add(whole, _MARGIN - bounds.left, _MARGIN - bounds.top)

    def found(kind: str) -> dict[int, Rectangle]:
        return {index: each for (name, index), each in sorted(whole.parts.items()) if name == kind}

    width, height = (side + 2 * _MARGIN for side in bounds.size)
    boxes, frames = list(found("box").values()), list(found("frame").values())
    routes = [whole.routes[index] for index in range(len(shown.wires))]
    return NetLayout(width, height, boxes, routes, found("caption"), frames, found("title"))


class _Packer:
    def __init__(self, shown: Folding, sizes: Sizes) -> None:
        self._shown, self._sizes = shown, sizes
        self._numbers = {box.name: index for index, box in enumerate(shown.boxes)}
        self._ends: dict[str, list[_End]] = {box.name: [] for box in shown.boxes}
        for index, wire in enumerate(shown.wires):
            self._ends[wire.upper.name].append(_End(index, True))
            if not self._is_in_the_tree(index):
                self._ends[wire.lower.name].append(_End(index, False))

    def whole(self) -> _Piece:
        """The whole net. Free variables stand to the right of the term, as further roots."""
        wires = self._shown.wires
        below = {wire.lower.name for at, wire in enumerate(wires) if self._is_in_the_tree(at)}
        roots = [box for box in self._shown.boxes if box.name not in below]
        row = _Piece()
        for root in reversed(roots):
            piece = self._subtree(root, None)
            row.add(piece, row.room_for(piece) if row.taken else 0, 0)
        row.join_loose_ends()
        return row

    def _is_in_the_tree(self, index: int) -> bool:
        wire = self._shown.wires[index]
        return wire.variable is None or wire.lower.kind is Kind.FAN

    def _subtree(self, box: Box, around: Frame | None) -> _Piece:
        number, ends = self._numbers[box.name], self._ends[box.name]
        width, height = self._sizes.boxes[number]
        premises, variables = self._in_order(box)
        if box.kind is Kind.FAN or not any(end.is_upper for end in ends):
            piece = _Piece()
            for count, end in enumerate(premises + variables, start=1):
                x = width * (count / (len(ends) + 1) - 0.5)
                piece.loose[end] = [(x, height - 2)]
        elif box.kind is Kind.READER and not self._shown.wires[premises[1].wire].lower.frame:
            piece = self._fork(premises[:1], [], width, height)
            self._put_beside(piece, premises[1].wire, width / 2 + 2 * _GAP, height / 2)
        else:
            piece = self._fork(premises, variables, width, height)
        piece.place(("box", number), Rectangle(-width / 2, 0, width / 2, height))
        piece.join_loose_ends()
        frame = box.frame
        while frame and frame is not around:
            piece, frame = self._framed(piece, frame), frame.parent
        return piece

    def _put_beside(self, piece: _Piece, wire: int, left: float, y: float) -> None:
        """Put the observer, while it is one box, in the top row, where it takes no width."""
        number = self._numbers[self._shown.wires[wire].lower.name]
        width, height = self._sizes.boxes[number]
        place = Rectangle(left, y - height / 2, left + width, y + height / 2)
        piece.place(("box", number), place)
        piece.routes[wire] = [(0, y), place.centre]

    def _in_order(self, box: Box) -> tuple[list[_End], list[_End]]:
        """The wires that leave a box downwards: those of its premises, and then the others."""
        wires, ends = self._shown.wires, self._ends[box.name]
        if box.kind is Kind.FAN:
            return [], ends[::-1]
        premises = [end for end in ends if wires[end.wire].variable is None]
        if box.kind is Kind.NODE:  # A variable takes the place of a function or an argument.
            used = {wires[end.wire].variable: end for end in ends if not end.is_upper}
            for index, child in enumerate(box.node.children):
                if isinstance(child, net.Var) and child.binder in used:
                    premises.insert(index, used.pop(child.binder))
        return premises, [end for end in ends if end not in premises]

    def _fork(
        self, premises: list[_End], variables: list[_End], width: float, height: float
    ) -> _Piece:
        """What hangs from a box, which stands over the middle of its premises."""
        ends, count = premises + variables, len(premises or variables)
        before, after = (count - 1) // 2, count // 2
        branches = list(map(self._branch, ends))
        row, xs = _Piece(), list[float]()
        for index, branch in enumerate(branches):
            # A wire leaves by the middle of the box, or else runs well clear of its side.
            sides = (index == after > before) * 2 or (before == after and index - after in (0, 1))
            least = xs[-1] + sides * (width / 2 + _GAP) if xs else 0
            xs.append(max(least, row.room_for(branch)) if xs else 0)
            row.add(branch, xs[-1], 0)
        middle = (xs[before] + xs[after]) / 2
        piece, xs = _Piece().add(row, -middle, height), [x - middle for x in xs]
        piece.taken.append(Rectangle(min(xs), 0, max(xs), height))
        for end, x, y in zip(ends, xs, _exit_heights(xs, height), strict=True):
            if self._is_in_the_tree(end.wire):
                piece.routes[end.wire][:1] = [(0, y), (x, y)]
            else:
                piece.loose[end] = [(0, y), (x, y)]
        return piece

    def _branch(self, end: _End) -> _Piece:
        """A wire down from a box, with its caption and whatever hangs from it."""
        piece, wire = _Piece([Rectangle(0, 0, 0, _CAPTION_HEIGHT)]), self._shown.wires[end.wire]
        if end.is_upper and (width := self._sizes.caption_widths[end.wire]):
            piece.place(("caption", end.wire), Rectangle(5, 1, 5 + width, _CAPTION_HEIGHT - 1))
        if self._is_in_the_tree(end.wire):
            piece.add(self._subtree(wire.lower, wire.upper.frame), 0, _CAPTION_HEIGHT)
            lower = piece.parts["box", self._numbers[wire.lower.name]]
            piece.routes[end.wire] = [(0, 0), lower.centre]
        else:
            piece.loose[end] = [(0, 0)]
        return piece

    def _framed(self, inside: _Piece, frame: Frame) -> _Piece:
        """The piece in a frame, whose title sits on top, left of the wire that comes in."""
        number, (left, top, right, bottom) = self._shown.frames.index(frame), inside.bounds()
        title = self._sizes.title_widths[number]
        drop = _PADDING - top + (TITLE_HEIGHT / 2 if title else 0)
        left = min(left - _PADDING, -title - _PADDING)
        piece = _Piece().add(inside, 0, drop)
        piece.taken.clear()
        border = Rectangle(left, 0, right + _PADDING, drop + bottom + _PADDING)
        piece.place(("frame", number), border)
        if title:
            half = TITLE_HEIGHT / 2
            piece.place(("title", number), Rectangle(left, -half, left + title, half))
        return piece


def _exit_heights(xs: list[float], height: float) -> Iterator[float]:
    """The heights at which wires leave a box: the furthest highest, so that none cross."""
    for x in xs:
        side = [each for each in xs if each * x > 0] or [x]
        further = sum(abs(each) > abs(x) for each in side)
        yield height * (further + 1) / (len(side) + 1)
