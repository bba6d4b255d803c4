"""Pipe diagrams (eq. 32, 37, 39 and 40): numbered entrances above, and exits below."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, assert_never

from hoqlab.draw.backends import markup
from hoqlab.draw.pens import BLUE, GREY, INK, ORANGE, PAPER, PURPLE, RED, Pen
from hoqlab.draw.scene import Scene, side_by_side, text_width
from hoqlab.draw.shapes import Box, Circle, Curve, Group, Line, Point, Shape, Text, arrow_head
from hoqlab.frontend.text import shorten
from hoqlab.goi.algebra.pipings import Piping
from hoqlab.goi.algebra.probing import End, PipeBranch, pipe_branches
from hoqlab.goi.state_names import StateNames

_ENTRANCES, _OUTSIDE, _MOST_INNER, _MOST_BRANCHES = 6, 3, 5, 4
_LANE, _ROW, _CROSSING, _MOUTH, _RING = 38, 24, 64, 20, 14


def pipe(*curves: Sequence[Point], colour: str = BLUE) -> Shape:
    """Pipes that open into each other, drawn hollow so that they are seen to pass over others."""
    strokes = Pen(colour, width=9), Pen(PAPER, width=5.6)
    shapes = [Curve(points, pen) for pen in strokes for points in curves]
    return Group(shapes, attributes={"class": "hoq-pipe"})


def downwards(*corners: Point) -> list[Point]:
    """A curve through the points, vertical at each."""
    points = [corners[0]]
    for x, y in corners[1:]:
        middle = (points[-1][1] + y) / 2
        points += [(points[-1][0], middle), (x, middle), (x, y)]
    return points


def plate(at: Point, text: str, colour: str = GREY) -> list[Shape]:
    """Text in a small box."""
    width = max(20, text_width(text, 13) + 8)
    return [
        Box((at[0] - width / 2, at[1] - 10), width, 20, Pen(colour, PAPER, 1.4), 4),
        Text(at, text, 13),
    ]


def write_below(scene: Scene, *sentences: str) -> Scene:
    """Add sentences at the foot of a picture, which grows to hold them."""
    for line in (line for each in sentences for line in textwrap.wrap(each.replace("`", ""), 70)):
        scene.shapes.append(Text((0, scene.height + 14), line, 13, "start", opacity=0.75))
        scene.width, scene.height = max(scene.width, text_width(line)), scene.height + 22
    return scene


def loose_end(at: Point) -> Shape:
    """The end of a pipe that a budget cut. It says nothing of whether the token comes out."""
    dots: list[Shape] = [Circle((at[0], at[1] + y), 1.8, Pen(None, INK)) for y in (5, 11, 17)]
    tooltip = "the token was followed no further"
    return Group(dots, tooltip=tooltip, attributes={"class": "hoq-cut"})


def _dead_end(at: Point, end: End) -> Shape:
    x, y = at
    match end:
        case End.LOOPS:
            curl: list[Shape] = [
                Circle((x, y + 7), 8, Pen(ORANGE, PAPER, 2.5)),
                arrow_head((x + 8, y + 1), (x + 8, y + 9), ORANGE, 8),
            ]
            tooltip = "the token goes round for ever"
            return Group(curl, tooltip=tooltip, attributes={"class": "hoq-loops"})
        case End.STUCK:
            bar = Line([(x - 8, y + 3), (x + 8, y + 3)], Pen(RED, width=5))
            return Group([bar], tooltip="the token is stuck", attributes={"class": "hoq-stuck"})
        case End.CUT:
            return loose_end(at)
        case End.FAILS:
            return Text((x, y + 10), "?", 16, colour=RED, bold=True)
        case _:
            assert_never(end)


def _number(value: int) -> str:
    return str(value) if value < 10**6 else f"≈2^{value.bit_length()}"


class _Panel(NamedTuple):
    scene: Scene
    entrances: dict[int, float]
    exits: dict[int, float]


def _lane_width(branch: PipeBranch) -> float:
    return max([_LANE, *(text_width(caption, 13) + 14 for caption in branch.captions)])


def _probe(
    piping: Piping, entrances: Iterable[int], names: StateNames
) -> dict[int, list[PipeBranch]]:
    return {entrance: _few(pipe_branches(piping, entrance, names)) for entrance in entrances}


def _few(branches: list[PipeBranch]) -> list[PipeBranch]:
    more = len(branches) - _MOST_BRANCHES + 1
    return [*branches[:-more], PipeBranch(-1, (f"{more} more",))] if more > 1 else branches


def _panel(
    piping: Piping, found: dict[int, list[PipeBranch]], letters: int = 10, in_bundles: bool = False
) -> _Panel:
    """The pipes of one piping. Each branch has its own lane, so that no captions collide.

    Its title has at most so many `letters`. Pipes `in_bundles` are even on the left, and odd on
    the right.
    """
    title, colour = shorten(repr(piping), letters), PURPLE if piping._monad.name == "Q" else GREY
    exits, ordered = (
        sorted(numbers, key=lambda number: (in_bundles and number % 2, number))
        for numbers in (_exits(found.values()), found)
    )
    left = text_width(title, 15) + 18
    lanes = sum(_lane_width(branch) for each in found.values() for branch in each)
    exit_width = max([_LANE, *(text_width(_number(each), 13) + 12 for each in exits)])
    room = max(lanes, len(exits) * exit_width)
    rows = max((len(branch.captions) for each in found.values() for branch in each), default=0)
    split = _MOUTH + (30 if any(len(each) > 1 for each in found.values()) else 14)
    lane_end = split + _ROW * rows + 4
    bottom = lane_end + _CROSSING + 10
    exit_xs = {each: left + room * (index + 0.5) / len(exits) for index, each in enumerate(exits)}
    tint = Pen(None, GREY, opacity=0.14)
    shade = Box((0, _MOUTH + 4), left + room + 8, bottom - _MOUTH - 10, tint)
    pipes: list[Shape] = [shade, Text((9, (_MOUTH + bottom) / 2), title, 15, "start")]
    marks: list[Shape] = []
    entrance_xs, x = {}, left
    for entrance in ordered:
        widths = [_lane_width(branch) * room / lanes for branch in found[entrance]]
        entrance_xs[entrance] = top = x + sum(widths) / 2
        for branch, width in zip(found[entrance], widths, strict=True):
            lane, x = x + width / 2, x + width
            corners = [(top, _MOUTH - 2), (top, _MOUTH + 6), (lane, split), (lane, lane_end)]
            if isinstance(branch.exit, End):
                marks.append(_dead_end(corners[-1], branch.exit))
            elif branch.exit in exit_xs:
                corners += [(exit_xs[branch.exit], bottom - 10), (exit_xs[branch.exit], bottom)]
            pipes.append(pipe(downwards(*corners)))
            for row, caption in enumerate(branch.captions):
                marks += plate((lane, split + _ROW * (row + 0.5)), caption, colour)
        marks += plate((top, 11), _number(entrance), INK)
    for each, at in exit_xs.items():
        marks += plate((at, bottom + 8), _number(each), INK)
    ends = (f"{_number(each)} {' or '.join(map(_described, found[each]))}" for each in ordered)
    description = f"The pipes of {title}: {'; '.join(ends)}."
    scene = Scene(left + room + 10, bottom + 19, description, pipes + marks)
    return _Panel(scene, entrance_xs, exit_xs)


def _described(branch: PipeBranch) -> str:
    captions = f" ({', '.join(branch.captions)})" if branch.captions else ""
    if isinstance(branch.exit, End):
        return branch.exit + captions
    return f"to {_number(branch.exit) if branch.exit >= 0 else '…'}{captions}"


def pipes_scene(piping: Piping, entrances: Sequence[int] | None = None) -> Scene:
    """A piping's pipes. An application or a trace is drawn plugged together, and then whole."""
    outside = entrances or range(_OUTSIDE if piping._applied or piping._traced else _ENTRANCES)
    found = _probe(piping, outside, names := StateNames())
    scene = _panel(piping, found, letters=14).scene
    equals = Scene(16, 20, "That is:", [Text((8, 10), "=", 22)])
    if piping._applied:
        plugged = _application_scene(*piping._applied, outside, names)
        scene = side_by_side([plugged, equals, scene], 14)
    elif piping._traced:
        scene = side_by_side([_trace_scene(piping._traced, outside, names), equals, scene], 14)
    failures = [(at, each.failure) for at in found for each in found[at] if each.failure]
    for entrance, failure in failures[:1]:
        said = f"A token from entrance {_number(entrance)} fails: {failure}."
        scene.description += f" {said}"
        write_below(scene, said)
    return scene


def _exits(found: Iterable[list[PipeBranch]]) -> list[int]:
    reached = {branch.exit for each in found for branch in each}
    return sorted(each for each in reached if isinstance(each, int) and each >= 0)


def _explore(
    piping: Piping,
    outside: Sequence[int],
    names: StateNames,
    comes_back_at: Callable[[int], list[int]],
) -> dict[int, list[PipeBranch]]:
    """The pipes that tokens from outside take, if an odd exit leads back to these entrances."""
    entrances = [*dict.fromkeys(2 * each for each in outside)]
    most = len(entrances) + _MOST_INNER
    found: dict[int, list[PipeBranch]] = {}
    for entrance in entrances:
        found |= _probe(piping, [entrance], names)
        for odd in (each for each in _exits([found[entrance]]) if each % 2):
            entrances += [each for each in comes_back_at(odd) if each not in entrances]
        del entrances[most:]
    return found


def _trace_scene(inner: Piping, outside: Sequence[int], names: StateNames) -> Scene:
    """Theorem 4.14: each odd exit is bent back to the entrance of its number."""
    top = _panel(inner, _explore(inner, outside, names, lambda odd: [odd]), in_bundles=True)
    odd = {each: x for each, x in top.exits.items() if each % 2}
    returns = [((x, 0.0), top.entrances[each]) for each, x in odd.items() if each in top.entrances]
    unplugged = [x for each, x in odd.items() if each not in top.entrances]
    below = Scene(0, 18 * bool(unplugged), "", [Text((x, 10), "⋮") for x in unplugged])
    below.description = "Each odd exit leads back to the entrance of its number."
    return _plugged(top, below, returns)


def _application_scene(
    function: Piping, argument: Piping, outside: Sequence[int], names: StateNames
) -> Scene:
    """Eq. 40: the function's right bundle leads through the argument, and back in."""
    lower: dict[int, list[PipeBranch]] = {}

    def comes_back_at(odd: int) -> list[int]:
        if len(lower) < _MOST_INNER:
            lower.update(_probe(argument, [odd // 2], names))
        return [2 * each + 1 for each in _exits([lower.get(odd // 2, [])])]

    top = _panel(function, _explore(function, outside, names, comes_back_at), in_bundles=True)
    if not lower:
        return _plugged(top, Scene(0, 0, "No token reaches the argument."), [])
    low = _panel(argument, lower)
    left = max((x for each, x in top.exits.items() if each % 2 == 0), default=0) + 20
    below = Scene(left + low.scene.width, 44 + low.scene.height, low.scene.description)
    for each, x in top.exits.items():
        if each % 2 and each // 2 in low.entrances:
            end = left + low.entrances[each // 2], 44
            below.shapes.append(pipe(downwards((x, 0), end), colour=ORANGE))
        elif each % 2:
            below.shapes.append(Text((x, 10), "⋮"))
    below.shapes.append(Group(low.scene.shapes, (left, 44)))
    returns = [
        ((left + x, below.height), top.entrances[2 * each + 1])
        for each, x in low.exits.items()
        if 2 * each + 1 in top.entrances
    ]
    return _plugged(top, below, returns)


def _plugged(top: _Panel, below: Scene, returns: list[tuple[Point, float]]) -> Scene:
    """A panel with its feedback. The left bundle runs outside, where pipe 2n is called n.

    Each of `returns` is a pipe from a point of `below` round to an x at the top of `top`.
    """
    above = _RING * len(returns) + 34
    middle = above + top.scene.height
    floor, edge = middle + below.height, max(top.scene.width, below.width)
    shapes: list[Shape] = []
    for ring, ((x, y), end) in enumerate(reversed(returns), start=1):
        curve = _feedback_curve((x, middle + y), (end, above), floor, edge, _RING * ring)
        shapes.append(Group([pipe(curve, colour=ORANGE)], attributes={"class": "hoq-feedback"}))
    for xs, inner, outer in ((top.entrances, above, 11), (top.exits, middle, floor + above - 11)):
        for each, x in xs.items():
            if each % 2 == 0:
                shapes.append(pipe(downwards((x, inner), (x, outer))))
                shapes += plate((x, outer), _number(each // 2), INK)
    shapes += [Group(below.shapes, (0, middle)), Group(top.scene.shapes, (0, above))]
    description = f"{top.scene.description} {below.description}"
    return Scene(edge + _RING * len(returns) + 8, floor + above, description, shapes)


def _feedback_curve(start: Point, end: Point, floor: float, edge: float, out: float) -> list[Point]:
    low, right, high, bend = floor + out, edge + out, end[1] - out, 12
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
    yield markup.diagram(scene := pipes_scene(piping, entrances))
    said = "A token goes in at the top. A bar means stuck, and a ring a loop."
    said += " Dots mean that it was followed no further." * (End.CUT in scene.description)
    if piping._applied:
        said += (
            " The function has two bundles. Its pipe 2n is pipe n of the outside, on the left. Its "
            "pipe 2n + 1 is pipe n of the argument, on the right, in orange."
        )
    elif piping._traced:
        said += (
            " Pipe 2n is pipe n of the outside, on the left. The odd pipes, on the right, are fed "
            "back, in orange."
        )
    yield markup.aside(said)
