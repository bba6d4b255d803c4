"""The store beside a term: a card for each factor, whose qubits have one colour in both."""

from collections.abc import Iterator, Mapping
from html import escape

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.markup import div, element
from hoqlab.draw.hoq.narration import qubits_text
from hoqlab.draw.quantum import states
from hoqlab.frontend.text import counted
from hoqlab.hoq.printer import qubit_name
from hoqlab.hoq.stepper.closures import entangled_functions, holders
from hoqlab.hoq.stepper.machine import Snapshot
from hoqlab.quantum.register import Register
from hoqlab.quantum.store.factor import Factor, Name
from hoqlab.quantum.store.store import Store
from hoqlab.support.pretty import Doc, tagged

_MOST_CARDS, _COLOURS, _MOST_MIXED_ON_A_CARD = 4, 4, 8
_POINTED = "outline: 2px solid var(--hoq-orange); outline-offset: 1px;"


class StoreView:
    def __init__(self, snapshot: Snapshot, store: Store) -> None:
        self._position, self._store = snapshot.path.position, store
        self._factors = sorted(store.factors, key=lambda factor: min(factor.named))
        self._colours = {factor: index % _COLOURS for index, factor in enumerate(self._factors)}
        before = snapshot.before and snapshot.before.store
        has_acted = snapshot.reduction and snapshot.reduction.store
        self._fresh = store.factors_since(before) if has_acted else []

    def qubit(self, name: Name) -> Doc:
        return tagged(self._classes(name), qubit_name(name))

    def _classes(self, name: Name) -> str:
        return f"name hoq-name-{name} hoq-factor-{self._colours[self._store.by_name[name]]}"

    def lines(self) -> list[str]:
        """A line of text for each factor that the last step has changed."""
        return [
            f"{' '.join(map(qubit_name, sorted(each.named)))}: "
            + (states.state_summary(state) if (state := self._state_of(each)) else "mixed")
            for each in self._fresh[:_MOST_CARDS]
        ]

    def cards(self) -> Iterator[str]:
        if not self._factors:
            yield markup.aside("The store is empty: the term holds no prepared qubit.")
            return
        room = _MOST_CARDS if all(len(each.named) <= 3 for each in self._factors) else 2
        chosen = sorted(self._factors, key=lambda each: each not in self._fresh)[:room]
        shown, held_by = [each for each in self._factors if each in chosen], holders(self._position)
        yield div("hoq-store-title", "<b>The store</b>")
        for factor in shown:
            card = self._card(factor, held_by, is_alone=len(shown) == 1)
            yield div("hoq-card" + " hoq-fresh" * (factor in self._fresh), card)
        if more := len(self._factors) - len(shown):
            yield markup.aside(f"{counted(more, 'more independent state')} not shown.")
        yield markup.aside(
            "Each card is independent of the others. " * (len(shown) > 1)
            + states.cards_key(filter(None, map(self._state_of, shown)))
        )
        # Pointing at a name marks it in the term and on its card, with no script and no kernel.
        classes = [f".hoq-name-{name}" for factor in shown for name in factor.named]
        selectors = ", ".join(f".hoq-slide:has({each}:hover) {each}" for each in classes)
        yield element("style", f"{selectors} {{ {_POINTED} }}")

    def _state_of(self, factor: Factor) -> Register | None:
        """The factor's state with its qubits in the order of their names, if it is small."""
        if None in factor.names and len(factor.named) > _MOST_MIXED_ON_A_CARD:
            return None
        return self._store.state_of(sorted(factor.named))

    def _card(self, factor: Factor, held_by: Mapping[Name, int], is_alone: bool) -> str:
        names = sorted(factor.named)
        chips = (element("span", qubit_name(n), f"hoq-{self._classes(n)}") for n in names)
        title = div("", " ".join(chips))
        if (state := self._state_of(factor)) is None:
            return title + markup.aside("A mixed state, which is too large to draw.")
        card = states.card_html(state, is_alone, names=list(map(qubit_name, names)))
        if len(functions := entangled_functions(self._store, factor, held_by)) > 1:
            first, *others = map(qubits_text, functions)
            said = f"One function holds {first}" + "".join(f", and another {x}" for x in others)
            card += div("hoq-holders", escape(f"{said}. So the functions are entangled."))
        return title + card
