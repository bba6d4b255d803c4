"""The benchmarks that need a browser borrow the tests' JupyterLab."""

from browser.conftest import chromium, lab, server

__all__ = ["chromium", "lab", "server"]
