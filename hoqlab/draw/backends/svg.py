"""A scene as SVG, which follows the theme when it stands inline in a notebook."""

from collections.abc import Iterable
from functools import lru_cache
from html import escape

from hoqlab.draw.pens import INK, PAPER, Pen
from hoqlab.draw.scene import Scene, mono_width
from hoqlab.draw.shapes import Box, Circle, Curve, Group, Line, Point, Shape, Text


def to_svg(scene: Scene, is_live: bool = False, zoom: float = 1) -> str:
    """The scene as SVG. If `is_live`, each group that has an action becomes a button."""
    width, height = _number(scene.width), _number(scene.height)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_number(zoom * scene.width)}" '
        f'height="{_number(zoom * scene.height)}" '
        f'viewBox="0 0 {width} {height}" role="{"group" if is_live else "img"}" '
        f'aria-label="{escape(scene.description)}" '
        'font-family="system-ui, DejaVu Sans, sans-serif" stroke-linejoin="round" '
        f'stroke-linecap="round">{_elements(scene.shapes, is_live)}</svg>'
    )


def _elements(shapes: Iterable[Shape], is_live: bool) -> str:
    return "".join([_element(shape, is_live) for shape in shapes])


def _element(shape: Shape, is_live: bool) -> str:
    match shape:
        case Line(points, pen, closed):
            return f'<{"polygon" if closed else "polyline"} points="{_points(points)}"{_pen(pen)}/>'
        case Curve(points, pen):
            return f'<path d="M{_points(points[:1])}C{_points(points[1:])}"{_pen(pen)}/>'
        case Box((x, y), width, height, pen, radius):
            return (
                f'<rect x="{_number(x)}" y="{_number(y)}" width="{_number(width)}" '
                f'height="{_number(height)}" rx="{radius:g}"{_pen(pen)}/>'
            )
        case Circle((x, y), radius, pen):
            return f'<circle cx="{_number(x)}" cy="{_number(y)}" r="{_number(radius)}"{_pen(pen)}/>'
        case Text():
            return _text(shape)
        case Group(shapes, (x, y), tooltip, attributes, action, is_live_only):
            if is_live_only and not is_live:
                return ""
            if action and is_live:
                attributes = {
                    **attributes,
                    "role": "button",
                    "tabindex": "0",
                    "aria-label": action.caption,
                    "data-action": action.name,
                    "data-argument": action.argument,
                }
            move = f' transform="translate({_number(x)} {_number(y)})"' if x or y else ""
            extra = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items())
            title = f"<title>{escape(tooltip)}</title>" if tooltip else ""
            return f"<g{move}{extra}>{title}{_elements(shapes, is_live)}</g>"


def _text(text: Text) -> str:
    x, y = text.at
    extra = "" if text.upright else f' transform="rotate(-90 {_number(x)} {_number(y)})"'
    if text.mono:
        extra += (
            ' font-family="hoq-lollipop, DejaVu Sans Mono, Menlo, monospace"'
            f' textLength="{_number(mono_width(text.text, text.size))}"'
        )
    if text.bold:
        extra += ' font-weight="bold"'
    return (
        f'<text x="{_number(x)}" y="{_number(y + 0.35 * text.size)}" font-size="{text.size:g}" '
        f'text-anchor="{text.anchor}"{_colour("fill", text.colour)}{_opacity(text.opacity)}{extra}>'
        f"{escape(text.text)}</text>"
    )


def _points(points: Iterable[Point]) -> str:
    return " ".join([f"{_number(x)},{_number(y)}" for x, y in points])


@lru_cache(maxsize=256)
def _pen(pen: Pen) -> str:
    stroke = _colour("stroke", pen.stroke) if pen.stroke else ""
    if pen.stroke and pen.width != 1:
        stroke += f' stroke-width="{_number(pen.width)}"'
    if pen.has_flat_ends:
        stroke += ' stroke-linecap="butt"'
    dashes = ' stroke-dasharray="5 4"' if pen.dashed else ""
    return _colour("fill", pen.fill or "none") + stroke + dashes + _opacity(pen.opacity)


def _colour(part: str, colour: str) -> str:
    if colour == PAPER:
        return f' {part}="#fff" style="{part}:var(--jp-layout-color0,#fff)"'
    return f' {part}="{"currentColor" if colour == INK else colour}"'


def _opacity(opacity: float) -> str:
    return "" if opacity == 1 else f' opacity="{opacity:g}"'


@lru_cache(maxsize=4096)
def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")
