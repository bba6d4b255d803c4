"""A package imports only from those before it."""

import ast

import pytest
from examples import ROOT

LAYERS = ["source", "quantum", "hoq", "goi", "draw", "notebook"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_go_one_way(layer):
    banned = [f"hoqlab.{later}." for later in LAYERS[LAYERS.index(layer) + 1 :]]
    if layer != "notebook":
        banned += ["IPython", "ipywidgets", "anywidget"]
    for path in (ROOT / "hoqlab" / layer).glob("*.py"):
        assert not [name for name in imports(path) if name.startswith(tuple(banned))], path
