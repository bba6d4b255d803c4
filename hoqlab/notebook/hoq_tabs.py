"""The tabs Steps, Branches and Typing for a Hoq program."""

from collections.abc import Iterator
from functools import cache

from hoqlab.draw import markup
from hoqlab.draw.bounds import bounds_scene
from hoqlab.draw.proof import ProofView, proof_blocks
from hoqlab.draw.run import run_blocks
from hoqlab.draw.slide import slide_blocks
from hoqlab.draw.steps import Presenter
from hoqlab.draw.tree import TreeView, tree_html
from hoqlab.goi.model import Model
from hoqlab.hoq.bounds import Bounds
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.moments import HoqMachine, Moment, run_of
from hoqlab.hoq.proof import Inference, Proof, inference
from hoqlab.hoq.tree import ReductionTree
from hoqlab.notebook.model_tabs import DiagramTab, NetTab, PipesTab
from hoqlab.notebook.tabs import Tabs
from hoqlab.notebook.walk_tab import WalkTab
from hoqlab.quantum.notation import real
from hoqlab.source.limits import Budget
from hoqlab.source.stepping import Walk

_STATIC_STEPS = 60
_MOVES_FOR_A_VIEW = 500_000
_PAPER = "The paper's ρ and weights"


def hoq_tabs(program: Program, budget: Budget, first: str, seed: int | None = None) -> Tabs:
    steps = cache(lambda: StepsTab(HoqMachine(program, budget), seed))
    model = cache(lambda: Model(program, budget, most_moves=_MOVES_FOR_A_VIEW))
    return Tabs(
        {
            "Steps": steps,
            "Branches": lambda: BranchesTab(steps()),
            "Typing": lambda: TypingTab(inference(program.derivation, {})),
            "Diagram": lambda: DiagramTab(model()),
            "Pipes": lambda: PipesTab(model()),
        },
        first,
    )


def open_term_tabs(program: Program, budget: Budget, first: str, given: int) -> Tabs:
    """The program is the open term under one λ for each of its `given` free variables."""

    def typing() -> TypingTab:
        root = inference(program.derivation, {})
        for _ in range(given):
            (root,) = root.premises
        return TypingTab(root)

    return Tabs({"Typing": typing, "Diagram": lambda: NetTab(Model(program, budget), given)}, first)


class StepsTab(WalkTab[Moment]):
    def __init__(self, machine: HoqMachine, seed: int | None) -> None:
        super().__init__(Walk(machine, seed))
        self.machine = machine
        self.presenter = Presenter(machine)

    def act(self, action: str, argument: str) -> str | None:
        self.presenter.as_in_paper ^= action == "paper"
        return super().act(action, argument)

    def live(self) -> Iterator[str]:
        switches = markup.switch("Quantum steps only", "notable", self.notable_only)
        switches += markup.switch(_PAPER, "paper", self.presenter.as_in_paper)
        return slide_blocks(
            self.walk, self.presenter.slide(self.walk.current), switches, forks=True
        )

    def static(self) -> Iterator[str]:
        """The run from its start or, far into a long one, from where the walk stands."""
        now = self.walk.current
        first = now if now.steps > _STATIC_STEPS else None
        # A presenter of its own, lest names that only this view shows leave gaps in the live one.
        yield from run_blocks(run_of(self.machine, now.path.outcomes, _STATIC_STEPS, first))


class BranchesTab:
    def __init__(self, steps: StepsTab) -> None:
        self._steps = steps
        self._tree = ReductionTree(steps.machine)
        self._bounds = Bounds(steps.machine) if steps.machine.program.is_recursive else None
        self._listed: set[str] = set()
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
        paper = markup.switch(_PAPER, "paper", self._steps.presenter.as_in_paper)
        yield markup.div("hoq-controls", further, paper)
        yield from self._blocks(is_live=True)
        if not self._has_room:
            yield markup.note("There is no room for more. The Steps tab can go on down any branch.")
        yield markup.aside(
            "The thick line is the path taken in Steps. Click a node to go there, or a dashed one "
            "to unfold it."
        )

    def static(self) -> Iterator[str]:
        return self._blocks(is_live=False)

    def _blocks(self, is_live: bool) -> Iterator[str]:
        path = self._steps.walk.current.path.outcomes
        self._tree.reveal(path)
        view = TreeView(
            self._tree, self._steps.presenter.as_in_paper, path if is_live else None, self._listed
        )
        plot = markup.picture(bounds_scene(self._bounds)) if self._bounds else ""
        yield markup.div("hoq-row hoq-top", tree_html(view, is_live), plot)
        if mass := sum(node.last.path.probability for node in self._tree.frontier()):
            yield markup.aside(f"The unfinished branches hold probability {real(mass)}.")


class TypingTab:
    def __init__(self, root: Inference) -> None:
        self._view = ProofView(Proof(root))
        self._has_room = True

    def act(self, action: str, argument: str) -> str | None:
        if action == "fold":
            self._has_room = self._view.toggle(argument)
        return None

    def live(self) -> Iterator[str]:
        yield from proof_blocks(self._view, is_live=True)
        if not self._has_room:
            yield markup.note("There is no room for more. Give this part a cell of its own.")

    def static(self) -> Iterator[str]:
        return proof_blocks(self._view)
