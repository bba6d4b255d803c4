"""A snapshot of a Hoq run as a slide: its term, its states, and its choices."""

from collections.abc import Iterator
from html import escape

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.markup import div
from hoqlab.draw.hoq import narration
from hoqlab.draw.hoq.store import StoreView
from hoqlab.draw.quantum import states
from hoqlab.draw.quantum.density import thumbnail
from hoqlab.draw.slide import Choice, LastStep, Slide
from hoqlab.frontend.diagnostics import headline
from hoqlab.frontend.stepping import Move
from hoqlab.frontend.text import counted
from hoqlab.hoq.printer import Style, to_doc
from hoqlab.hoq.stepper.highlight import marked_doc
from hoqlab.hoq.stepper.machine import HoqMachine, Snapshot
from hoqlab.hoq.terms import New
from hoqlab.quantum.notation import real, subscript
from hoqlab.quantum.register import Register
from hoqlab.support.pretty import Doc, as_text, tagged

_MOST_CARDS = 4


class SlideMaker:
    """Names each state ρ₁, ρ₂, … when it is first shown, and keeps to that name."""

    def __init__(self, machine: HoqMachine) -> None:
        self._machine = machine
        self.numbers: dict[object, int] = {}
        self.as_in_paper = False
        """Whether states keep their trace, and weights are shown."""

    def name(self, register: Register) -> str:
        if self._machine.program.beyond_paper:  # Its `new ρ` is only a recipe, and has no card.
            return as_text(to_doc(New(register), Style(for_reading=True))).removeprefix("new ")
        number = self.numbers.setdefault(self._machine.identity(register), len(self.numbers) + 1)
        return f"ρ{subscript(number)}"

    def term(
        self, snapshot: Snapshot, most_nodes: int = 160, shows_last_step: bool = True
    ) -> tuple[Doc, list[Register]]:
        """The term to show, and the states that it names, in order."""
        shown: list[Register] = []

        def state_name(register: Register) -> Doc:
            shown.append(register)
            return tagged("state-name", self.name(register))

        if store := self.store(snapshot):
            return marked_doc(snapshot, self.name, most_nodes, shows_last_step, store.qubit), []
        doc = marked_doc(snapshot, state_name, most_nodes, shows_last_step)
        return doc, list(dict.fromkeys(shown))

    def store(self, snapshot: Snapshot) -> StoreView | None:
        store = snapshot.path.position.store
        return StoreView(snapshot, store) if store else None

    def last_step(self, snapshot: Snapshot) -> LastStep | None:
        if not (snapshot.before and (reduction := snapshot.reduction)):
            return None
        sentence = narration.sentence(snapshot.before.focus, reduction, self.name)
        weight = None if snapshot.path.position.store else real(reduction.weight)
        return LastStep(reduction.rule, narration.form_of(reduction), weight, sentence)

    def slide(self, snapshot: Snapshot) -> Slide:
        last, moves = self.last_step(snapshot), self._machine.moves(snapshot)
        term, shown = self.term(snapshot)
        choices = [self._choice(*each) for each in enumerate(moves)] if len(moves) == 2 else []
        next_step = self._next_step(snapshot, moves)
        if self.as_in_paper:
            next_step += f" The weight so far is {real(snapshot.path.weight)}."
        cards = store.cards() if (store := self.store(snapshot)) else self.cards(snapshot, shown)
        return Slide(term, last, next_step, choices, "".join(cards))

    def _next_step(self, snapshot: Snapshot, moves: list[Move[Snapshot]]) -> str:
        if len(moves) == 2:
            return "A measurement. Choose its outcome:"
        if moves and (reduction := moves[0].after.reduction):
            return f"Rule ({reduction.rule}) applies to the underlined part."
        if error := self._machine.limit_error(snapshot):
            return f"The run cannot go on ({headline(error)})."
        return "This is a value: the run has ended."

    def _choice(self, outcome: int, move: Move[Snapshot]) -> Choice:
        reduction = move.after.reduction
        assert reduction is not None
        preview = markup.aside(f"label {real(reduction.weight)}") if self.as_in_paper else ""
        if (rest := reduction.made) and move.probability:
            preview += div("hoq-aside", "leaves ", states.summary_html(rest, 4))
            preview += markup.picture(thumbnail(rest.density())) if rest.qubits <= 3 else ""
        if (store := self.store(move.after)) and move.probability:
            preview += "".join(div("hoq-aside", "leaves ", escape(x)) for x in store.lines())
        return Choice(("tt", "ff")[outcome], move.probability, preview)

    def cards(self, snapshot: Snapshot, shown: list[Register]) -> Iterator[str]:
        """A card for each state in the term. The one that was just made comes first."""
        made = snapshot.reduction.made if snapshot.reduction else None
        others = [register for register in shown if register is not made]
        is_alone = len(others) + (made is not None) == 1
        if made and snapshot.before and snapshot.reduction:
            equation = narration.equation(snapshot.before.focus, snapshot.reduction, self.name)
            if not self.as_in_paper and snapshot.reduction.rule in narration.OUTCOMES:
                equation += ", normalised"
            yield div("hoq-card hoq-fresh", self._card(made, f" = {equation}", is_alone))
        room = _MOST_CARDS if all(each.qubits <= 3 for each in shown) else 1
        for register in others[:room]:
            yield div("hoq-card", self._card(register, "", is_alone))
        if len(others) > room:
            yield markup.aside(f"{counted(len(others) - room, 'more state')} not shown.")
        if any(register.qubits > 1 for register in shown):
            yield markup.aside(f"Qubit 1 is leftmost. {states.cards_key(shown)}")

    def _card(self, register: Register, equation: str, is_alone: bool) -> str:
        title = f"<b>{self.name(register)}</b>{escape(equation)}"
        if self.as_in_paper:
            title += f", trace {real(register.trace)}"
        scale = register.trace if self.as_in_paper else 1
        return div("", title) + states.card_html(register, is_alone, scale)
