"""A site of `hoqlab site` on a plain file server, in a browser that reaches no other host."""

import os
import subprocess
import sys
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from browser.conftest import Lab

from hoqlab.site import programs

PATH = "some/course"


def build(root, *options):
    """By the installed command, away from the checkout. Under CI that is the built wheel's."""
    try:
        programs.require_all()
    except programs.SiteError as missing:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(missing))
    command = [sys.executable, "-m", "hoqlab", "site", PATH, *options]
    subprocess.run(command, cwd=root, check=True)


class _Files(SimpleHTTPRequestHandler):
    def copyfile(self, source, destination):
        self.server.sent.append((self.path, os.fstat(source.fileno()).st_size))
        with suppress(ConnectionError):  # The page was left.
            super().copyfile(source, destination)

    def log_message(self, *_):
        pass


class Site(Lab):
    def __init__(self, page, server):
        super().__init__(page, server, "site")
        self.address = f"http://127.0.0.1:{server.server_port}/{PATH}/"
        self.requests = []
        page.context.on("request", lambda request: self.requests.append(request.url))

    def open(self, notebook=None):
        self.page.goto(self.address + (f"lab/index.html?path={notebook}" if notebook else ""))
        self.page.wait_for_selector(".jp-Notebook .jp-Cell", timeout=120_000)
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")
        self.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.ready.then(() => null)")

    def cells(self):
        return self.page.evaluate("jupyterapp.shell.currentWidget.model.toJSON().cells")

    def run_all(self):
        """Returns the code cells, once each has run with no error."""
        self.command("notebook:run-all-cells")
        cells = [cell for cell in self.cells() if cell["cell_type"] == "code"]
        for cell in cells:
            faults = [each for each in cell["outputs"] if "data" not in each]
            assert all(each.get("name") == "stdout" for each in faults), (cell["source"], faults)
            assert cell["execution_count"], cell["source"]
        return cells

    def add(self, source):
        """Run a new cell at the end, and return its place among the code cells."""
        self.page.evaluate(
            """(source) => {
              const { model, content } = jupyterapp.shell.currentWidget;
              model.sharedModel.addCell({ cell_type: "code", source, metadata: { trusted: true } });
              content.deselectAll();
              content.activeCellIndex = model.cells.length - 1;
            }""",
            source,
        )
        self.command("notebook:run-cell")
        return sum(cell["cell_type"] == "code" for cell in self.cells()) - 1

    def fetched(self, part=""):
        """The bytes sent so far, with no compression, of the files that have this in their path."""
        return sum(size for path, size in self.server.sent if part in path)

    def strays(self):
        """What was asked for outside the site. Its service worker answers the heartbeat itself."""
        outside = (url for url in self.requests if not url.startswith((self.address, "blob:")))
        return [url for url in outside if not url.endswith("/api/service-worker-heartbeat")]


@contextmanager
def visit(chromium, root):
    """The server is also the proxy for every other host, and so answers them with an error."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Files, directory=root)) as server:
        server.sent = []
        Thread(target=server.serve_forever, daemon=True).start()
        proxy = {"server": f"http://127.0.0.1:{server.server_port}", "bypass": "127.0.0.1"}
        try:
            with chromium.new_context(viewport={"width": 1200, "height": 1000}, proxy=proxy) as tab:
                yield Site(tab.new_page(), server)
        finally:
            server.shutdown()
