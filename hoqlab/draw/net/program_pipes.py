"""A program as pipes: one for each edge of tree(M), with what the token meets on it, in order."""

from collections.abc import Iterator
from typing import NamedTuple

from hoqlab.draw.algebra.pipes import dead_end, downwards, pipe, plate
from hoqlab.draw.backends import markup
from hoqlab.draw.backends.scene import (
    GREY,
    INK,
    PURPLE,
    Group,
    Scene,
    Shape,
    Text,
    side_by_side,
    stacked,
    text_width,
)
from hoqlab.draw.net import result_tree
from hoqlab.draw.net.token_playback import share_of_rho
from hoqlab.draw.quantum.density import thumbnail
from hoqlab.goi.semantics.model import Edge, Model
from hoqlab.quantum.notation import real
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.text import shorten

_MOST_OPERATIONS, _MOST_MOVES, _ROW, _PAGE = 14, 100_000, 25, 940


class Route(NamedTuple):
    edge: Edge
    operations: list[str]
    is_cut: bool = False


def routes(model: Model) -> list[Route]:
    found = []
    for edge in sorted(
        result_tree.first_edges(model), key=lambda edge: (len(edge.path), edge.path)
    ):
        names: list[str] = []
        try:
            names.extend(
                move.operation
                for move in model.trip(
                    edge.path, "jumping", _MOST_MOVES // (20 if edge.is_unknown else 1)
                )
                if move.operation
            )
        except HoqError:
            found.append(Route(edge, names, is_cut=True))
        else:
            found.append(Route(edge, names))
    return found


def _shown(route: Route) -> list[str]:
    names = [shorten(name, 14) for name in route.operations]
    if len(names) <= _MOST_OPERATIONS:
        return names
    half = _MOST_OPERATIONS // 2
    return [*names[: half - 1], f"{len(names) - 2 * half + 1:,} more", *names[-half:]]


def _exit_text(route: Route) -> str:
    label = route.edge.label
    if route.is_cut or label is None:
        return "never out" if route.is_cut else "lost"
    return share_of_rho(label.trace) if label.qubits and label.trace else real(label.trace)


def _lane(route: Route, height: float) -> Scene:
    names, label, result = _shown(route), route.edge.label, _exit_text(route)
    small = (
        thumbnail(label.trace * label.density())
        if label and label.trace and 1 <= label.qubits <= 3
        else None
    )
    width = max(
        [
            34,
            small.width + 6 if small else 0,
            *(text_width(text, 12) + 12 for text in (*names, route.edge.path, result)),
        ]
    )
    x, end = width / 2, 30 + _ROW * len(names) + 8
    comes_out = label is not None and not route.is_cut
    shapes: list[Shape] = [
        pipe(downwards((x, 18), (x, end))),
        *plate((x, 10), route.edge.path, INK),
    ]
    for row, name in enumerate(names):
        shapes += plate((x, 42 + _ROW * row), name, PURPLE)
    shapes += [] if comes_out else [dead_end((x, end), loops=route.is_cut)]
    shapes.append(
        Text(
            (x, end + (16 if comes_out else 27)),
            result,
            14 if comes_out else 11,
            colour=INK if comes_out else GREY,
            bold=comes_out,
        )
    )
    shapes += [Group(small.shapes, (x - small.width / 2, end + 28))] if small else []
    faint = {"opacity": "0.5"} if label and not label.trace else {}
    return Scene(
        width,
        max(height, end + 36 + (small.height if small else 0)),
        f"{route_text(route)}.",
        [Group(shapes, attributes=faint)],
    )


def route_text(route: Route) -> str:
    return f"{route.edge.path}: {' → '.join([*_shown(route), _exit_text(route)])}"


def routes_scene(found: list[Route]) -> Scene:
    rows: list[list[Route]] = [[]]
    for route in found:
        if sum(_lane(each, 0).width + 6 for each in [*rows[-1], route]) > _PAGE:
            rows.append([])
        rows[-1].append(route)
    heights = [max(_lane(route, 0).height for route in row) for row in rows]
    return stacked(
        [
            side_by_side([_lane(route, height) for route in row], 6)
            for row, height in zip(rows, heights, strict=True)
        ]
    )


def routes_blocks(found: list[Route]) -> Iterator[str]:
    yield markup.diagram(routes_scene(found), stand_in_text="\n".join(map(route_text, found)))
    paths = {route.edge.path for route in found}
    is_cut = any(
        route.edge.goes_on and paths.isdisjoint(route.edge.path + side for side in "01")
        for route in found
    )
    yield markup.aside(
        "One pipe for each edge of tree(M). A token goes in at the top with the number 1, passes "
        "the operations in order, and comes out with the edge's label. One that is lost means 0."
        + (" Deeper edges are left out." if is_cut else "")
    )
