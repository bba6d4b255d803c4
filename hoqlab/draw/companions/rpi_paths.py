"""The paths of an RΠ application: a column for each stage, with those that cancel struck out."""

from collections.abc import Callable, Iterator, Sequence

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.code import code_html
from hoqlab.draw.pens import BLUE, GREY, INK, ORANGE, Pen
from hoqlab.draw.scene import Scene, mono_width
from hoqlab.draw.shapes import Box, Curve, Group, Shape, Text
from hoqlab.draw.shapes import Line as Stroke
from hoqlab.draw.slide import LastStep, Slide, stop_notice
from hoqlab.frontend.stepping import Line
from hoqlab.frontend.text import counted, shorten
from hoqlab.rpi.paths import Column, Paths
from hoqlab.rpi.values import Bag, Value, in_order, write
from hoqlab.support.pretty import BREAK, Doc, group, tagged

_MOST_ROWS, _MOST_LISTED, _WINDOW, _STATIC_STAGES = 16, 64, 4, 12
_SIZE, _PITCH, _TOP, _LEAST_GAP = 14, 46, 30, 100


def set_text(elements: Bag, name: Callable[[Value], str] = write) -> str:
    return f"{{{', '.join(_listed(elements, name))}}}"


def _listed(elements: Bag, name: Callable[[Value], str]) -> list[str]:
    shown = in_order(elements)[:_MOST_LISTED]
    more = [f"… {len(elements) - len(shown):,} more"] * (len(elements) > len(shown))
    return [shorten(name(each), 200) + _times(elements[each]) for each in shown] + more


def _times(ways: int) -> str:
    return f" ×{ways:,}" if ways > 1 else ""


def _namer(paths: Paths) -> Callable[[Value], str]:
    return (lambda pair: " ↦ ".join(map(write, pair))) if paths.is_map else write


def _rows(column: Column) -> list[Value]:
    return in_order(column.arrivals or column.elements)


def can_draw(columns: Sequence[Column]) -> bool:
    is_followed = all(column.edges is not None for column in columns[1:])
    sizes = (len(column.arrivals or column.elements) for column in columns)
    return is_followed and all(size <= _MOST_ROWS for size in sizes)


def paths_scene(columns: Sequence[Column], paths: Paths) -> Scene:
    name, rows = _namer(paths), list(map(_rows, columns))
    tallest = max(1, *map(len, rows))
    story = " ".join(f"`{column.stage}`: {_outcome(column, name)}" for column in columns[1:])
    description = f"Paths from {set_text(columns[0].elements, name)}. {story}"
    scene = Scene(1, _TOP + _PITCH * tallest, description)
    before: dict[Value, float] = {}
    for index, (column, values) in enumerate(zip(columns, rows, strict=True)):
        top = _TOP + _PITCH * (tallest - len(values)) / 2 + 12
        heights = {value: top + _PITCH * row for row, value in enumerate(values)}
        captions = {
            value: shorten(name(value), 40) + _times(column.elements.get(value, 0))
            for value in values
        }
        width = 16 + max(mono_width(caption, _SIZE) for caption in [*captions.values(), "cancel"])
        if index:
            stage, start = shorten(column.stage, 28), scene.width
            scene.width += max(_LEAST_GAP, mono_width(stage, 13) - 16)
            scene.shapes.append(Text(((start + scene.width) / 2, 10), stage, 13, mono=True))
            for source, target in column.edges or ():
                ends = (start, before[source]), (scene.width, heights[target])
                scene.shapes.append(_edge(*ends, survives=target in column.elements))
        for value, y in heights.items():
            ways, survives = (column.arrivals or column.elements)[value], value in column.elements
            scene.shapes.append(_node(captions[value], (scene.width, y), width, ways, survives))
        if not values:
            middle = scene.width + width / 2, _TOP + _PITCH * tallest / 2 - 10
            scene.shapes.append(Text(middle, "{}", mono=True))
        scene.width, before = scene.width + width, heights
    scene.width += 16
    return scene


def _edge(start: tuple[float, float], end: tuple[float, float], survives: bool) -> Shape:
    middle = (start[0] + end[0]) / 2
    pen = Pen(BLUE, width=2) if survives else Pen(ORANGE, width=2, dashed=True)
    return Curve([start, (middle, start[1]), (middle, end[1]), end], pen)


def _node(caption: str, at: tuple[float, float], width: float, ways: int, survives: bool) -> Shape:
    shapes: list[Shape] = [
        Box((0, -12), width, 24, Pen(INK) if survives else Pen(ORANGE, dashed=True)),
        Text((width / 2, 0), caption, _SIZE, colour=INK if survives else GREY, mono=True),
    ]
    if not survives:
        shapes.append(Stroke([(4, 0), (width - 4, 0)], Pen(ORANGE, width=1.5)))
        shapes.append(Text((width / 2, 21), f"{ways} cancel", 11, colour=ORANGE))
    kind = "hoq-survives" if survives else "hoq-cancelled"
    return Group(shapes, at, f"{counted(ways, 'path')} to {caption}", {"class": kind})


def _outcome(column: Column, name: Callable[[Value], str]) -> str:
    if column.arrivals is None:
        return f"The set now has {counted(len(column.elements), 'element')}."
    count = counted(sum(column.arrivals.values()), "path")
    if cancelled := in_order(column.cancelled()):
        listed = ", ".join(f"`{shorten(name(each))}`" for each in cancelled[:4])
        listed += ", …" * (len(cancelled) > 4)
        return f"Of {count}, those to {listed} come in pairs, and cancel."
    return f"{count.capitalize()}, and none cancels." if column.edges else "No path goes on."


class PathsView:
    def __init__(self, paths: Paths, line: Line[Column]) -> None:
        self._paths, self._line, self._name = paths, line, _namer(paths)

    def _columns(self, first: int, last: int) -> list[Column]:
        found = (
            self._line.step(index - 1) if index else Column("", self._paths.start)
            for index in range(first, last + 1)
        )
        return list(filter(None, found))

    def slide(self, index: int) -> Slide:
        columns = self._columns(max(0, index - _WINDOW + 1), index)
        now, next_step = columns[-1], self._line.step(index)
        union = "⊎" if self._paths.is_exclusive else "∪"
        form = f"r @ (s {union} t) → (r @ s) {union} (r @ t)"
        said = f"`{shorten(now.stage)}` acts on each element. {_outcome(now, self._name)}"
        last_step = LastStep("@", form, None, said) if index else None
        if next_step:
            ahead = f"`{shorten(next_step.stage)}`"
        else:
            ahead = stop_notice(self._line) or "No stage is left."
        return Slide(self._term(index, now), last_step, ahead, below_html=self._picture(columns))

    def static(self) -> Iterator[str]:
        columns = self._columns(0, _STATIC_STAGES)
        yield code_html(self._term(0, columns[0]), 80)
        yield self._picture(columns)
        if len(self._paths.stages) >= len(columns):
            yield markup.aside(stop_notice(self._line) or "More stages follow.")

    def _picture(self, columns: list[Column]) -> str:
        if can_draw(columns):
            return markup.diagram(paths_scene(columns, self._paths))
        return markup.aside(f"Paths are drawn for at most {_MOST_ROWS} elements.")

    def _term(self, index: int, now: Column) -> Doc:
        stages = self._paths.stages[index : index + _STATIC_STAGES + 1]
        captions = [shorten(stage.caption) for stage in stages]
        pieces: list[Doc] = [tagged("redex", caption) for caption in captions[:1]]
        for caption in captions[1:_STATIC_STAGES] + ["…"] * (len(captions) > _STATIC_STAGES):
            pieces += [BREAK, f">>> {caption}"]
        listed = _listed(now.elements, self._name)
        elements = [piece for each in listed for piece in (",", BREAK, each)]
        state = group("{", *elements[2:], "}", indent=1, tag="contractum" if index else None)
        return group(group(*pieces), BREAK, "@ ", state) if pieces else state
