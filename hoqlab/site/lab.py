"""Building the site's pages: JupyterLite's JupyterLab, with the widgets and the editor."""

import json
import shutil
import sys
from pathlib import Path
from urllib.parse import quote

from hoqlab.site.programs import SiteError, run

_WITH_AN_EXTENSION = ("anywidget-", "jupyterlab_widgets-", "jupyterlite_pyodide_kernel-")
_EDITOR = Path(__file__).parent.parent / "notebook/editor/built"
_SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 3},
    "@jupyterlab/notebook-extension:tracker": {"autoStartDefaultKernel": True},
}
_AUTOSAVE = Path(__file__).with_name("autosave.js")
_REDIRECTION = "await import('./config-utils.js');"


def build(
    contents: Path, wheels: list[Path], kernel: dict[str, object], scratch: Path, target: Path
) -> None:
    extensions = [wheel for wheel in wheels if wheel.name.startswith(_WITH_AN_EXTENSION)]
    options = {
        "output_dir": str(target),
        "contents": [str(contents)],
        "ignore_contents": [],
        "apps": ["lab"],
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        # The extensions that happen to be installed here need not match the browser's Python.
        "ignore_sys_prefix": True,
        "federated_extensions": [str(each) for each in (*extensions, _EDITOR)],
    }
    page = {
        "appName": "hoqlab",
        "exposeAppInBrowser": True,
        "settingsOverrides": _SETTINGS,
        "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
    }
    scratch.mkdir()
    for name, value in {
        "jupyter_lite_config.json": {"LiteBuildConfig": options},
        "jupyter-lite.json": {"jupyter-lite-schema-version": 0, "jupyter-config-data": page},
    }.items():
        (scratch / name).write_text(json.dumps(value), encoding="utf-8")
    run("build JupyterLite", sys.executable, "-m", "jupyterlite_core", "build", folder=scratch)
    (target / ".nojekyll").touch()  # Or GitHub Pages leaves out the files that start with _.
    shutil.copyfile(target / "icon-120x120.png", target / "lab/favicon.ico")  # It was 319 kB.
    script = f'<script type="module">\n{_AUTOSAVE.read_text(encoding="utf-8")}</script>'
    _edit(target / "lab/index.html", "</body>", f"{script}</body>")


def open_on(notebook: str, site: Path) -> None:
    """Make the front page lead to a notebook. It stays, as JupyterLab reads settings from it."""
    redirection = f'location.replace("lab/index.html?path={quote(notebook)}");'
    _edit(site / "index.html", _REDIRECTION, redirection)


def _edit(page: Path, old: str, new: str) -> None:
    if old not in (html := page.read_text(encoding="utf-8")):
        raise SiteError('this is another version of JupyterLite: run `pip install ".[site]"`')
    page.write_text(html.replace(old, new), encoding="utf-8")
