"""The tab Typing: the derivation of a Hoq program."""

from collections.abc import Iterable, Iterator

from hoqlab.draw.backends import markup
from hoqlab.draw.hoq.derivation import ProofView, inferred_blocks, proof_blocks
from hoqlab.hoq.typecheck.judgements import Inference, Proof
from hoqlab.support.pretty import Doc


class TypingTab:
    def __init__(self, root: Inference, inferred: Iterable[tuple[str, Doc]] = ()) -> None:
        self._inferred = list(inferred_blocks(inferred))
        self._view = ProofView(Proof(root))
        self._has_room = True

    def act(self, action: str, argument: str) -> None:
        if action == "fold":
            self._has_room = self._view.toggle(argument)

    def live(self) -> Iterator[str]:
        yield from self._inferred
        yield from proof_blocks(self._view, is_live=True)
        if not self._has_room:
            yield markup.note("There is no room for more. Give this part a cell of its own.")

    def static(self) -> Iterator[str]:
        yield from self._inferred
        yield from proof_blocks(self._view)
