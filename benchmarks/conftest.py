"""Benchmarks run one at a time. Those that need a browser borrow the tests' JupyterLab."""

from browser.conftest import chromium, lab, server

__all__ = ["chromium", "lab", "server"]


def pytest_xdist_auto_num_workers():
    """No workers, since two timings side by side would slow each other."""
    return 0
