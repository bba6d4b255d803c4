"""The tab Diagram: a Hoq program's net, and the token that travels it."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import combinations

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.markup import button, div, element
from hoqlab.draw.circuit.miniature import Miniature
from hoqlab.draw.net import adequacy, result_tree
from hoqlab.draw.net.diagram import diagram_blocks, diagram_sources, draw, fits, legend
from hoqlab.draw.net.probabilities import Reduced
from hoqlab.draw.net.token_playback import playback_html
from hoqlab.draw.net.token_story import Story
from hoqlab.draw.slide import playback_buttons, slider
from hoqlab.goi.folding.boxes import Folding, Level
from hoqlab.goi.folding.folded_trip import FoldedTrip, fold_trip
from hoqlab.goi.folding.open_boxes import MOST_BOXES, OpenBoxes
from hoqlab.goi.semantics.model import Model
from hoqlab.goi.semantics.outline import heaviest_first
from hoqlab.goi.semantics.routes import likeliest_path
from hoqlab.goi.semantics.trips import Token

_LEVELS = {"close": Level.CLOSED, "open": Level.RULE, "nodes": Level.NODES}
_MOST_MOVES = 40_000
"""The most moves of a trip that the tab shows."""
_WHEREABOUTS = (
    'Its address, <code class="hoq-address"></code>, names the pipe that it is in. Its copies, '
    '<code class="hoq-copies"></code>, say which copy it is in of each <code>!</code> box around '
    "it."
)


class NetTab:
    """The net with no token. An open term has only this, since it cannot be run."""

    def __init__(self, model: Model, given: int = 0) -> None:
        self._open_boxes = OpenBoxes(model.tree, given, fits=fits)
        self._has_room = True

    def act(self, action: str, argument: str) -> None:
        if action in _LEVELS:
            self._has_room = self._open_boxes.change(argument, _LEVELS[action])

    def live(self) -> Iterator[str]:
        yield self._canvas(markup.zoomable(draw(self._open_boxes.folding).scene))

    def static(self) -> Iterator[str]:
        return diagram_blocks(self._open_boxes)

    def _canvas(self, picture_html: str) -> str:
        full = f"That would take more than {MOST_BOXES} boxes. Close some others first."
        note = "" if self._has_room else markup.note(full)
        hints = markup.hint(
            "Click a box to open or close it, and point at a wire for its type. "
            f"{legend(self._open_boxes)}"
        )
        sources = diagram_sources(self._open_boxes.folding)
        return div("hoq-canvas", note, picture_html, div("hoq-told"), sources, hints)


class DiagramTab(NetTab):
    """The net beside tree(M). The user picks an edge, and its token fetches the edge's label."""

    def __init__(self, model: Model, miniature: Miniature) -> None:
        self._written = Reduced(model), miniature
        self._token: Token = "jumping"
        self._has_fetched_all = False
        self._show(*self._written)

    def _show(self, reduced: Reduced, miniature: Miniature) -> None:
        """Start on the program as it is written, or on the one that measures what that drops."""
        super().__init__(model := reduced.model)
        self._model, self._reduced, self._miniature = model, reduced, miniature
        self._is_measured = reduced is not self._written[0]
        self._edges = model.outline
        self._path = likeliest_path(model, adequacy.likeliest_value(reduced))
        self._labelled_paths = {edge.path for edge in self._edges if self._has_fetched_all}

        @lru_cache(maxsize=1)
        def travel(path: str, token: Token, shown: Folding) -> FoldedTrip:
            return fold_trip(model.trip(path, token, _MOST_MOVES), shown)

        self._travel = travel

    def act(self, action: str, argument: str) -> None:
        if action == "edge" and any(edge.path == argument for edge in self._edges):
            self._path = argument
        elif action == "token":
            self._token = "plain" if self._token == "jumping" else "jumping"
        elif action == "arrive" and self._folded_trip().end:
            self._labelled_paths.add(self._path)
        elif action == "measure" and self._is_measured:
            self._show(*self._written)
        elif action == "measure" and (measured := self._reduced.measured):
            self._show(measured, Miniature(measured.model.program))
        elif action == "fetch":
            self._has_fetched_all = True
            self._labelled_paths = {edge.path for edge in self._edges}
        super().act(action, argument)

    def live(self) -> Iterator[str]:
        shown, trip = self._open_boxes.folding, self._folded_trip()
        drawn = draw(shown)
        controls = [
            *playback_buttons(True, False, "Move token"),
            button("Next quantum operation", "fork"),
            markup.switch("Every move", "moves", False),
            slider(0, 0, ""),
        ]
        yield element("div", "".join(controls), "hoq-controls", data_local=True)
        yield element("div", "", "hoq-said hoq-sentence", aria_live="polite")
        edge = next(edge for edge in self._edges if edge.path == self._path)
        outcomes = edge.path.removesuffix(edge.tags) if edge.label else None
        circuit = self._miniature.for_the_token(outcomes)
        edges = self._tree(self._path, self._labelled_paths)
        key = f"{self._path} {self._token}{' measured' * self._is_measured}"
        story = Story(trip, shown, self._path, self._model.state_names)
        carried = div("hoq-loads", playback_html(trip, shown, drawn, story, key))
        more = div(
            "hoq-more",
            element("div", _WHEREABOUTS, "hoq-aside hoq-whereabouts", hidden=True),
            div(
                "hoq-controls hoq-options",
                markup.switch("Plain token, with no jumps", "token", self._token == "plain"),
                button("Fetch every label", "fetch"),
            ),
            element(
                "div",
                self._sums(self._labelled_paths),
                "hoq-fetched",
                data_program=self.program_name,
                data_chosen=self._path,
                data_summed=" ".join(self._summed_paths()),
                data_arrives=bool(trip.end),
            ),
        )
        canvas = self._canvas(markup.zoomable(drawn.scene))
        yield div("hoq-stage", circuit, canvas, div("hoq-token-panel", edges, carried, more))
        if trip.end is None and self._token == "plain":
            yield markup.note(
                "The plain token takes no short cuts, and is far too slow for this program. The "
                "jumping token picks up the same operations."
            )

    def static(self) -> Iterator[str]:
        trail = {leg.wire for stop in self._folded_trip().stops for leg in stop.legs}
        picture = markup.diagram(draw(self._open_boxes.folding, trail).scene)
        yield div("hoq-row hoq-top", picture, result_tree.column_html(self._model, self._path))
        yield markup.aside(
            f"The thick wires are those that the token for edge {self._path} takes. "
            f"{legend(self._open_boxes)}"
        )
        yield self._written[0].html(self._is_measured)

    def _folded_trip(self) -> FoldedTrip:
        return self._travel(self._path, self._token, self._open_boxes.folding)

    @property
    def program_name(self) -> str:
        return "measured" if self._is_measured else "written"

    def fetched_parts(self) -> Iterator[tuple[str, str]]:
        """The parts of the view that fetching labels changes, named as a recording's player asks.

        Labels may be fetched in any order, which would be too many whole frames.
        """
        name, summed = self.program_name, self._summed_paths()
        paths = [edge.path for edge in self._edges]
        for chosen in paths:
            yield f"{name} tree {chosen}", self._tree(chosen, paths)
        yield f"{name} sums ", self._sums([path for path in paths if path not in summed][:1])
        for count in range(1, len(summed) + 1):
            for some in combinations(summed, count):
                yield f"{name} sums {' '.join(some)}", self._sums(some)
        yield f"{name} sums all", self._sums(paths)

    def _summed_paths(self) -> list[str]:
        return [edge.path for edge in heaviest_first(self._edges)]

    def _tree(self, chosen: str, labelled: Collection[str]) -> str:
        tree = markup.diagram(result_tree.edges_scene(self._edges, chosen, labelled), is_live=True)
        return div("hoq-edges", markup.aside("tree(M): pick an edge"), tree)

    def _sums(self, labelled: Collection[str]) -> str:
        fetched = [edge for edge in self._edges if edge.path in labelled]
        sums = adequacy.progress_html(self._reduced, fetched) if fetched else ""
        return sums + self._written[0].html(self._is_measured, is_live=True, has_table=not fetched)
