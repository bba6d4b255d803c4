"""Running a notebook in a real kernel, with no browser."""

import os
from tempfile import TemporaryDirectory

from nbclient import NotebookClient
from traitlets.config import Config


def execute(notebook):
    # Kernels that start together can pick the same TCP port, so each gets sockets of its own.
    with TemporaryDirectory() as folder:
        sockets = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
        config = Config({"KernelManager": sockets})
        return NotebookClient(notebook, config=config, timeout=120).execute()
