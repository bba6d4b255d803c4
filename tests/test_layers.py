"""A package imports only from those before it."""

import ast
import subprocess
import sys

import pytest
from examples import ROOT

LAYERS = [
    "support",
    "source",
    "quantum",
    "hoq",
    "goi",
    "workspace",
    "lambda_s",
    "rpi",
    "exercises",
    "draw",
    "notebook",
]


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
    for path in [*ROOT.glob(f"hoqlab/{layer}/**/*.py"), *ROOT.glob(f"hoqlab/{layer}.py")]:
        assert not [name for name in imports(path) if name.startswith(tuple(banned))], path


def test_the_model_does_not_import_the_evaluator_even_indirectly():
    reached, pending = set(), list(ROOT.glob("hoqlab/goi/**/*.py"))
    while pending:
        if (path := pending.pop()) not in reached:
            reached.add(path)
            for name in imports(path):
                stems = name, name.rpartition(".")[0]
                files = (ROOT / f"{stem.replace('.', '/')}.py" for stem in stems)
                pending += [file for file in files if file.exists()]
    from_hoq = {path.stem for path in reached if ROOT / "hoqlab/hoq" in path.parents}
    assert from_hoq == {"derivation", "printer", "terms", "types"}


def test_hoq_does_not_load_what_only_the_companions_need():
    program = (
        "import sys, hoqlab; hoqlab.run('tt'); hoqlab.rpi.run('T'); print('sympy' in sys.modules)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True) == "False\n"
    )
