"""Every public name has a docstring that `help()` shows, and every docstring stands alone."""

import ast
import inspect
import re
from functools import cached_property

import pytest
from examples import ROOT
from release.record import MODULES, OBJECTS, members

import hoqlab

FRAGMENT = re.compile(r"\s*(Of|Those|With|In|For|As)\b")
GENERATED = re.compile(r"\w+\(.*\)")  # What Python writes for a named tuple or a dataclass.


def own_docstring(owner, name):
    """Python drops the string after a plain field, so the field's class must describe it."""
    if inspect.ismodule(owner):
        value = getattr(owner, name)
        return value.__doc__ if inspect.isroutine(value) else vars(value).get("__doc__")
    member = inspect.getattr_static(type(owner), name, None)
    methods = property | cached_property | classmethod | staticmethod
    if inspect.isfunction(member) or isinstance(member, methods):
        return member.__doc__
    of_class = type(owner).__doc__ or ""
    return of_class if f"`{name}`" in of_class else None


@pytest.mark.parametrize("expression", [*MODULES, *OBJECTS])
def test_every_public_name_has_a_docstring(expression):
    owner = eval(expression, {"hoqlab": hoqlab})
    found = {name: own_docstring(owner, name) for name in members(owner)}
    found["itself"] = (owner if inspect.ismodule(owner) else type(owner)).__doc__
    assert [name for name, text in found.items() if not text or GENERATED.fullmatch(text)] == []


def test_no_docstring_opens_as_a_fragment():
    docstrings = [
        (f"{path.relative_to(ROOT)}:{node.lineno}", node.value.value)
        for path in sorted(ROOT.glob("hoqlab/**/*.py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str)
    ]
    assert len(docstrings) > 1_000
    assert [place for place, text in docstrings if FRAGMENT.match(text)] == []
