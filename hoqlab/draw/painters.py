"""Fills in the display hook, so that the mathematics never imports the drawing."""

from collections.abc import Callable
from typing import Any

from hoqlab.draw import markup, results, states
from hoqlab.draw.scene import Scene
from hoqlab.draw.svg import to_svg
from hoqlab.hoq.evaluation import Evaluation
from hoqlab.quantum.register import Register
from hoqlab.source.display import register


def _pictures(scene_of: Callable[[Any], Scene]) -> dict[str, Callable[[Any], object]]:
    def figure(subject: Any) -> object:
        from hoqlab.draw.figure import to_figure

        return to_figure(scene_of(subject))

    return {"svg": lambda subject: to_svg(scene_of(subject)), "figure": figure}


def register_all() -> None:
    register(
        Register,
        text=states.state_text,
        html=lambda state: markup.page([states.state_html(state)]),
        **_pictures(states.state_scene),
    )
    register(
        Evaluation,
        text=results.evaluation_text,
        html=lambda evaluation: markup.page(results.evaluation_blocks(evaluation)),
        **_pictures(results.evaluation_scene),
    )
