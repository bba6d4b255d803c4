"""Keeps IPython from editing a cell before one of our magics gets it.

IPython removes what looks like a pasted prompt from the start of each line: `>>>`, which is RΠ's
composition, `...`, which marks a gap in an exercise, and `In [1]:`.
"""

import re
from itertools import dropwhile, takewhile

_OUR_MAGIC = re.compile(r"\s*%%(hoq|lambda_s|rpi)(\s|$)")


def pass_verbatim(lines: list[str]) -> list[str]:
    """An input transformer, to run before all others.

    It turns the cell into the call of its magic at once, as IPython does later. The text is then
    inside a string literal, on one line, where no other transformer finds anything to remove.
    """
    cell = list(dropwhile(str.isspace, lines))
    # Ours may stand below another, such as `%%time`.
    magics = takewhile(lambda line: line.lstrip().startswith("%%"), cell)
    if not any(map(_OUR_MAGIC.match, magics)):
        return lines
    indent, _, header = cell[0].partition("%%")
    name, *flags = header.split(None, 1) or [""]
    body = "".join(line.removeprefix(indent) for line in cell[1:])
    if not body and "--exercise" in header:  # IPython would refuse it, before it is judged.
        body = "\n"
    return [f"get_ipython().run_cell_magic({name!r}, {''.join(flags).rstrip()!r}, {body!r})\n"]


# With this flag IPython skips it when it asks whether the input is complete. A console would
# otherwise run the cell after its first line.
pass_verbatim.has_side_effects = True  # type: ignore[attr-defined]
