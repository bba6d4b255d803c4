"""Which function draws which object, in each form. `support.display` looks them up here.

All but the results' painters are imported when they are first needed, for a quick start.
"""

from collections.abc import Callable, Iterable
from importlib.util import find_spec
from typing import Any

from hoqlab.draw.backends import markup, printed
from hoqlab.draw.backends.svg import to_svg
from hoqlab.draw.backends.tikz import to_tikz
from hoqlab.draw.companions.parts import Part, scene_of
from hoqlab.draw.hoq import results
from hoqlab.draw.quantum import states
from hoqlab.draw.scene import Scene
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.quantum.register import Register
from hoqlab.support.display import Displayed, register, register_later


def _register_picture(
    subject: type,
    scene: Callable[[Any], Scene],
    blocks: Callable[[Any], Iterable[str]],
    text: Callable[[Any], str],
    **other_forms: Callable[[Any], object],
) -> None:
    def figure(shown: Any) -> object:
        if not find_spec("matplotlib"):
            raise HoqError(
                "limit",
                "a figure, a PNG or a PDF needs matplotlib, which is not here",
                reason="A site that runs in the browser does not have it.",
                hint="use `.svg()`, or save to a name that ends in `.svg` or `.tikz`.",
            )
        from hoqlab.draw.backends.figure import to_figure

        return to_figure(scene(shown))

    def tikz(shown: Any) -> str:
        return to_tikz(scene(shown))

    register(subject, figure=figure, tikz=tikz, latex=tikz, svg=lambda shown: to_svg(scene(shown)))
    register(subject, html=lambda shown: markup.page(blocks(shown)), text=text, **other_forms)


def register_all() -> None:
    register(Displayed, bundle=lambda shown: printed.bundle(shown._repr_html_(), repr(shown)))
    _register_picture(
        Register, states.state_scene, lambda rho: [states.state_html(rho)], states.state_text
    )
    _register_picture(
        Evaluation, results.evaluation_scene, results.evaluation_blocks, results.evaluation_text
    )
    register_later("hoqlab.hoq.circuit", _register_circuits)
    register_later("hoqlab.hoq.stepper", _register_steps)
    register_later("hoqlab.hoq.typecheck", _register_derivations)
    register_later("hoqlab.goi", _register_the_model)
    register_later("hoqlab.goi.algebra", _register_the_algebra)
    register_later("hoqlab.lambda_s", _register_lambda_s)
    register_later("hoqlab.rpi", _register_rpi)
    register_later("hoqlab.exercises", _register_exercises)
    register_later("hoqlab.draw.line_plot", _register_plots)


def _register_output(
    subject: type, blocks: Callable[[Any], Iterable[str]], text: Callable[[Any], str]
) -> None:
    register(subject, blocks=blocks, html=lambda shown: markup.page(blocks(shown)), text=text)


def _register_companion(
    subject: type, parts: Callable[[Any], Iterable[Part]], text: Callable[[Any], str]
) -> None:
    def blocks(shown: Any) -> Iterable[str]:
        return (part.html for part in parts(shown))

    _register_picture(subject, lambda shown: scene_of(parts(shown)), blocks, text)
    register(subject, blocks=blocks)


def _register_lambda_s() -> None:
    from hoqlab.draw.companions import lambda_s_results, lambda_s_steps
    from hoqlab.lambda_s.evaluation import Evaluation
    from hoqlab.lambda_s.terms import Program

    _register_companion(
        Evaluation, lambda_s_results.evaluation_parts, lambda_s_results.evaluation_text
    )
    register(Program, slides=lambda_s_steps.RewritesView)


def _register_rpi() -> None:
    from hoqlab.draw.companions import rpi_paths, rpi_results
    from hoqlab.rpi.evaluation import Evaluation
    from hoqlab.rpi.paths import Paths

    _register_companion(Evaluation, rpi_results.evaluation_parts, rpi_results.evaluation_text)
    register(Paths, slides=rpi_paths.PathsView)


def _register_exercises() -> None:
    from hoqlab.draw import verdicts
    from hoqlab.exercises.equivalence import Counterexample, Equivalence
    from hoqlab.exercises.verdict import Verdict

    _register_output(Verdict, verdicts.verdict_blocks, verdicts.verdict_text)
    _register_output(Equivalence, verdicts.equivalence_blocks, verdicts.equivalence_text)
    _register_output(Counterexample, verdicts.counterexample_blocks, verdicts.counterexample_text)


def _register_plots() -> None:
    from hoqlab.draw.line_plot import LinePlot, plot_scene, plot_text

    _register_picture(
        LinePlot, plot_scene, lambda plot: [markup.diagram(plot_scene(plot))], plot_text
    )


def _register_circuits() -> None:
    from hoqlab.draw.circuit.layout import circuit_tikz, layout_of
    from hoqlab.draw.circuit.quantikz import to_quantikz
    from hoqlab.draw.circuit.text import circuit_text
    from hoqlab.exchange.export.lowering import dynamic_circuit
    from hoqlab.exchange.export.qasm import qasm_of
    from hoqlab.exchange.export.qiskit_circuit import qiskit_circuit_of
    from hoqlab.hoq.circuit.circuit import CircuitView

    _register_picture(
        CircuitView,
        lambda shown: layout_of(shown).scene(),
        lambda shown: layout_of(shown).blocks(),
        text=lambda shown: circuit_text(shown.netlist),
        latex=lambda shown: circuit_tikz(shown) if shown.is_plugged else to_quantikz(shown.netlist),
        tikz=circuit_tikz,
        qasm=lambda shown: qasm_of(dynamic_circuit(shown.netlist)),
        qiskit=lambda shown: qiskit_circuit_of(dynamic_circuit(shown.netlist)),
    )


def _register_steps() -> None:
    from hoqlab.draw.hoq import reduction_tree, run
    from hoqlab.hoq.stepper.machine import Run
    from hoqlab.hoq.stepper.reduction_tree import ReductionTree

    _register_picture(Run, run.run_scene, run.run_blocks, run.run_text, latex=run.run_latex)
    _register_picture(
        ReductionTree,
        lambda shown: reduction_tree.tree_scene(reduction_tree.TreeView(shown)),
        lambda shown: [reduction_tree.tree_html(reduction_tree.TreeView(shown))],
        text=lambda shown: reduction_tree.tree_text(reduction_tree.TreeView(shown)),
        graphviz=lambda shown: reduction_tree.tree_digraph(reduction_tree.TreeView(shown)),
    )


def _register_derivations() -> None:
    from hoqlab.draw.hoq.derivation import ProofView, proof_blocks
    from hoqlab.hoq.typecheck.judgements import Proof

    _register_picture(
        Proof,
        lambda proof: ProofView(proof).scene(),
        lambda proof: proof_blocks(ProofView(proof)),
        text=lambda proof: ProofView(proof).text(),
        latex=lambda proof: ProofView(proof).latex(),
    )


def _register_the_algebra() -> None:
    from hoqlab.draw.algebra import pipes, string_diagrams
    from hoqlab.goi.algebra.pipings import NamedDiagram, PipeDiagram, Piping
    from hoqlab.goi.algebra.string_diagrams import string_diagram_of

    def named_diagram(shown: NamedDiagram | Piping) -> NamedDiagram:
        if isinstance(shown, NamedDiagram):
            return shown
        return NamedDiagram(string_diagram_of(shown._net), repr(shown))

    for subject in (NamedDiagram, Piping):
        _register_picture(
            subject,
            lambda shown: string_diagrams.strings_scene(named_diagram(shown).strings),
            lambda shown: string_diagrams.strings_blocks(*named_diagram(shown)),
            text=lambda shown: named_diagram(shown).name,
            graphviz=lambda shown: string_diagrams.strings_digraph(named_diagram(shown).strings),
        )
    _register_picture(
        PipeDiagram,
        lambda probe: pipes.pipes_scene(*probe),
        lambda probe: pipes.pipes_blocks(*probe),
        text=lambda probe: pipes.pipes_scene(*probe).description,
    )


def _register_the_model() -> None:
    from hoqlab.draw.net import adequacy, diagram, result_tree
    from hoqlab.draw.net.program_pipes import ProgramPiping
    from hoqlab.goi.denotation import ProgramPipes, Tree
    from hoqlab.goi.folding.open_boxes import OpenBoxes
    from hoqlab.goi.semantics.model import Model

    _register_picture(
        OpenBoxes,
        lambda open_boxes: diagram.draw(open_boxes.folding).scene,
        diagram.diagram_blocks,
        text=lambda open_boxes: f"A diagram of {len(open_boxes.folding.boxes)} boxes.",
        graphviz=lambda open_boxes: diagram.net_digraph(open_boxes.folding),
    )
    _register_picture(
        ProgramPipes,
        lambda shown: ProgramPiping(shown.model).scene(),
        lambda shown: ProgramPiping(shown.model).blocks(),
        text=lambda shown: ProgramPiping(shown.model).text(),
    )
    _register_picture(
        Tree,
        lambda shown: result_tree.edges_scene(shown._model.outline),
        lambda shown: [markup.diagram(result_tree.edges_scene(shown._model.outline))],
        text=lambda shown: result_tree.edges_text(shown._model),
        graphviz=lambda shown: result_tree.edges_digraph(shown._model),
    )
    _register_picture(
        Model,
        adequacy.adequacy_scene,
        adequacy.denotation_blocks,
        text=adequacy.adequacy_text,
        graphviz=result_tree.edges_digraph,
    )
