"""Fills in the display hook, so that the mathematics never imports the drawing."""

from collections.abc import Callable, Iterable
from typing import Any

from hoqlab.draw import adequacy, markup, result_tree, results, run, states, tree
from hoqlab.draw.proof import ProofView, proof_blocks
from hoqlab.draw.scene import Scene
from hoqlab.draw.svg import to_svg
from hoqlab.draw.tikz import to_tikz
from hoqlab.goi.denotation import Tree
from hoqlab.goi.model import Model
from hoqlab.hoq.evaluation import Evaluation
from hoqlab.hoq.moments import Run
from hoqlab.hoq.proof import Proof
from hoqlab.hoq.tree import ReductionTree
from hoqlab.quantum.register import Register
from hoqlab.source.display import register


def _paints(
    subject: type,
    scene: Callable[[Any], Scene],
    blocks: Callable[[Any], Iterable[str]],
    **other_forms: Callable[[Any], object],
) -> None:
    def figure(shown: Any) -> object:
        from hoqlab.draw.figure import to_figure

        return to_figure(scene(shown))

    def tikz(shown: Any) -> str:
        return to_tikz(scene(shown))

    register(subject, figure=figure, tikz=tikz, latex=tikz, svg=lambda shown: to_svg(scene(shown)))
    register(subject, html=lambda shown: markup.page(blocks(shown)), **other_forms)


def register_all() -> None:
    _paints(
        Register,
        states.state_scene,
        lambda state: [states.state_html(state)],
        text=states.state_text,
    )
    _paints(
        Evaluation,
        results.evaluation_scene,
        results.evaluation_blocks,
        text=results.evaluation_text,
    )
    _paints(Run, run.run_scene, run.run_blocks, text=run.run_text, latex=run.run_latex)
    _paints(
        ReductionTree,
        lambda shown: tree.tree_scene(tree.TreeView(shown)),
        lambda shown: [tree.tree_html(tree.TreeView(shown))],
        text=lambda shown: tree.tree_text(tree.TreeView(shown)),
        graphviz=lambda shown: tree.tree_digraph(tree.TreeView(shown)),
    )
    _paints(
        Proof,
        lambda proof: ProofView(proof).scene(),
        lambda proof: proof_blocks(ProofView(proof)),
        text=lambda proof: ProofView(proof).text(),
        latex=lambda proof: ProofView(proof).latex(),
    )
    _paints(
        Tree,
        lambda shown: result_tree.scene_of(shown._model),
        lambda shown: [markup.diagram(result_tree.scene_of(shown._model))],
        text=lambda shown: result_tree.edges_text(shown._model),
        graphviz=lambda shown: result_tree.edges_digraph(shown._model),
    )
    register(
        Model,
        text=adequacy.adequacy_text,
        html=lambda model: markup.page(adequacy.denotation_blocks(model)),
    )
