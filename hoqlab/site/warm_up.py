"""A trial run in Pyodide while the site is built, so that no student waits for Python to compile.

Importing leaves bytecode beside each package, and parsing leaves the parsers' tables. The run also
shows which packages a first result needs.
"""

import json
import py_compile
import sys
import zipfile
from importlib import import_module
from pathlib import Path

import hoqlab

_FOR_THE_FIRST_RESULT = (
    "piplite",
    "ipykernel",
    "pyodide_kernel",
    "hoqlab.site.kernel",
    "hoqlab.notebook.magics.commands",
    "hoqlab.notebook.explorer.widget",
    "hoqlab.notebook.explorer.hoq_tabs",
    "hoqlab.exercises.course",
    "numpy.random",
)
_FOR_LATER = ("graphviz", "stack_data", "hoqlab.lambda_s.calculus")


def warm_up(folder: str) -> None:
    for module in _FOR_THE_FIRST_RESULT:
        import_module(module)
    hoqlab.run("H (new |0>)")._repr_html_()
    needed = sorted({module.partition(".")[0] for module in sys.modules})
    Path(folder, "needed.json").write_text(json.dumps(needed))
    _compile_the_standard_library(Path(folder))
    for module in _FOR_LATER:
        import_module(module)
    hoqlab.lambda_s.run("|0> + |0>")._repr_html_()
    hoqlab.rpi.run("T")._repr_html_()


def _compile_the_standard_library(folder: Path) -> None:
    """Compile the standard modules in use. Python reads them from an archive, and caches none."""
    files = [getattr(module, "__file__", None) or "" for module in list(sys.modules.values())]
    with zipfile.ZipFile(folder / "pyodide/python_stdlib.zip") as archive:
        for file in files:
            if name := file.partition(".zip/")[2]:
                source = archive.extract(name, "/tmp")
                py_compile.compile(source, f"{folder}/stdlib/{name}c", file, doraise=True)
