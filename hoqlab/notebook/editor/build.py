"""`python -m hoqlab.notebook.editor.build` builds the editor's extension into `built/`, with Node.

Those files are committed, so installing needs no Node.
`built.sha256` lets a test see that they were built from the present source.
"""

import hashlib
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

HERE = Path(__file__).parent
SOURCES = ("index.js", "package.json", "words.json")


def digests() -> str:
    built = sorted(path for path in (HERE / "built").rglob("*") if path.is_file())
    lines = []
    for path in (*(HERE / name for name in SOURCES), *built):
        digest = hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
        lines.append(f"{digest}  {path.relative_to(HERE).as_posix()}\n")
    return "".join(lines)


def build() -> None:
    with TemporaryDirectory() as folder:
        for name in SOURCES:
            shutil.copy(HERE / name, folder)
        subprocess.run(["npm", "install", "--no-audit", "--no-fund"], cwd=folder, check=True)
        subprocess.run(["jupyter-builder", "build", "."], cwd=folder, check=True)
        shutil.rmtree(HERE / "built", ignore_errors=True)
        shutil.copytree(Path(folder, "built"), HERE / "built")
    (HERE / "built.sha256").write_text(digests(), encoding="utf-8")


if __name__ == "__main__":
    build()
