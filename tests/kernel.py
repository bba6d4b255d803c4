"""Running a notebook in a real kernel, with no browser."""

import os

from nbclient import NotebookClient
from traitlets.config import Config

# Kernels that start side by side can pick the same TCP port, and then one of them dies.
_TRANSPORT = "ipc" if os.name == "posix" else "tcp"


def execute(notebook):
    config = Config({"KernelManager": {"transport": _TRANSPORT}})
    return NotebookClient(notebook, config=config, timeout=120).execute()
