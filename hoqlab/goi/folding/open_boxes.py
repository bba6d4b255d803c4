"""Which boxes of a program's diagram are open."""

from collections import deque
from collections.abc import Iterator

from hoqlab.goi.folding.boxes import PROGRAM, Folding, Kind, Level
from hoqlab.goi.net import Named, Node, Subterm
from hoqlab.hoq.terms import bit_of

SCREENFUL, MOST_BOXES = 25, 250
_MOST_ROWS = 9


class OpenBoxes:
    def __init__(self, tree: Node, given: int = 0, boxes: int = SCREENFUL) -> None:
        """Opens the term as far as fits, and then each definition that fits whole."""
        self._tree, self._given = tree, given
        self._levels: dict[str, Level] = {}
        self._room, self._rows = boxes - 3, _MOST_ROWS * boxes // SCREENFUL
        program = tree.children[0]
        assert isinstance(program, Named) and program.net.origin
        top = program.net.origin
        for _ in range(given):
            (top,) = top.premises
        waiting = deque(self._open_up(PROGRAM, top, 0))
        while waiting:
            name, subterm, row = waiting.popleft()
            assert isinstance(subterm.root, Named) and subterm.root.net.origin
            before = dict(self._levels), self._room
            self._levels[name] = Level.RULE
            inner = list(self._open_up(f"{name}.0", subterm.root.net.origin, row))
            if name.count(".") < 4 * self._rows and (self._is_whole or len(before[0]) < 2):
                waiting += inner
            else:
                self._levels, self._room = before
        self.folding = Folding(tree, self._levels, given)

    @property
    def hides_terms(self) -> bool:
        boxes = self.folding.boxes
        return any(
            box.subterm.premises and not bit_of(box.subterm.derivation.term)
            for box in boxes
            if box.kind is Kind.TERM and box.subterm
        )

    def _open_up(self, name: str, top: Subterm, row: int) -> Iterator[tuple[str, Subterm, int]]:
        """Open subterms breadth first, while there is room. Yields the definitions met."""
        self._is_whole, waiting = True, deque([(name, top, row)])
        while waiting:
            name, subterm, row = waiting.popleft()
            if isinstance(subterm.root, Named):
                yield name, subterm, row
            elif bit_of(subterm.derivation.term):
                continue
            elif subterm.premises and len(subterm.premises) <= self._room and row + 1 < self._rows:
                self._levels[name] = Level.RULE
                self._room -= len(subterm.premises)
                waiting += [
                    (f"{name}.{index}", each, row + 1)
                    for index, each in enumerate(subterm.premises)
                ]
            else:
                self._is_whole &= not subterm.premises

    def change(self, name: str, level: Level) -> bool:
        """Open or close a box. False, with nothing changed, if the diagram would be too large."""
        levels = {key: each for key, each in self._levels.items() if key != name}
        levels |= {} if level is Level.CLOSED else {name: level}
        folding = Folding(self._tree, levels, self._given)
        if len(folding.boxes) > MOST_BOXES or len(name) > 200:
            return False
        self._levels, self.folding = levels, folding
        return True
