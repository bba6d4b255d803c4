"""The tab Branches: the reduction tree of a Hoq program."""

from collections.abc import Iterator

from hoqlab.draw.backends import markup
from hoqlab.draw.hoq.bounds import bounds_scene
from hoqlab.draw.hoq.reduction_tree import TreeView, tree_html
from hoqlab.hoq.stepper.bounds import Bounds
from hoqlab.hoq.stepper.reduction_tree import ReductionTree
from hoqlab.notebook.explorer.steps_tab import StepsTab
from hoqlab.quantum.notation import real


class BranchesTab:
    def __init__(self, steps: StepsTab) -> None:
        self._steps = steps
        self._tree = ReductionTree(steps.machine)
        self._bounds = Bounds(steps.machine) if steps.machine.program.is_recursive else None
        self._listed: set[str] = set()
        """The nodes whose steps are listed, each named by the outcomes that lead to it."""
        self._has_room = True
        if self._bounds:
            self._bounds.extend()

    def act(self, action: str, argument: str) -> str | None:
        outcomes, _, index = argument.partition(":")
        node = self._tree.nodes.get(outcomes)
        if action == "visit" and node:
            self._steps.walk.follow(self._tree.forks(node), int(index))
            return "Steps"
        if action == "unfold" and node:
            self._has_room = self._tree.unfold(node)
        elif action == "further":
            likeliest = sorted(self._tree.frontier(), key=lambda each: -each.last.path.probability)
            self._has_room = all(map(self._tree.unfold, likeliest[:8]))
            if self._bounds:
                self._bounds.extend(most_rises=2)
        elif action == "list":
            self._listed ^= {outcomes}
        elif action == "paper":
            self._steps.act(action, argument)
        return None

    def live(self) -> Iterator[str]:
        further = markup.button("Unfold further", "further") if self._tree.frontier() else ""
        paper = self._steps.paper_switch()
        yield markup.div("hoq-controls", further, paper)
        yield from self._blocks(is_live=True)
        if not self._has_room:
            yield markup.note("There is no room for more. The Steps tab can go on down any branch.")
        yield markup.hint(
            "The thick line is the path taken in Steps. Click a node to go there, or a dashed one "
            "to unfold it."
        )

    def static(self) -> Iterator[str]:
        return self._blocks(is_live=False)

    def _blocks(self, is_live: bool) -> Iterator[str]:
        path = self._steps.walk.current.path.outcomes
        self._tree.reveal(path)
        as_in_paper = self._steps.presenter.as_in_paper
        view = TreeView(self._tree, as_in_paper, path if is_live else None, self._listed)
        plot = markup.picture(bounds_scene(self._bounds)) if self._bounds else ""
        yield markup.div("hoq-row hoq-top hoq-figure", tree_html(view, is_live), plot)
        if mass := sum(node.last.path.probability for node in self._tree.frontier()):
            yield markup.aside(f"The unfinished branches hold probability {real(mass)}.")
