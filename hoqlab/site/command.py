"""`hoqlab site OUT`: its options, and the steps of a build."""

import shlex
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from hoqlab.notebook.launch import shipped_notebooks
from hoqlab.site import contents, downloads, lab, output, programs, runtime

_RUNTIME = "static/pyodide"


def main(arguments: list[str]) -> int:
    parser = ArgumentParser(
        prog="hoqlab site",
        description="build a web site on which the notebooks run in the browser, with no server",
        allow_abbrev=False,
    )
    parser.add_argument("out", metavar="OUT", help="a new folder, or a site to build again")
    parser.add_argument("--folder", help="publish the files in this folder, and not the course")
    options = parser.parse_args(arguments)
    try:
        out = Path(options.out).expanduser().resolve()
        build(Path(options.folder or shipped_notebooks()).expanduser().resolve(), out)
    except (programs.SiteError, OSError, RuntimeError) as failure:
        print(f"hoqlab site: {failure}", file=sys.stderr)
        return 1
    size = sum((out / name).stat().st_size for name in output.earlier_files(out))
    print(f"Wrote {out} ({size / 1e6:.0f} MB). Copy it to any static web host, or try it with:")
    print(f"  python -m http.server --bind 127.0.0.1 --directory {shlex.quote(str(out))}")
    return 0


def build(folder: Path, out: Path) -> None:
    """Build the site. `out` is not touched until all of it is ready."""
    if folder.is_relative_to(out):
        raise programs.SiteError(f"the notebooks must be outside {out}, where the site goes")
    output.earlier_files(out)
    with TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        files, site = scratch / "files", scratch / "site"
        first = contents.copy(folder, files, out)
        programs.require_all()
        print(f"[1/4] Fetching Pyodide, unless it is in {downloads.cache()}", flush=True)
        pyodide = downloads.pyodide()
        print("[2/4] Fetching the Python packages, unless they are there too", flush=True)
        wheels = downloads.wheels()
        print("[3/4] Building JupyterLite", flush=True)
        lab.build(files, wheels, runtime.kernel_settings(f"./{_RUNTIME}"), scratch / "lab", site)
        lab.open_on(first, site)
        print("[4/4] Compiling Python for the browser", flush=True)
        runtime.pack(pyodide, wheels, scratch / "runtime", site / _RUNTIME)
        output.install(site, out)
