"""A scene as a TikZ picture. A unit is ¾ pt, as a pixel is."""

from collections.abc import Iterator

from hoqlab.draw.backends.latex import latex_text
from hoqlab.draw.pens import INK, PAPER, Pen
from hoqlab.draw.scene import Scene
from hoqlab.draw.shapes import Box, Circle, Curve, Group, Line, Point, Shape, Text

_POINTS = 0.75
_ANCHORS = {"start": "base west", "middle": "base", "end": "base east"}


def to_tikz(scene: Scene, scale: float = 1) -> str:
    options = f"x={_POINTS}pt, y=-{_POINTS}pt, line join=round, line cap=round, inner sep=0pt"
    options += f", scale={scale:.3f}, transform shape" * (scale != 1)
    commands = _commands(Group(scene.shapes), (0, 0))
    return "\n".join([rf"\begin{{tikzpicture}}[{options}]", *commands, "\\end{tikzpicture}\n"])


def _commands(shape: Shape, origin: Point) -> Iterator[str]:
    def at(point: Point) -> str:
        return f"({origin[0] + point[0]:.1f},{origin[1] + point[1]:.1f})"

    match shape:
        case Line(points, pen, closed):
            yield rf"\path[{_pen(pen)}] {' -- '.join([*map(at, points), *['cycle'] * closed])};"
        case Curve((start, *rest), pen):
            pieces = zip(rest[::3], rest[1::3], rest[2::3], strict=True)
            path = "".join(f" .. controls {at(a)} and {at(b)} .. {at(c)}" for a, b, c in pieces)
            yield rf"\path[{_pen(pen)}] {at(start)}{path};"
        case Box((x, y), width, height, pen, radius) if pen.opacity:
            corners = f"{at((x, y))} rectangle {at((x + width, y + height))}"
            yield rf"\path[{_pen(pen)}, rounded corners={radius * _POINTS:g}pt] {corners};"
        case Circle(centre, radius, pen):
            yield rf"\path[{_pen(pen)}] {at(centre)} circle[radius={radius * _POINTS:.1f}pt];"
        case Text((x, y), text, size, anchor, colour, opacity, upright, mono, bold):
            font = rf"\fontsize{{{size * _POINTS:g}}}{{{size:g}}}"
            font += (r"\ttfamily" if mono else r"\sffamily") + r"\bfseries" * bold
            options = f"anchor={_ANCHORS[anchor]}, text={_colour(colour)}, opacity={opacity:g}"
            place = at((x, y + 0.35 * size) if upright else (x + 0.35 * size, y))
            turn = "" if upright else ", rotate=90"
            yield rf"\node[{options}{turn}, font={font}] at {place} {{{latex_text(text)}}};"
        case Group(shapes, (x, y), is_live_only=False):
            for inner in shapes:
                yield from _commands(inner, (origin[0] + x, origin[1] + y))


def _pen(pen: Pen) -> str:
    options = [f"line width={pen.width * _POINTS:g}pt", f"opacity={pen.opacity:g}"]
    options += [f"draw={_colour(pen.stroke)}"] if pen.stroke else []
    options += [f"fill={_colour(pen.fill)}"] if pen.fill else []
    return ", ".join(options + ["dashed"] * pen.dashed + ["line cap=butt"] * pen.has_flat_ends)


def _colour(colour: str) -> str:
    if colour in (INK, PAPER):
        return "black" if colour == INK else "white"
    red, green, blue = bytes.fromhex(colour[1:])
    return f"{{rgb,255:red,{red};green,{green};blue,{blue}}}"
