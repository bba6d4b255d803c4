"""The shape of the package: which module may import which, and how large a folder may grow."""

import ast
import re
import subprocess
import sys
import tomllib
from graphlib import CycleError, TopologicalSorter
from importlib.metadata import packages_distributions
from importlib.util import resolve_name

import pytest
from examples import ROOT

# Within each package, a part imports only from the parts before it.
ORDER = {
    "hoqlab": "support frontend quantum hoq exchange goi lambda_s rpi exercises workspace draw "
    "notebook site cli",
    "hoqlab.hoq": "syntax expand typecheck circuit evaluation functions stepper",
    "hoqlab.exchange": "export qasm convert",
    "hoqlab.goi": "machine algebra semantics folding",
    "hoqlab.lambda_s": "syntax typecheck",
    "hoqlab.rpi": "syntax typecheck",
    "hoqlab.draw": "backends quantum hoq circuit algebra net companions",
}
MOST_FILES = 16

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.glob("hoqlab/**/*.py")
}


def imports(module):
    """The modules that it imports, inside a function or under TYPE_CHECKING too."""
    package = ".".join(FILES[module].parent.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            names = (f"{origin}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else origin for name in names)


IMPORTS = {module: set(imports(module)) for module in FILES}


def within(package, modules):
    return {module for module in modules if f"{module}.".startswith(f"{package}.")}


def imported_by(package):
    return {name for module in within(package, FILES) for name in IMPORTS[module]}


@pytest.mark.parametrize("package", ORDER)
def test_imports_go_one_way(package):
    parts = [f"{package}.{part}" for part in ORDER[package].split()]
    folders = {".".join(path.parent.relative_to(ROOT).parts) for path in FILES.values()}
    unplaced = {name for name in folders if name.rpartition(".")[0] == package} - set(parts)
    assert not unplaced, "give each new folder its place in ORDER"
    for index, part in enumerate(parts):
        for later in parts[index + 1 :]:
            assert not within(later, imported_by(part)), f"{part} comes before {later}"


def test_no_modules_import_each_other_in_a_circle():
    try:
        TopologicalSorter(IMPORTS).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_only_the_notebook_package_knows_jupyter():
    jupyter = {"IPython", "ipywidgets", "anywidget", "traitlets"}
    for module in FILES.keys() - within("hoqlab.notebook", FILES) - {"hoqlab"}:
        assert not jupyter & {name.partition(".")[0] for name in IMPORTS[module]}, module


def test_the_model_does_not_import_the_evaluator_even_indirectly():
    reached, pending = set(), within("hoqlab.goi", FILES)
    while pending:
        reached |= pending
        pending = {name for module in pending for name in IMPORTS[module] if name in FILES}
        pending -= reached
    allowed = {
        f"hoqlab.hoq.{name}" for name in ("derivation", "printer", "terms", "types", "words")
    }
    assert within("hoqlab.hoq", reached) == allowed


def test_each_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    libraries = {name.partition(".")[0] for name in imported_by("hoqlab")}
    providers = packages_distributions()
    part_of_pyodide = {"js", "pyodide", "pyodide_js"}
    for library in libraries - sys.stdlib_module_names - part_of_pyodide - {"hoqlab"}:
        names = {name.lower().replace("_", "-") for name in providers.get(library, [])}
        assert names & declared, library


def test_a_folder_of_code_reads_at_a_glance():
    tops = ("hoqlab", "tests", "benchmarks")
    for folder in {path.parent for top in tops for path in ROOT.glob(f"{top}/**/*.py")}:
        files = [path.name for path in folder.iterdir() if path.is_file()]
        assert len(files) <= MOST_FILES, folder


def test_hoq_does_not_load_what_only_the_companions_need():
    program = (
        "import sys, hoqlab; hoqlab.run('tt'); hoqlab.rpi.run('T'); print('sympy' in sys.modules)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True) == "False\n"
    )


def test_python_exits_quietly_after_a_layout():
    """A cache that holds Graphviz's module makes wasmtime complain as Python shuts down."""
    program = "import hoqlab; hoqlab.run('meas (H (new |0>))').tree().svg()"
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
