"""Fetching Pyodide through npm and the wheels through pip, once for each set of versions."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from platformdirs import user_cache_path

from hoqlab.site.programs import run

_PYODIDE = "pyodide@314.0.8"
_ITS_WHEELS = ("--platform=pyemscripten_2026_0_wasm32", "--python-version=3.14")
_REQUIREMENTS = Path(__file__).with_name("requirements.txt")


def pyodide() -> Path:
    """The archive of Pyodide's npm package."""

    def fetch(folder: Path) -> None:
        run("fetch Pyodide with npm", "npm", "pack", _PYODIDE, folder=folder)

    return _cached(_PYODIDE, "*.tgz", fetch)[0]


def wheels() -> list[Path]:
    def fetch(folder: Path) -> None:
        pip = ("-m", "pip", "download", "--no-deps", "--only-binary=:all:", *_ITS_WHEELS)
        run("fetch the wheels with pip", sys.executable, *pip, "-r", _REQUIREMENTS, folder=folder)

    return _cached(_PYODIDE + _REQUIREMENTS.read_text(encoding="utf-8"), "*.whl", fetch)


def cache() -> Path:
    return user_cache_path("hoqlab") / "site"


def _cached(versions: str, pattern: str, fetch: Callable[[Path], None]) -> list[Path]:
    """The files, fetched once. Their folder gets its name only when the download is whole."""
    folder = cache() / hashlib.sha256(versions.encode()).hexdigest()[:16]
    if not folder.is_dir():
        cache().mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=cache()) as scratch:
            (partial := Path(scratch, "partial")).mkdir()
            fetch(partial)
            if not folder.is_dir():  # Another build may have been quicker.
                partial.rename(folder)
    return sorted(folder.glob(pattern))
