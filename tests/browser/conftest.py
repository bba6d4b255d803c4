"""Real JupyterLab, started by `hoqlab` itself, in real Chromium."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import ClassVar

import nbformat
import pytest
from examples import ROOT
from playwright.sync_api import expect, sync_playwright

_CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}
expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def chromium():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_CHROMIUM_FLAGS)


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    """What Jupyter says of itself: `url`, `token`, `root_dir`."""
    home = tmp_path_factory.mktemp("jupyter")
    for plugin, values in _SETTINGS.items():
        file = home / "config/lab/user-settings/@jupyterlab" / f"{plugin}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    environment = os.environ | {
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "IPYTHONDIR": str(home / "ipython"),
        "PYTHONPATH": str(ROOT),
    }
    command = [sys.executable, "-m", "hoqlab", "--folder", home / "notebooks", "--no-browser"]
    with socket.create_server(("127.0.0.1", 0)) as free:  # Tests may run side by side.
        command += [f"--port={free.getsockname()[1]}"]
    command += ["--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    with (home / "log").open("w") as log:
        process = subprocess.Popen(command, env=environment, cwd=home, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + 120
        while not (description := _description(home / "runtime")):
            is_starting = process.poll() is None and time.monotonic() < deadline
            assert is_starting, (home / "log").read_text()
            time.sleep(0.1)
        yield description
    finally:
        process.terminate()
        # Jupyter never exits if a request's worker thread outlives its event loop.
        with suppress(subprocess.TimeoutExpired):
            process.wait(10)
        process.kill()
        process.wait()


def _description(runtime):
    """None until Jupyter has written the whole file."""
    with suppress(StopIteration, json.JSONDecodeError):
        return json.loads(next(runtime.glob("jpserver-*.json")).read_text())


class Lab:
    METADATA: ClassVar = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}

    def __init__(self, page, server, name):
        self.page, self.server, self.name = page, server, name
        self.errors = []
        page.on("dialog", lambda dialog: dialog.accept())
        page.on("pageerror", lambda error: self.errors.append(error))

    def open(self, address=None):
        """With no address, go where `hoqlab` sends a new user."""
        self.page.goto(f"{self.server['url']}{address or ''}?token={self.server['token']}")
        self.page.wait_for_selector(".jp-Notebook .jp-Cell", timeout=60_000)
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")
        self.page.evaluate("jupyterapp.restored.then(() => jupyterapp.shell.collapseLeft())")
        self.wait_for_the_kernel()

    def wait_for_the_kernel(self):
        self.page.wait_for_function(
            "jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'",
            timeout=60_000,
        )

    def write(self, notebook):
        nbformat.write(notebook, Path(self.server["root_dir"]) / f"{self.name}.ipynb")

    def open_file(self, notebook):
        self.write(notebook)
        self.reopen()

    def reopen(self):
        self.open(f"lab/workspaces/{self.name}/tree/{self.name}.ipynb")

    def open_cells(self, *cells):
        """Open a new notebook. Cell 0 loads the magics."""
        code = [nbformat.v4.new_code_cell(cell) for cell in ("%load_ext hoqlab", *cells)]
        self.open_file(nbformat.v4.new_notebook(cells=code, metadata=self.METADATA))

    def run(self, *cells):
        self.open_cells(*cells)
        self.command("notebook:run-all-cells")

    def command(self, name, **arguments):
        script = "([name, args]) => jupyterapp.commands.execute(name, args).then(() => null)"
        self.page.evaluate(script, [name, arguments])

    def cell(self, index):
        return self.page.locator(".jp-Notebook .jp-CodeCell").nth(index)

    def explorer(self, index):
        return self.cell(index).locator(".hoq-explorer:not(.hoq-recorded)")

    def recording(self, index):
        return self.cell(index).locator(".hoq-recorded")

    def press(self, explorer, *names):
        for name in names:
            explorer.get_by_role("button", name=name, exact=True).click()
            self.settle(explorer)

    def settle(self, explorer):
        """Wait for the kernel to answer all that was asked of it."""
        expect(explorer).to_have_attribute("aria-busy", "false")

    def theme(self, name):
        self.command("apputils:change-theme", theme=f"JupyterLab {name}")
        expect(self.page.locator("body")).to_have_attribute(
            "data-jp-theme-name", f"JupyterLab {name}"
        )
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")

    def screenshots(self, **locators):
        """Save each in both themes, if HOQLAB_SCREENSHOTS names a folder."""
        if folder := os.environ.get("HOQLAB_SCREENSHOTS"):
            for theme in ("Dark", "Light"):
                self.theme(theme)
                for name, locator in locators.items():
                    locator.screenshot(path=Path(folder) / f"{name}-{theme.lower()}.png")


@pytest.fixture
def lab(chromium, server, request):
    context = chromium.new_context(viewport={"width": 1200, "height": 1400})
    lab = Lab(context.new_page(), server, request.node.originalname)
    yield lab
    lab.page.evaluate("window.jupyterapp?.serviceManager.sessions.shutdownAll()")
    context.close()
