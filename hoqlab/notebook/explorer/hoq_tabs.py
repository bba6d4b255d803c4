"""The list of tabs for a Hoq program, and for an open term."""

from functools import cache

from hoqlab.goi.semantics.model import Model
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.stepper.machine import HoqMachine
from hoqlab.hoq.typecheck.judgements import inference
from hoqlab.notebook.explorer.branches_tab import BranchesTab
from hoqlab.notebook.explorer.diagram_tab import DiagramTab, NetTab
from hoqlab.notebook.explorer.pipes_tab import PipesTab
from hoqlab.notebook.explorer.steps_tab import StepsTab
from hoqlab.notebook.explorer.tabs import Tabs
from hoqlab.notebook.explorer.typing_tab import TypingTab
from hoqlab.source.limits import Budget

_MOVES_FOR_A_VIEW = 500_000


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
