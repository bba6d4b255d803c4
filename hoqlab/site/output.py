"""Putting a site in its folder. Only files that an earlier build wrote are replaced or removed."""

import json
import os
import shutil
from contextlib import suppress
from pathlib import Path

from hoqlab.site.programs import SiteError

_MANIFEST = ".hoqlab-site.json"


def earlier_files(folder: Path) -> set[str]:
    """The files that the last build wrote. A folder that is not a site is refused."""
    if not os.path.lexists(folder) or (folder.is_dir() and not any(folder.iterdir())):
        return set()
    with suppress(OSError, ValueError, TypeError, KeyError):
        names = set(json.loads((folder / _MANIFEST).read_bytes())["files"])
        if all((folder / name).resolve().is_relative_to(folder) for name in names):
            return names
    raise SiteError(f"{folder} exists, and `hoqlab site` did not make it. Name a new folder.")


def install(site: Path, folder: Path) -> None:
    old = earlier_files(folder)
    new = {path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file()}
    if taken := sorted(name for name in new - old if os.path.lexists(folder / name)):
        raise SiteError(f"{folder / taken[0]} is in the way, and `hoqlab site` did not write it")
    folder.mkdir(parents=True, exist_ok=True)
    _record(old | new, folder)  # So that a build that is cut short can be run again.
    for name in old - new:
        (folder / name).unlink(missing_ok=True)
        with suppress(OSError):
            os.removedirs((folder / name).parent)
    for name in new:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(site / name, folder / name)
    _record(new, folder)


def _record(names: set[str], folder: Path) -> None:
    (folder / _MANIFEST).write_text(json.dumps({"files": sorted(names)}), encoding="utf-8")
