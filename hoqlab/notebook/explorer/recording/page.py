"""A web page that plays a program's explorer, in one file."""

from collections.abc import Callable
from html import escape
from pathlib import Path

from hoqlab.draw.backends import markup
from hoqlab.notebook.explorer.recording.recorder import Limits, Recorder
from hoqlab.notebook.explorer.tabs import Tabs
from hoqlab.support import progress

_LIMITS = Limits(size=990_000, work=200_000, work_for_extras=50_000)
_MOST_SOURCE, _MOST_STATIC = 20_000, 200_000
_ADVICE = "paste the program into a %%hoq --step cell in hoqlab"
_STATIC_CLASS = "hoq-twin hoq-page"


def is_a_page(file: Path) -> bool:
    """Whether `page` wrote this file, in this release or an earlier one."""
    if not file.is_file():
        return False
    with file.open(encoding="utf-8", errors="replace") as stream:
        return f'</h1>\n<div class="{_STATIC_CLASS}">' in stream.read(_LIMITS.size)


def page(title: str, source: str, new_tabs: Callable[[], Tabs]) -> str:
    """The page's HTML. With scripts off, it shows the static copy of the first tab."""
    css = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    static = markup.page(new_tabs().static())
    if len(static.encode()) > _MOST_STATIC:
        static = markup.page([markup.note("Turn JavaScript on to see the explorer.")])
    cut = "\n… (cut)" * (len(source) > _MOST_SOURCE)
    program = markup.element("pre", escape(source[:_MOST_SOURCE] + cut))
    start = f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{escape(title)}</title>
<style>{css}</style>
<h1>{escape(title)}</h1>
{markup.div(_STATIC_CLASS, static)}
"""
    end = f'\n<details open class="hoq-program"><summary>The program</summary>{program}</details>\n'
    room = _LIMITS.size - len((start + end).encode())
    recorder = Recorder(new_tabs, _LIMITS._replace(size=room))
    for _ in recorder.record():
        progress.report("Recording frames", len(recorder.frames.all))
    return start + markup.div("hoq-recording", recorder.html(_ADVICE, "hoq-page")) + end
