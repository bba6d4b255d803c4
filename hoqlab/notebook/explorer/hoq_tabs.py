"""The list of tabs for a Hoq program, and for an open term."""

from functools import cache

from hoqlab.draw.circuit.miniature import Miniature
from hoqlab.frontend.limits import Budget
from hoqlab.goi.semantics.model import Model
from hoqlab.hoq.circuit.cursor.blanks import Check
from hoqlab.hoq.circuit.unfolding import netlist_of
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.stepper.machine import HoqMachine
from hoqlab.hoq.typecheck.judgements import inference, inferred_terms
from hoqlab.notebook.explorer.branches_tab import BranchesTab
from hoqlab.notebook.explorer.circuit_tab import CircuitTab
from hoqlab.notebook.explorer.diagram_tab import DiagramTab, NetTab
from hoqlab.notebook.explorer.pipes_tab import PipesTab
from hoqlab.notebook.explorer.steps_tab import StepsTab
from hoqlab.notebook.explorer.tabs import Tabs
from hoqlab.notebook.explorer.typing_tab import TypingTab

_MOVES_FOR_A_VIEW = 500_000


def hoq_tabs(
    program: Program,
    budget: Budget,
    first: str,
    seed: int | None = None,
    name: str = "",
    check: Check | None = None,
) -> Tabs:
    """The tabs for a program. `name` is its name, if it is a definition."""
    miniature = cache(lambda: Miniature(program))
    steps = cache(lambda: StepsTab(HoqMachine(program, budget), seed, miniature()))
    model = cache(lambda: Model(program, budget, most_moves=_MOVES_FOR_A_VIEW))
    return Tabs(
        {
            "Circuit": lambda: CircuitTab(netlist_of(program, name), budget, seed, check),
            "Steps": steps,
            "Branches": lambda: BranchesTab(steps()),
            "Typing": lambda: TypingTab(inference(program.derivation, {}), inferred_terms(program)),
            "Diagram": lambda: DiagramTab(model(), miniature()),
            "Pipes": lambda: PipesTab(model()),
        },
        first,
    )


def open_term_tabs(
    program: Program, budget: Budget, first: str, given: int, check: Check | None = None
) -> Tabs:
    """The tabs for an open term, which `program` has under a λ for each of `given` variables."""

    def typing() -> TypingTab:
        root = inference(program.derivation, {})
        for _ in range(given):
            (root,) = root.premises
        return TypingTab(root)

    return Tabs(
        {
            "Circuit": lambda: CircuitTab(netlist_of(program), budget, None, check),
            "Typing": typing,
            "Diagram": lambda: NetTab(Model(program, budget), given),
        },
        first,
    )
