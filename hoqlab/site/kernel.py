"""What JupyterLite's kernel needs, to serve hoqlab as ipykernel does. This runs in the browser."""

import json
import sys
import sysconfig
import tarfile
from importlib import invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder
from io import BytesIO
from pathlib import Path
from typing import Any


def prepare(shell: Any) -> None:
    import pyodide_js

    files = json.loads(Path(__file__).with_name("on_demand.json").read_bytes())
    addresses = {name: pyodide_js.lockfileBaseUrl + file for name, file in files.items()}
    sys.meta_path.append(_FetchOnImport(addresses))
    shell.Completer.use_jedi = False  # It is left out. IPython completes without it.
    type(shell).parent_header = property(_request)
    shell.extension_manager.load_extension("hoqlab.notebook.magics.commands")


def _request(shell: Any) -> dict[str, Any]:
    """The message that is being answered, in ipykernel's form. It tells an explorer its cell."""
    message = getattr(shell.kernel, "_parent_header", {})
    return dict(message | message.get("header", {}))


class _FetchOnImport:
    """A finder that fetches a missing package, so that SymPy comes only with Lambda-S*."""

    def __init__(self, addresses: dict[str, str]) -> None:
        self._addresses = addresses

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in self._addresses:
            return None
        with tarfile.open(fileobj=BytesIO(_fetch(name, self._addresses[name]))) as archive:
            archive.extractall(sysconfig.get_path("purelib"), filter="data")
        invalidate_caches()
        return PathFinder.find_spec(name)


def _fetch(name: str, address: str) -> bytes:
    """Fetch an archive and wait for it. An import cannot await, but a web worker may block."""
    from js import XMLHttpRequest
    from pyodide.ffi import JsException

    request = XMLHttpRequest.new()
    request.open("GET", address, False)
    request.responseType = "arraybuffer"
    try:
        request.send()
    except JsException:
        raise ImportError(f"{name} could not be fetched. Check the network, and retry.") from None
    if request.status != 200:
        raise ImportError(f"{name} is not where it was on this site. Save, and reload the page.")
    return bytes(request.response.to_bytes())
