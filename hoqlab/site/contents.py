"""The files that a student finds on the site."""

import json
import shutil
from pathlib import Path

from hoqlab.site.programs import SiteError

_WHERE_WORK_IS_KEPT = """\
> **Your work is kept in this browser, on this computer, and nowhere else.** It is saved every few \
seconds. Clearing the browser's data erases it, and so does closing a private window. To keep a \
copy or hand it in, choose **File ▸ Download**; to bring one back, drop it on the list of files. \
Delete a notebook there to get the original again.
>
> Python runs in this page too, so the first cell takes a moment. After a reload it has forgotten \
everything, so run the cells again from the top. A running cell cannot be interrupted here. A Hoq \
cell stops at its limit; for any other, choose **Kernel ▸ Restart Kernel**."""


def copy(folder: Path, target: Path, site: Path) -> str:
    """Copy all but hidden files and the site itself. Returns the notebook to open first."""

    def left_out(parent: str, names: list[str]) -> list[str]:
        hidden = [name for name in names if name.startswith(".") or name == "__pycache__"]
        return hidden + [name for name in names if Path(parent, name).resolve() == site]

    if not folder.is_dir():
        raise SiteError(f"there is no folder {folder}")
    try:
        shutil.copytree(folder, target, ignore=left_out, copy_function=shutil.copyfile)
    except shutil.Error as failures:
        file, _, reason = failures.args[0][0]
        raise SiteError(f"cannot read {file}: {reason}") from None
    if path := min(target.rglob("*[#?%]*"), default=None):
        raise SiteError(
            f"rename {path.relative_to(target)}: the site cannot open a name with # ? or %"
        )
    notebooks = [path.relative_to(target) for path in target.rglob("*.ipynb") if path.is_file()]
    if not notebooks:
        raise SiteError(f"there is no notebook in {folder}")
    first = min(notebooks, key=lambda path: (len(path.parts), path))
    try:
        _add_the_note(target / first)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise SiteError(f"{folder / first} is not a notebook that Jupyter can open") from None
    return first.as_posix()


def _add_the_note(file: Path) -> None:
    notebook = json.loads(file.read_bytes())
    cells = notebook["cells"]
    note = {"cell_type": "markdown", "metadata": {}, "source": _WHERE_WORK_IS_KEPT}
    if notebook["nbformat_minor"] >= 5:
        note["id"] = "where-work-is-kept"
    if not any(cell.get("id") == "where-work-is-kept" for cell in cells):
        cells.insert(0, note)
    file.write_text(json.dumps(notebook, indent=1), encoding="utf-8")
