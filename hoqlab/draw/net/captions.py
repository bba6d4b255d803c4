"""What each box of a program's diagram says, and how it looks."""

import re
from typing import assert_never

from hoqlab.draw.pens import GREY, INK, PAPER, PURPLE, Pen
from hoqlab.draw.scene import Scene, mono_width, text_width
from hoqlab.draw.shapes import Box, Circle, Line, Shape, Text
from hoqlab.frontend.text import shorten
from hoqlab.goi import net
from hoqlab.goi.folding import boxes
from hoqlab.goi.folding.boxes import Kind
from hoqlab.goi.net import Subterm
from hoqlab.goi.semantics.trips import node_text
from hoqlab.hoq import terms
from hoqlab.hoq.derivation import TypingRule as Rule
from hoqlab.hoq.printer import Style, to_doc
from hoqlab.hoq.types import TOP
from hoqlab.quantum.register import Ket
from hoqlab.support.pretty import as_text

OBSERVER_CAPTION = "read value"
_HEIGHT, _SIZE = 22, 14
_MIDDLE = _HEIGHT / 2


def caption(box: boxes.Box) -> str:
    match box.kind:
        case Kind.READER:
            return "tree(M)"
        case Kind.TERM | Kind.RULE:
            assert box.subterm
            return (term_text if box.kind is Kind.TERM else rule_text)(box.subterm)
        case Kind.NODE:
            is_observer = box.name == boxes.OBSERVER
            return OBSERVER_CAPTION if is_observer else shorten(node_text(box.node), 22)
        case Kind.FAN | Kind.FREE:
            if isinstance(box.node, net.Binder) and box.name != boxes.RESULT:
                return shorten(box.node.name, 16)
            return boxes.RESULT
        case _:
            assert_never(box.kind)


def term_text(subterm: Subterm) -> str:
    """A subterm in short. A constant is as the program spells it, without an inferred size."""
    term, style = subterm.derivation.term, Style(for_reading=True, most_nodes=12)
    is_a_ket = isinstance(term, terms.New) and isinstance(term.register, Ket)
    is_as_written = isinstance(term, terms.Constant) and not is_a_ket
    text = subterm.text if is_as_written else as_text(to_doc(term, style))
    if not subterm.patterns.keys().isdisjoint(re.findall(r"[a-z]+\d+", text)):
        text = subterm.patterns.get(text) or f"{rule_text(subterm)} …"
    return shorten(" ".join(text.split()), 22)


def rule_text(subterm: Subterm) -> str:
    return "<:" if subterm.derivation.rule is Rule.ASCRIBE else shorten(_form_text(subterm), 22)


def _form_text(subterm: Subterm) -> str:
    match term := subterm.derivation.term:
        case terms.App(terms.Lam(x), _, "let"):
            return f"let {x.name}"
        case terms.App():
            while subterm.is_call:
                subterm = subterm.premises[0]
            return "call" if subterm.premises else term_text(subterm)
        case terms.Lam(x):
            return f"λ{subterm.written([x])}"
        case terms.Pair():
            return "⟨ , ⟩"
        case terms.LetPair() | terms.LetUnit():
            return f"let {subterm.written(term.binders(1))}"
        case terms.Match(x, y):
            is_an_if = x[:2] == y[:2] == ("_", TOP)
            return "if" if is_an_if else f"match {subterm.written([x])} | {subterm.written([y])}"
        case terms.LetRec(f, x):
            return f"letrec {f.name} {subterm.written([x])}"
        case terms.Inj(side):
            return ("inl", "inr")[side]
        case terms.Var() | terms.Unit() | terms.Ref() | terms.Substituted() | terms.Opaque():
            return as_text(to_doc(term, Style(for_reading=True)))
        case (
            terms.New()
            | terms.Unitary()
            | terms.Meas()
            | terms.Cmp()
            | terms.Split()
            | terms.Kraus()
        ):
            return subterm.text
        case _:
            assert_never(term)


def box_scene(box: boxes.Box) -> Scene:
    box = box.head or box
    text = caption(box)
    if box.kind is Kind.FAN:
        return Scene(34, 16, text, [Line([(17, 0), (34, 16), (0, 16)], Pen(fill=INK), closed=True)])
    if box.kind is Kind.FREE:
        width = mono_width(text, _SIZE) + 8
        backing = Box((0, 0), width, 20, Pen(None, PAPER))
        return Scene(width, 20, text, [backing, Text((width / 2, 10), text, _SIZE, mono=True)])
    if box.kind is Kind.NODE:
        return _node_scene(box.node, text)
    closed = box.subterm if box.kind is Kind.TERM else None
    if closed and closed.is_quantum and not box.is_folded:
        return _quantum_scene(text)
    mark = 16 if closed and closed.is_quantum else 0
    width = max(30, mono_width(text, _SIZE) + 18 + mark)
    pen = Pen(GREY if box.kind is Kind.RULE else INK, PAPER, 1.4, dashed=_is_a_bang_box(box))
    # A second sheet behind a box shows that there is more in it.
    sheet = Box((3, 3), width, _HEIGHT, Pen(None, GREY, opacity=0.55), 3)
    shapes: list[Shape] = [sheet] if box.is_folded else []
    shapes.append(Box((0, 0), width, _HEIGHT, pen, _MIDDLE if box.kind is Kind.RULE else 3))
    shapes.append(Text(((width + mark) / 2, _MIDDLE), text, _SIZE, mono=True))
    shapes += [Text((12, _MIDDLE), "Q", 13, colour=PURPLE, bold=True)] if mark else []
    return Scene(width, _HEIGHT, text, shapes)


def _is_a_bang_box(box: boxes.Box) -> bool:
    subterm = box.subterm if box.kind is Kind.TERM else None
    while subterm and isinstance(subterm.root, net.Named):
        subterm = subterm.root.net.origin
    return subterm is not None and subterm.derivation.rule is Rule.BANG_LAMBDA


def _quantum_scene(text: str) -> Scene:
    width = mono_width(text, _SIZE) + 34
    shapes: list[Shape] = [
        Box((0, 0), width, _HEIGHT, Pen(PURPLE, PAPER, 2.2), 3),
        Box((0, 0), 20, _HEIGHT, Pen(None, PURPLE), 3),
        Text((10, _MIDDLE), "Q", 13, colour=PAPER, bold=True),
        Text((width / 2 + 10, _MIDDLE), text, _SIZE, mono=True),
    ]
    return Scene(width, _HEIGHT, text, shapes)


def _node_scene(node: net.Node, text: str) -> Scene:
    """One node. A triangle is a j and its k together, since a wire here runs both ways."""
    pen = Pen(fill=PAPER, width=1.4)
    match node:
        case net.Op():
            return _quantum_scene(node.operation.name)
        case net.Bottom():
            return Scene(12, 12, text, [Circle((6, 6), 5, Pen(None, INK))])
        case net.App():
            return Scene(30, 20, text, [Line([(15, 0), (30, 20), (0, 20)], pen, closed=True)])
        case net.Lam():
            width = max(40, 1.5 * text_width(text) + 14)
            outline = Line([(0, 0), (width, 0), (width / 2, 28)], pen, closed=True)
            return Scene(width, 28, text, [outline, Text((width / 2, 9), text)])
    width = max(22, text_width(text) + 14)
    box = Box((0, 0), width, 22, pen._replace(dashed=isinstance(node, net.Box | net.Rec)), 3)
    return Scene(width, 22, text, [box, Text((width / 2, 11), text)])
