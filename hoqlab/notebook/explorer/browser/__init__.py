"""The explorer's code for the browser. Start at `explorer.js`.

The scripts are joined in the order of their names, and share one scope. They neither import nor
export, and know nothing of Jupyter, so they run equally as a module or in a `<script>` element.
"""

from pathlib import Path

from hoqlab.draw.backends import markup


def script() -> str:
    """The JavaScript that defines the class `Explorer`."""
    return _joined("*.js")


def style() -> str:
    return markup.style_sheet("output.css") + _joined("*.css")


def _joined(pattern: str) -> str:
    files = sorted(Path(__file__).parent.glob(pattern))
    return "\n".join(file.read_text(encoding="utf-8") for file in files)
