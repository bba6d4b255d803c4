import os
import shutil
import subprocess

import pytest
from hypothesis import HealthCheck, settings
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

from hoqlab.support import progress

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure():
    # Each core already has a worker, so more threads would only compete.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def pdflatex(tmp_path):
    """A function that typesets a document, and fails the test if it cannot."""
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no pdflatex on PATH")

    def typeset(preamble, body):
        text = rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}"
        (tmp_path / "test.tex").write_text(text, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "test.tex"]
        done = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, errors="replace"
        )
        assert done.returncode == 0, done.stdout[-800:]

    return typeset


class Notebook:
    """An IPython shell in this process, with the magics loaded."""

    def __init__(self, shell):
        self.shell = shell
        self.variables = shell.user_ns

    def run(self, cell):
        with capture_output() as captured:
            outcome = self.shell.run_cell(cell)
        self.outputs = [output.data for output in captured.outputs]
        self.printed = captured.stdout + captured.stderr
        self.html = "".join(data.get("text/html", "") for data in self.outputs)
        self.text = "\n".join(data.get("text/plain", "") for data in self.outputs)
        return outcome


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    # A slow cell would add a progress line to its outputs, so its clock stands still.
    monkeypatch.setattr(progress, "monotonic", lambda: 0.0)
    config = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell.instance(config=config, ipython_dir=str(tmp_path))
    shell.run_line_magic("load_ext", "hoqlab")
    yield Notebook(shell)
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()
