"""Starting JupyterLab on the user's own copy of the notebooks."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

_MANAGER = "AsyncMappingKernelManager.kernel_manager_class"


def shipped_notebooks() -> Path:
    """The course's folder: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    inside = package / "notebooks"
    return inside if inside.is_dir() else package.parent / "notebooks"


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy and return the notebooks and examples that it lacks. What is there is never touched."""
    shipped, copied = shipped_notebooks(), []
    folder.mkdir(parents=True, exist_ok=True)
    for notebook in sorted([*shipped.rglob("*.ipynb"), *shipped.rglob("*.hoq")]):
        target = folder / notebook.relative_to(shipped)
        if ".ipynb_checkpoints" not in notebook.parts and not os.path.lexists(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(notebook, target)
            copied.append(target)
    return copied


def lab_command(folder: Path, options: list[str]) -> list[str]:
    """JupyterLab's command line. It takes no option twice, so the user's replaces our default."""
    first = min(shipped_notebooks().glob("*.ipynb")).name
    root = "--notebook-dir", "--ServerApp.root_dir"
    defaults = {
        "--ip=127.0.0.1": ("--ip", "--ServerApp.ip"),
        f"--ServerApp.root_dir={folder}": root,
        f"--LabApp.default_url=/lab/tree/{first}": ("--LabApp.default_url", *root),
        f"--{_MANAGER}=hoqlab.notebook.kernel_manager.KernelManager": (f"--{_MANAGER}",),
    }
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        defaults["--allow-root"] = ("--allow-root", "--ServerApp.allow_root")
    given = {option.partition("=")[0] for option in options}
    kept = [default for default, overriders in defaults.items() if given.isdisjoint(overriders)]
    return [sys.executable, "-m", "jupyterlab", *kept, *options]


def start_lab(folder: Path, options: list[str]) -> int:
    command = lab_command(folder, options)
    if os.name == "posix":
        os.execv(command[0], command)  # So that Ctrl-C and signals reach Jupyter itself.
    return subprocess.call(command)
