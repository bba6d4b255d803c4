"""Packing the Python that the browser runs: Pyodide, hoqlab and the libraries.

What a first result needs goes in one archive, which a kernel loads as it starts. Every other
package has an archive of its own, which `kernel` fetches when it is first imported.
"""

import hashlib
import json
import lzma
import re
import tarfile
from collections import defaultdict
from importlib.metadata import version
from io import BytesIO
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from hoqlab.site import deallocation
from hoqlab.site.programs import run

Files = dict[str, bytes]
"""The contents of an archive, by path."""

_PACKAGES = "/lib/python3.14/site-packages"
_ENVIRONMENT = {"XDG_CACHE_HOME": f"{_PACKAGES}/hoqlab/cache"}
_STARTUP = "from hoqlab.site import kernel\nkernel.prepare(get_ipython())\ndel kernel\n"
_WASM = "pyodide.asm.wasm"
_CORE = ("pyodide.mjs", "pyodide.asm.mjs", _WASM)
_STANDARD_LIBRARY, _LOCK = "python_stdlib.zip", "pyodide-lock.json"
_EXPECTED = ("comm", "ipykernel", "ipython", "jedi", "micropip", "piplite", "pyodide-kernel")
"""The packages that JupyterLite's kernel installs, unless one of that name is loaded already."""
_KERNEL_WHEELS = re.compile(r".*/pypi/(ipykernel|piplite|pyodide_kernel)-.*\.whl")
_UNUSED = re.compile(
    r"""
    (^|/)(tests|__pycache__|node_modules)/ | \.(pyi|pxd|h|c|a|map)$ | \.dist-info/RECORD$
    | ^[^/]*\.data/ | ^(jupyterlab_widgets|jupyterlite_pyodide_kernel)[/-]
    | ^numpy/(f2py|_core/include|_core/lib|_pyinstaller|random/_examples)/ | ^numpy/.*_tests\.cpy
    | ^pygments/lexers/(?!(__init__|_mapping|python|special)\.py)
    | ^anywidget/(lab|nb)extension/ | ^hoqlab/(notebooks|notebook/editor/built)/
    """,
    re.VERBOSE,
)
_BYTECODE = re.compile(r"__pycache__/([^/]*)\.cpython-\d+\.pyc$")
_NEVER_STALE = (1).to_bytes(4, "little")
"""The flags of an unchecked hash in a .pyc file's header (PEP 552). Unpacking loses the times."""


def kernel_settings(address: str) -> dict[str, object]:
    """The settings of JupyterLite's kernel, if what `pack` writes is at this address."""
    return {
        "pyodideUrl": f"{address}/pyodide.mjs",
        "disablePyPIFallback": True,
        "loadPyodideOptions": {
            "packages": ["hoqlab", *_EXPECTED],
            "env": _ENVIRONMENT | {"PYTHONSTARTUP": f"{_PACKAGES}/hoqlab/site/startup.py"},
        },
    }


def pack(pyodide: Path, wheels: list[Path], scratch: Path, target: Path) -> None:
    core = _pyodide_files(pyodide)
    core[_WASM] = deallocation.bounded(core[_WASM])
    _write(core, scratch / "pyodide")
    _write(_own_files(), scratch / "packages")
    for wheel in wheels:
        _write(_wheel_files(wheel.read_bytes()), scratch / "packages")
    script, environment = Path(__file__).with_name("warm_up.mjs"), json.dumps(_ENVIRONMENT)
    run("try hoqlab in Pyodide", "node", script, _PACKAGES, environment, folder=scratch)

    needed = json.loads((scratch / "needed.json").read_text(encoding="utf-8"))
    packages = _by_package(_compiled(_read(scratch / "packages")), needed)
    files = {name: core[name] for name in _CORE}
    files[_STANDARD_LIBRARY] = _standard_library(core[_STANDARD_LIBRARY], scratch / "stdlib")
    first = packages.pop("hoqlab")
    later = {name: _add_archive(name, contents, files) for name, contents in packages.items()}
    first["hoqlab/site/on_demand.json"] = json.dumps(later, sort_keys=True).encode()
    at_the_start = dict.fromkeys(_EXPECTED, _add_archive("nothing", {}, files))
    at_the_start["hoqlab"] = _add_archive("hoqlab", first, files)
    entries = {name: _lock_entry(name, file, files[file]) for name, file in at_the_start.items()}
    files[_LOCK] = json.dumps(json.loads(core[_LOCK]) | {"packages": entries}).encode()
    _write(files, target)


def _add_archive(name: str, contents: Files, files: Files) -> str:
    """Add an archive under a name made from its contents, so that no browser uses an old copy."""
    with tarfile.open(fileobj=(buffer := BytesIO()), mode="w") as archive:
        for path, data in sorted(contents.items()):
            (member := tarfile.TarInfo(path)).size = len(data)
            archive.addfile(member, BytesIO(data))
    packed = lzma.compress(buffer.getvalue(), preset=2)
    # Pyodide refuses a name that ends in .xz, but reads a .tar however it is compressed.
    files[file := f"{name}-{hashlib.sha256(packed).hexdigest()[:12]}.tar"] = packed
    return file


def _lock_entry(name: str, file: str, archive: bytes) -> dict[str, object]:
    return {
        "name": name,
        "version": version("hoqlab"),
        "file_name": file,
        "sha256": hashlib.sha256(archive).hexdigest(),
        "install_dir": "site",
        "package_type": "package",
        "imports": [],
        "depends": [],
    }


def _pyodide_files(package: Path) -> Files:
    with tarfile.open(package) as archive:
        names = (*_CORE, _STANDARD_LIBRARY, _LOCK)
        opened = {name: archive.extractfile(f"package/{name}") for name in names}
        return {name: file.read() for name, file in opened.items() if file}


def _own_files() -> Files:
    """The hoqlab that is running, be it a checkout or an installed wheel."""
    files = {f"hoqlab/{name}": data for name, data in _read(Path(__file__).parent.parent).items()}
    metadata = f"Metadata-Version: 2.1\nName: hoqlab\nVersion: {version('hoqlab')}\n"
    files[f"hoqlab-{version('hoqlab')}.dist-info/METADATA"] = metadata.encode()
    files["hoqlab/site/startup.py"] = _STARTUP.encode()
    return {name: data for name, data in files.items() if not _UNUSED.search(name)}


def _wheel_files(wheel: bytes) -> Files:
    files: Files = {}
    with ZipFile(BytesIO(wheel)) as archive:
        for name in archive.namelist():
            if _KERNEL_WHEELS.fullmatch(name):
                files |= _wheel_files(archive.read(name))
            elif not (name.endswith("/") or _UNUSED.search(name)):
                files[name] = archive.read(name)
    return files


def _compiled(files: Files) -> Files:
    """The files with bytecode in place of each library's source. hoqlab's stays, for students."""
    result = dict(files)
    for name in filter(_BYTECODE.search, files):
        if name.startswith("hoqlab/"):
            result[name] = files[name][:4] + _NEVER_STALE + bytes(8) + files[name][16:]
        else:
            source = _BYTECODE.sub(r"\1.py", name)
            result[f"{source}c"] = result.pop(name)
            del result[source]
    return result


def _by_package(files: Files, needed: list[str]) -> dict[str, Files]:
    packages: dict[str, Files] = defaultdict(dict)
    for name, data in files.items():
        top = PurePosixPath(name).parts[0]
        module = top.partition(".")[0]
        is_needed = module in needed or top.endswith(".dist-info")
        packages["hoqlab" if is_needed else module][name] = data
    return packages


def _standard_library(original: bytes, compiled: Path) -> bytes:
    bytecode = _read(compiled)
    with ZipFile(BytesIO(original)) as old, ZipFile(buffer := BytesIO(), "w") as new:
        rest = {name: old.read(name) for name in old.namelist() if f"{name}c" not in bytecode}
        for name, data in sorted((rest | bytecode).items()):
            new.writestr(ZipInfo(name), data, ZIP_DEFLATED)
    return buffer.getvalue()


def _read(folder: Path) -> Files:
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def _write(files: Files, folder: Path) -> None:
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
