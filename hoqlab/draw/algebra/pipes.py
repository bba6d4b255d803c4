"""Pipe diagrams (eq. 32, 37, 39 and 40): numbered entrances above, and exits below."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.scene import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PAPER,
    PURPLE,
    RED,
    Box,
    Circle,
    Curve,
    Group,
    Line,
    Pen,
    Point,
    Scene,
    Shape,
    Text,
    arrow_head,
    side_by_side,
    text_width,
)
from hoqlab.goi.algebra.pipings import Piping
from hoqlab.goi.algebra.probing import PipeBranch, pipe_branches
from hoqlab.source.text import shorten

_ENTRANCES, _OUTSIDE, _MOST_INNER, _MOST_BRANCHES = 6, 3, 5, 4
_LANE, _ROW, _CROSSING, _MOUTH = 38, 24, 64, 20


def pipe(points: Sequence[Point], colour: str = BLUE) -> Shape:
    """Hollow, so that one pipe is seen to pass over another."""
    strokes = Pen(colour, width=9), Pen(PAPER, width=5.6)
    return Group([Curve(points, pen) for pen in strokes], attributes={"class": "hoq-pipe"})


def downwards(*corners: Point) -> list[Point]:
    """A curve through the points, vertical at each."""
    points = [corners[0]]
    for x, y in corners[1:]:
        middle = (points[-1][1] + y) / 2
        points += [(points[-1][0], middle), (x, middle), (x, y)]
    return points


def plate(at: Point, text: str, colour: str = GREY) -> list[Shape]:
    """Text in a small box."""
    width = max(20, text_width(text, 12) + 8)
    return [
        Box((at[0] - width / 2, at[1] - 9), width, 18, Pen(colour, PAPER, 1.4), 4),
        Text(at, text, 12),
    ]


def dead_end(at: Point, loops: bool = False) -> Shape:
    x, y = at
    if loops:
        curl: list[Shape] = [
            Circle((x, y + 7), 8, Pen(ORANGE, PAPER, 2.5)),
            arrow_head((x + 8, y + 1), (x + 8, y + 9), ORANGE, 8),
        ]
        return Group(
            curl, tooltip="the token goes round for ever", attributes={"class": "hoq-loops"}
        )
    bar = Line([(x - 8, y + 3), (x + 8, y + 3)], Pen(RED, width=5))
    return Group([bar], tooltip="the token is stuck", attributes={"class": "hoq-stuck"})


def _number(value: int) -> str:
    return str(value) if value < 10**6 else f"≈2^{value.bit_length()}"


class _Panel(NamedTuple):
    scene: Scene
    entrances: dict[int, float]
    exits: dict[int, float]


def _lane_width(branch: PipeBranch) -> float:
    return max([_LANE, *(text_width(label, 12) + 14 for label in branch.labels)])


def _probe(piping: Piping, entrances: Iterable[int]) -> dict[int, list[PipeBranch]]:
    found = {entrance: pipe_branches(piping, entrance) for entrance in entrances}
    return {
        entrance: each
        if len(each) <= _MOST_BRANCHES
        else [
            *each[: _MOST_BRANCHES - 1],
            PipeBranch(-1, (f"{len(each) - _MOST_BRANCHES + 1} more",)),
        ]
        for entrance, each in found.items()
    }


def _panel(
    title: str,
    found: dict[int, list[PipeBranch]],
    is_quantum: bool,
    name: Callable[[int], str] = _number,
    side: Callable[[int], int] = lambda number: 0,
) -> _Panel:
    """Each branch of a pipe has a lane of its own for its labels, so that none collide."""
    reached = {
        branch.exit
        for each in found.values()
        for branch in each
        if branch.exit is not None and branch.exit >= 0
    }
    exits = sorted(reached, key=lambda number: (side(number), number))
    ordered = sorted(found, key=lambda number: (side(number), number))
    left = text_width(title, 15) + 18
    lanes = sum(_lane_width(branch) for each in found.values() for branch in each)
    room = max(
        lanes, len(exits) * max([_LANE, *(text_width(name(each), 12) + 12 for each in exits)])
    )
    rows = max((len(branch.labels) for each in found.values() for branch in each), default=0)
    split = _MOUTH + (30 if any(len(each) > 1 for each in found.values()) else 14)
    lane_end = split + _ROW * rows + 4
    bottom = lane_end + _CROSSING + 10
    exit_xs = {each: left + room * (index + 0.5) / len(exits) for index, each in enumerate(exits)}
    shade = Box(
        (0, _MOUTH + 4), left + room + 8, bottom - _MOUTH - 10, Pen(None, GREY, opacity=0.14)
    )
    pipes: list[Shape] = [shade, Text((9, (_MOUTH + bottom) / 2), title, 15, "start")]
    marks: list[Shape] = []
    entrance_xs, x = {}, left
    for entrance in ordered:
        widths = [_lane_width(branch) * room / lanes for branch in found[entrance]]
        entrance_xs[entrance] = top = x + sum(widths) / 2
        for branch, width in zip(found[entrance], widths, strict=True):
            lane, x = x + width / 2, x + width
            corners = [(top, _MOUTH - 2), (top, _MOUTH + 6), (lane, split), (lane, lane_end)]
            if branch.exit in exit_xs:
                corners += [(exit_xs[branch.exit], bottom - 10), (exit_xs[branch.exit], bottom)]
            elif branch.exit is None:
                marks.append(dead_end(corners[-1], branch.loops))
            pipes.append(pipe(downwards(*corners)))
            for row, label in enumerate(branch.labels):
                marks += plate(
                    (lane, split + _ROW * (row + 0.5)), label, PURPLE if is_quantum else GREY
                )
        marks += plate((top, 10), name(entrance), INK)
    for each, at in exit_xs.items():
        marks += plate((at, bottom + 8), name(each), INK)
    described = "; ".join(f"{name(each)} {_described(found[each], name)}" for each in ordered)
    scene = Scene(
        left + room + 10, bottom + 18, f"The pipes of {title}: {described}.", pipes + marks
    )
    return _Panel(scene, entrance_xs, exit_xs)


def _described(found: list[PipeBranch], name: Callable[[int], str]) -> str:
    def one(branch: PipeBranch) -> str:
        end = (
            "loops"
            if branch.loops
            else "is stuck"
            if branch.exit is None
            else f"to {name(branch.exit) if branch.exit >= 0 else '…'}"
        )
        return end + (f" ({', '.join(branch.labels)})" if branch.labels else "")

    return " or ".join(map(one, found))


def _piping_scene(piping: Piping, entrances: Iterable[int]) -> Scene:
    return _panel(
        shorten(repr(piping), 14), _probe(piping, entrances), piping._monad.name == "Q"
    ).scene


def pipes_scene(piping: Piping, entrances: Sequence[int] | None = None) -> Scene:
    if piping._applied is None:
        return _piping_scene(piping, entrances or range(_ENTRANCES))
    outside = entrances or range(_OUTSIDE)
    equals = Scene(16, 20, "That is:", [Text((8, 10), "=", 22)])
    return side_by_side(
        [_application_scene(*piping._applied, outside), equals, _piping_scene(piping, outside)], 14
    )


def _application_scene(function: Piping, argument: Piping, outside: Sequence[int]) -> Scene:
    """Eq. 40: the function's right bundle leads through the argument, and back in."""
    upper: dict[int, list[PipeBranch]] = {}
    lower: dict[int, list[PipeBranch]] = {}
    pending = [2 * each for each in outside]
    while pending:
        upper |= (new := _probe(function, [pending.pop(0)]))
        asked = [
            branch.exit // 2
            for each in new.values()
            for branch in each
            if branch.exit and branch.exit > 0 and branch.exit % 2
        ]
        for entrance in asked:
            if entrance not in lower and len(lower) < _MOST_INNER:
                lower |= _probe(argument, [entrance])
                back = {
                    2 * branch.exit + 1
                    for branch in lower[entrance]
                    if branch.exit is not None and branch.exit >= 0
                }
                pending += sorted(back - {*upper, *pending})[
                    : max(0, len(outside) + _MOST_INNER - len(upper) - len(pending))
                ]

    def bundled(number: int) -> str:
        return f"{'LR'[number % 2]}·{_number(number // 2)}"

    top = _panel(
        shorten(repr(function), 10),
        upper,
        function._monad.name == "Q",
        bundled,
        lambda number: number % 2,
    )
    low = _panel(shorten(repr(argument), 10), lower, argument._monad.name == "Q")
    returns = [each for each in low.exits if 2 * each + 1 in top.entrances]
    outer = [x for each, x in top.exits.items() if each % 2 == 0]
    above = 14 * len(returns) + 14
    shift = max(outer, default=0) + 20, above + top.scene.height + 44
    floor = shift[1] + low.scene.height * bool(lower)
    edge, bottom = max(top.scene.width, shift[0] + low.scene.width), floor + above
    shapes = [pipe(downwards((x, above + top.scene.height), (x, bottom))) for x in outer]
    shapes += [
        pipe(downwards((x, 5), (x, above))) for each, x in top.entrances.items() if each % 2 == 0
    ]
    for each, x in top.exits.items():
        if each % 2 and each // 2 in low.entrances:
            shapes.append(
                pipe(
                    downwards(
                        (x, above + top.scene.height),
                        (shift[0] + low.entrances[each // 2], shift[1]),
                    )
                )
            )
        elif each % 2:
            shapes.append(Text((x, above + top.scene.height + 10), "⋮"))
    for ring, each in enumerate(reversed(returns), start=1):
        start, end = (shift[0] + low.exits[each], floor), (top.entrances[2 * each + 1], above)
        shapes.append(pipe(_feedback_curve(start, end, edge + 14 * ring, 14 * ring), ORANGE))
    shapes += [Group(top.scene.shapes, (0, above)), Group(low.scene.shapes if lower else [], shift)]
    description = f"{top.scene.description} {low.scene.description}"
    return Scene(edge + 14 * len(returns) + 8, bottom + 6, description, shapes)


def _feedback_curve(start: Point, end: Point, right: float, out: float) -> list[Point]:
    low, high, bend = start[1] + out, end[1] - out, 12
    points = [start]
    for corner, before, after in (
        ((start[0], low), (0, -bend), (bend, 0)),
        ((right, low), (-bend, 0), (0, -bend)),
        ((right, high), (0, bend), (-bend, 0)),
        ((end[0], high), (bend, 0), (0, bend)),
    ):
        entry, leave = ((corner[0] + dx, corner[1] + dy) for dx, dy in (before, after))
        points += [entry, entry, entry, corner, corner, leave]
    return [*points, end, end, end]


def pipes_blocks(piping: Piping, entrances: Sequence[int] | None = None) -> Iterator[str]:
    yield markup.diagram(pipes_scene(piping, entrances))
    bundles = " L·n is pipe 2n, and R·n is pipe 2n+1." if piping._applied else ""
    yield markup.aside(
        f"A token goes in at the top. A bar means stuck, and a ring a loop.{bundles}"
    )
