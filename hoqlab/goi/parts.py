"""Where a piece of a program's net comes from."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from hoqlab.goi.net import Node
from hoqlab.hoq.derivation import Derivation
from hoqlab.source.text import Source


@dataclass(eq=False, repr=False)
class Part:
    """⟦M⟧ for one step of a typing derivation: the nodes that its rule adds, and its premises'."""

    derivation: Derivation
    source: Source
    parent: "Part | None"
    root: Node = field(init=False)
    premises: list["Part"] = field(default_factory=list)
    is_quantum: bool = False
    """Whether a Q combinator is in it."""

    @property
    def text(self) -> str:
        return self.source[self.derivation.span]

    def own_nodes(self) -> Iterator[Node]:
        pending = [self.root]
        while pending:
            yield (node := pending.pop())
            pending += [child for child in node.children if child.origin is self]
