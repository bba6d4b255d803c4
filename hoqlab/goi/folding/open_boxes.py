"""Which boxes of a program's diagram are open."""

from collections import deque
from collections.abc import Callable, Iterable

from hoqlab.goi.folding.boxes import Box, Folding, Kind, Level
from hoqlab.goi.net import Named, Node

SCREENFUL, MOST_BOXES = 25, 250
_MOST_ROWS = 9
_LONGEST_NAME = 200
"""The longest name of a box. A name is a path, so this bounds the depth of a diagram."""


class OpenBoxes:
    def __init__(
        self,
        tree: Node,
        given: int = 0,
        boxes: int = SCREENFUL,
        fits: Callable[[Folding], bool] = lambda _: True,
    ) -> None:
        """Open the term as far as fits, and then each definition that fits whole.

        If that shows little, the definitions in the term are opened in part.
        """
        self._tree, self._given = tree, given
        self._levels: dict[str, Level] = {}
        self._most_boxes, self._fits = boxes, fits
        self.folding = Folding(tree, self._levels, given)
        if not self._open_whole(_terms(self.folding.boxes)):
            self._open_in_part(_terms(self.folding.boxes), fits)
        for in_part in (False, True):
            waiting = deque(_definitions(self.folding.boxes))
            while waiting and not (in_part and 2 * len(self.folding.boxes) > boxes):
                before, definition = self.folding, waiting.popleft()
                if not self._open_whole([definition]) and in_part:
                    self._open_in_part([definition], fits)
                waiting += _definitions(_new_boxes(before, self.folding))

    @property
    def hides_terms(self) -> bool:
        return bool(_terms(self.folding.boxes))

    def change(self, name: str, level: Level) -> bool:
        """Open or close a box. False, with nothing changed, if the diagram would be too large."""
        levels, folding = self._changed(name, level)
        if len(folding.boxes) > MOST_BOXES or len(name) > _LONGEST_NAME:
            return False
        self._levels, self.folding = levels, folding
        return True

    def _changed(
        self, name: str, level: Level, enters_definitions: bool = True
    ) -> tuple[dict[str, Level], Folding]:
        """The result of a change. If it shows just one more folded box, that is opened too."""
        levels = {key: each for key, each in self._levels.items() if key != name}
        if level is Level.CLOSED:
            return levels, Folding(self._tree, levels, self._given)
        before = self.folding
        while True:
            levels[name] = level
            folding = Folding(self._tree, levels, self._given)
            changed = [*_new_boxes(before, folding), *(b for b in folding.boxes if b.name == name)]
            match [box for box in changed if box.kind is not Kind.RULE or box.head]:
                case [only] if (
                    only.is_folded
                    and len(only.name) <= _LONGEST_NAME
                    and (enters_definitions or _terms([only]))
                ):
                    name, level, before = only.name, Level.RULE, folding
                case _:
                    return levels, folding

    def _open_whole(self, boxes: list[Box]) -> bool:
        """Open the boxes whole or not at all. Only the end must fit: a closed box can be wider."""
        before = self._levels, self.folding
        if self._open_in_part(boxes, lambda _: True) and self._fits(self.folding):
            return True
        self._levels, self.folding = before
        return False

    def _open_in_part(self, boxes: list[Box], fits: Callable[[Folding], bool]) -> bool:
        """Open the boxes and their subterms, breadth first, and say whether all of them fit."""
        is_whole, waiting = True, deque(boxes)
        while waiting:
            name = waiting.popleft().name
            levels, folding = self._changed(name, Level.RULE, enters_definitions=False)
            if self._is_few_enough(folding) and fits(folding):
                waiting += _terms(_new_boxes(self.folding, folding))
                self._levels, self.folding = levels, folding
            else:
                is_whole = False
        return is_whole

    def _is_few_enough(self, folding: Folding) -> bool:
        rows = {folding.boxes[0].name: 0}
        for wire in folding.wires:
            if not wire.variable:
                rows[wire.lower.name] = rows.get(wire.upper.name, 0) + 1
        return (
            sum(box.kind is not Kind.FAN for box in folding.boxes) <= self._most_boxes
            and max(rows.values()) <= _MOST_ROWS * self._most_boxes // SCREENFUL
            and max(map(len, rows)) <= _LONGEST_NAME
        )


def _new_boxes(before: Folding, after: Folding) -> list[Box]:
    names = {box.name for box in before.boxes}
    return [box for box in after.boxes if box.name not in names and box.kind is not Kind.FAN]


def _terms(boxes: Iterable[Box]) -> list[Box]:
    return [box for box in boxes if box.is_folded and not isinstance(box.node, Named)]


def _definitions(boxes: Iterable[Box]) -> list[Box]:
    shown = (box.head or box for box in boxes)
    return [box for box in shown if box.kind is Kind.TERM and isinstance(box.node, Named)]
