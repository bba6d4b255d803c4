"""`python -m hoqlab.notebook.editor.build` builds the editor's extension into `built/`, with Node.

Those files are committed, so installing needs no Node.
`built.sha256` lets a test see that they were built from the present source.
"""

import hashlib
import json
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from hoqlab.notebook.editor.words import WORDS

HERE = Path(__file__).parent


def _sources() -> dict[str, bytes]:
    files = {name: (HERE / name).read_bytes() for name in ("index.js", "package.json")}
    return files | {"words.json": json.dumps(WORDS).encode()}


def digests() -> str:
    paths = sorted(path for path in (HERE / "built").rglob("*") if path.is_file())
    built = {path.relative_to(HERE).as_posix(): path.read_bytes() for path in paths}
    lines = []
    for name, data in (_sources() | built).items():
        digest = hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()
        lines.append(f"{digest}  {name}\n")
    return "".join(lines)


def build() -> None:
    with TemporaryDirectory() as folder:
        for name, data in _sources().items():
            Path(folder, name).write_bytes(data)
        subprocess.run(["npm", "install", "--no-audit", "--no-fund"], cwd=folder, check=True)
        subprocess.run(["jupyter-builder", "build", "."], cwd=folder, check=True)
        shutil.rmtree(HERE / "built", ignore_errors=True)
        shutil.copytree(Path(folder, "built"), HERE / "built")
    (HERE / "built.sha256").write_text(digests(), encoding="utf-8")


if __name__ == "__main__":
    build()
