"""The tab Circuit: a cursor that carries the states along a program's wires."""

from collections.abc import Iterator
from functools import cache, lru_cache, partial

from hoqlab.draw.backends import markup
from hoqlab.draw.circuit.boxes import BoxTree, Node, Style
from hoqlab.draw.circuit.layout import Layout, boxes_around, fitted, snug
from hoqlab.draw.circuit.live import Refusal, circuit_blocks
from hoqlab.frontend.diagnostics import HoqError, headline
from hoqlab.frontend.limits import Budget
from hoqlab.frontend.reading import read_text
from hoqlab.frontend.stepping import BOTH, Walk
from hoqlab.frontend.text import shorten
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.circuit.cursor.blanks import Check, gate_for
from hoqlab.hoq.circuit.cursor.machine import CircuitMachine, Cut, Filling
from hoqlab.hoq.circuit.operations import Netlist, Role
from hoqlab.hoq.derivation import Program
from hoqlab.notebook.explorer.steps_tab import Stepper

_LONGEST_STRIDE = 2_000
"""The most steps that one click takes through a closed box, whose loop may never end."""


class CircuitTab(Stepper[Cut]):
    def __init__(
        self, netlist: Netlist, budget: Budget, seed: int | None, check: Check | None = None
    ) -> None:
        """`check` reads the gates that are typed in. Without it, they can name no definition."""
        self._netlist, self._budget, self._seed = netlist, budget, seed
        self._check = check or partial(_checked_alone, Hoq(budget=budget))
        self._machine = CircuitMachine(netlist, budget)
        super().__init__(Walk(self._machine, seed))
        self._style = Style.STRAIGHTENED
        self._refusal: Refusal | None = None
        self._draw_afresh()
        self._opened = {box.key for box in fitted(self._tree(self._style)).opened}

    def _draw_afresh(self) -> None:
        texts = {key: filling.text for key, filling in self._machine.fillings.items()}
        self._tree = cache(lambda style: BoxTree(self._netlist, style, texts))

        @lru_cache(maxsize=4)
        def layout(style: Style, keys: frozenset[str]) -> Layout:
            boxes = self._tree(style).root.descendants()
            opened = [box for box in boxes if box.role is Role.DEFINITION and box.key in keys]
            return snug(self._tree(style), opened)

        self._layout = layout

    def act(self, action: str, argument: str) -> None:
        self._refusal = None
        match action:
            case "open":
                self._opened.add(argument)
            case "close":
                self._opened.discard(argument)
                self._leave_closed_boxes("step")
            case "plugged":
                self._style = Style.STRAIGHTENED if self._style is Style.PLUGGED else Style.PLUGGED
            case "fill":
                self._fill(*argument.partition("=")[::2])
            case "pick" if argument and not self._can_pick(int(argument)):
                pass
            case _:
                super().act(action, argument)
                if action in ("step", "back"):
                    self._leave_closed_boxes(action)

    def live(self) -> Iterator[str]:
        """A closed box shows its inside for as long as the cursor is in it."""
        opened = self._opened.union(box.key for box in self._entered_boxes())
        layout = self._layout(self._style, frozenset(opened))
        closed = [box for box in self._boxes_ahead() if box.key not in opened]
        position = closed[-1].first if closed else self._machine.position(self.walk.current)
        switch = markup.switch("Plugged", "plugged", self._style is Style.PLUGGED)
        return circuit_blocks(self.walk, self._machine, layout, position, switch, self._refusal)

    def static(self) -> Iterator[str]:
        return self._layout(self._style, frozenset(self._opened)).blocks()

    def _boxes_ahead(self) -> Iterator[Node]:
        """The boxes around the next operation, innermost first."""
        leaf = self._tree(self._style).leaves.get(self._machine.position(self.walk.current))
        return boxes_around(leaf) if leaf else iter(())

    def _entered_boxes(self) -> list[Node]:
        is_held, index = self.walk.at_fork or self.walk.at_end, self.walk.current.index
        return [box for box in self._boxes_ahead() if is_held or box.first < index]

    def _leave_closed_boxes(self, action: str) -> None:
        """A closed box is one step, unless a meter in it waits for a choice."""
        for _ in range(_LONGEST_STRIDE):
            is_inside = any(box.key not in self._opened for box in self._entered_boxes())
            if not is_inside or self.walk.at_fork or self.walk.at_end or not self.walk.index:
                return
            super().act(action, "")

    def _can_pick(self, outcome: int) -> bool:
        return 0 <= outcome < len(self._machine.moves(self.walk.current))

    def _fill(self, key: str, text: str) -> None:
        """Run again on the new input, to the same place and by the same outcomes where possible."""
        blank, text = self._machine.blanks.get(key), " ".join(text.split())
        if not (blank and text and (blank.qubits or text in blank.offers)):
            return
        try:
            filling = Filling(text, gate_for(blank, text, self._check) if blank.qubits else None)
        except HoqError as error:
            reason = f"`{shorten(blank.name)}` stays as it was ({headline(error)})."
            self._refusal = Refusal(key, text, reason)
            return
        index, trail = self.walk.index, self.walk.trail()
        fillings = {**self._machine.fillings, key: filling}
        self._machine = CircuitMachine(self._netlist, self._budget, fillings)
        self.walk = Walk(self._machine, self._seed)
        self._draw_afresh()
        for fork, (outcome, *_) in trail.items():
            self.walk.go_to(fork)
            if self.walk.at_fork and self._can_pick(outcome):
                move = self._machine.moves(self.walk.current)[outcome]
                self.walk.pick(outcome if outcome == BOTH or move.probability else None)
        self.walk.go_to(index)


def _checked_alone(hoq: Hoq, text: str) -> Program | None:
    return hoq.check_cell(read_text(text), hoq.no_definitions().draft(hoq.setting)).subject
