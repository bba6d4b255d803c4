"""The other programs that a build runs."""

import shutil
import subprocess
import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

_LINES_OF_A_FAILURE = 12


class SiteError(Exception):
    """Why the site cannot be built, in words for the user."""


def require_all() -> None:
    """Name all that is missing at once, before any work is done."""
    missing = []
    if not find_spec("jupyterlite_core"):
        missing.append('JupyterLite: in hoqlab\'s source folder, run `pip install ".[site]"`')
    if not PathFinder.find_spec("pip"):  # `find_spec` would switch setuptools' distutils off.
        missing.append(f"pip: run `{sys.executable} -m ensurepip`")
    if not (shutil.which("node") and shutil.which("npm")):
        missing.append("node and npm: install Node.js 20 or later")
    if missing:
        raise SiteError("\n  ".join(["building a site needs what is not installed:", *missing]))


def run(purpose: str, program: str, *arguments: str | Path, folder: Path) -> None:
    """Run a program in a folder, and show what it prints only if it fails."""
    done = subprocess.run(
        [shutil.which(program) or program, *arguments],  # On Windows, npm is npm.cmd.
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    if done.returncode:
        lines = [line[:300] for line in done.stdout.splitlines()[-_LINES_OF_A_FAILURE:]]
        raise SiteError("\n  ".join([f"could not {purpose}:", *lines]))
