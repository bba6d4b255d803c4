"""A program in the model: its net, its result tree, and what tokens read from that tree.

The result tree, tree(M), is ⟦M⟧ applied to an observer (Def. 5.38). It is a binary tree with a
label on each edge. A path spells the outcomes of the measurements, and then the value. For a fair
coin (Example 5.39), outcome 0 leads to `tt` and outcome 1 to `ff`:

>>> import hoqlab
>>> coin = hoqlab.denote("meas (H (new |0>))")._model
>>> {edge.path: round(edge.label.trace, 9) for edge in coin.edges() if edge.label}
{'00': 0.5, '01': 0.0, '10': 0.0, '11': 0.5}
"""

from collections.abc import Iterator
from functools import cached_property

from hoqlab.frontend.diagnostics import HoqError, Marker, located
from hoqlab.frontend.limits import TOKEN_MOVES, Budget, require_count
from hoqlab.frontend.text import shorten
from hoqlab.goi.machine.krivine import Closure
from hoqlab.goi.net import App, Named, seal
from hoqlab.goi.semantics.interpretation import Nets, interpret
from hoqlab.goi.semantics.observers import observer, value_text
from hoqlab.goi.semantics.outline import Edge, likeliest_first, outline_of
from hoqlab.goi.semantics.result_tree import JumpingSubtree, PlainSubtree, Subtree, TokenRunner
from hoqlab.goi.semantics.tree_sums import Sums, add_up
from hoqlab.goi.semantics.trips import OperationCache, Token, Trip, label_query
from hoqlab.goi.state_names import StateNames
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.types import BIT, is_subtype
from hoqlab.quantum.mixture import Mixture
from hoqlab.support.progress import TooMuchWork

_PATHS, _PATHS_OF_A_LOOP = 8, 4


class Model:
    def __init__(
        self,
        program: Program,
        budget: Budget,
        depth: int | None = None,
        token: Token = "jumping",
        most_moves: int = TOKEN_MOVES,
        nets: Nets | None = None,
    ) -> None:
        if depth is not None:
            require_count("depth", depth, least=0)
        require_count("max_moves", most_moves, least=1)
        if not isinstance(token, str) or token not in ("jumping", "plain"):
            raise HoqError(
                "scope", f"the token is 'jumping' or 'plain', not {shorten(repr(token))}"
            )
        _require_the_papers_calculus(program)
        self.program, self.budget = program, budget
        self.depth, self.token, self.most_moves = depth, token, most_moves
        self.is_bit = is_subtype(program.type, BIT)
        self._nets = nets or Nets()
        self.net = interpret(program, self._nets)
        self.tree = seal(App(Named(None, self.net), observer(program.type)()))
        self.operations = OperationCache(budget)

    def __reduce__(self) -> tuple[object, ...]:
        """The net is built again, since its nodes share the realizers. The sums are kept."""
        arguments = self.program, self.budget, self.depth, self.token, self.most_moves
        return Model, arguments, {"sums": self.sums} if "sums" in vars(self) else None

    def like(self, program: Program, most_moves: int | None = None) -> "Model":
        """The model of another program with the same settings, which shares this one's nets."""
        moves = most_moves or self.most_moves
        return Model(program, self.budget, self.depth, self.token, moves, self._nets)

    @cached_property
    def state_names(self) -> StateNames:
        """The names of the states that the program prepares, and then of the outline's labels."""
        names = self._nets.state_names
        for edge in self.outline:
            if edge.label and edge.weight and edge.label.qubits:
                names.letter(edge.label)
        return names

    def trip(self, path: str, token: Token | None = None, most_moves: int | None = None) -> Trip:
        if not isinstance(path, str) or not path or path.strip("01"):
            raise HoqError(
                "syntax",
                f"a path is one or more of 0 (left) and 1 (right), not {shorten(repr(path))}",
            )
        query, moves = label_query(self.tree, path), most_moves or self.most_moves
        return Trip(query, token or self.token, self.operations, moves)

    @cached_property
    def sums(self) -> Sums:
        return add_up(self._root, self.depth, self.operations.most_mixed_qubits)

    def totals(self) -> dict[str, Mixture]:
        """The sum of the labels, for each printed value."""
        return {
            value_text(self.program.type, tags): total
            for tags, total in sorted(self.sums.by_tags.items())
        }

    def edges(self) -> Iterator[Edge]:
        """The edges, likeliest paths first. Those with no label and no subtree are left out."""
        try:
            root = self._jumping_root()
        except TooMuchWork:
            return iter([Edge("0", tags="0"), Edge("1", tags="1")])
        return likeliest_first(root, self.program, self.depth)

    @cached_property
    def outline(self) -> list[Edge]:
        """The edges that the pictures of the tree are made from."""
        return outline_of(self.edges(), _PATHS_OF_A_LOOP if self.program.is_recursive else _PATHS)

    def _root(self) -> Subtree:
        if self.token == "plain":
            return PlainSubtree(TokenRunner(self.operations, self.most_moves, False), self.tree)
        return self._jumping_root()

    def _jumping_root(self) -> JumpingSubtree:
        runner = TokenRunner(self.operations, self.most_moves, self.program.is_recursive)
        return JumpingSubtree(runner, Closure(self.tree))


def _require_the_papers_calculus(program: Program) -> None:
    if place := program.beyond_paper:
        is_written = place.source[place.span].startswith(("split", "kraus"))
        with located(place.source):
            raise HoqError(
                "type",
                "the paper's model cannot run this program",
                Marker(
                    place.span,
                    f"this {'' if is_written else 'uses `split`, which '}goes beyond the paper",
                ),
                reason="its one token carries one register at a time, which cannot be entangled "
                "with another.",
                hint="Circuit and Steps show what the program does.",
            )
