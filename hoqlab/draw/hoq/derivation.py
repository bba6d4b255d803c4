"""A typing derivation as a proof tree, folded to fit."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.code import code_html, words
from hoqlab.draw.backends.latex import latex_text, typewriter
from hoqlab.draw.pens import BLUE, CLEAR, GREEN, GREY, INK, ORANGE, PURPLE, RED, Pen
from hoqlab.draw.scene import Scene, mono_width, paragraph, stacked, text_width
from hoqlab.draw.shapes import Action, Box, Group, Line, Shape, Text
from hoqlab.frontend.text import shorten
from hoqlab.hoq.typecheck.judgements import Inference, Proof
from hoqlab.hoq.types import Type, is_bang, tidy, write
from hoqlab.support.pretty import Doc, group, tagged

_SIZE, _ROW, _GAP = 13, 30, 18
_SCREEN = 860
_LIMITS, _LIMITS_OF_WHOLE = (48, 300), (200, 2_000)
"""The most levels, and the most judgements that are open."""
_SHORT_TERM, _MOST_VARIABLES = 22, 5
_MOST_INFERRED = 4
_CUT = "This derivation is too large to show whole, so parts are folded."
_LINEAR_COLOURS = (BLUE, GREEN, PURPLE)


class _Phrase(NamedTuple):
    text: str
    colour: str = INK
    is_linear: bool = False


class _Drawn(NamedTuple):
    """A subtree whose conclusion stands on y = 0, between `left` and `right`."""

    shapes: list[Group]
    """The subtree's groups, which are not nested however deep it is."""
    width: float
    height: float
    left: float
    right: float


class ProofView:
    def __init__(self, proof: Proof) -> None:
        self.root = proof.root
        self._open: set[Inference] = set()
        self._names = {proof.root: ""}
        """Each judgement's path from the root, as indices of premises."""
        self._colours: dict[str, str] = {}
        self._is_whole = proof.is_whole
        self.unfold(proof.root)

    def unfold(self, top: Inference, room: float = _SCREEN) -> None:
        """Open a judgement, and those above it as far as there is room, but no definition."""
        waiting, is_whole = deque([top]), self._is_whole
        most_levels, most_open = _LIMITS_OF_WHOLE if is_whole else _LIMITS
        while waiting and len(self._open) < most_open:
            step = waiting.popleft()
            must_open = is_whole or step is top or step.type is None
            if len(self._names[step]) >= most_levels or (step.is_definition and not must_open):
                continue
            self._open.add(step)
            self._names |= {each: f"{self._names[step]}{n}" for n, each in enumerate(step.premises)}
            if not must_open and self._draw(top).width > room:
                self._open.remove(step)
                continue
            waiting.extend(premise for premise in step.premises if premise.premises)

    def toggle(self, name: str) -> bool:
        """Fold or unfold a judgement, and say whether there was room."""
        step = next((each for each, known in self._names.items() if known == name), self.root)
        if step in self._open:
            self._open.remove(step)
            return True
        self.unfold(step, _SCREEN * 0.8)
        return step in self._open

    def scene(self) -> Scene:
        drawn = self._draw(self.root)
        description = f"The typing derivation of {shorten(self.root.term)}."
        shapes: list[Shape] = [Group(drawn.shapes, (4, drawn.height + 2))]
        scene = Scene(drawn.width + 8, drawn.height + 6, description, shapes)
        return stacked([scene, paragraph([_CUT], 0)]) if self._is_cut() else scene

    def _is_cut(self) -> bool:
        return self._is_whole and any(map(self._is_folded, self._names))

    def _is_folded(self, step: Inference) -> bool:
        return bool(step.premises) and step not in self._open

    def _draw(self, step: Inference) -> _Drawn:
        above = _beside(list(self._above(step)))
        phrases = self._judgement(step, above.right - above.left)
        length = mono_width("".join(phrase.text for phrase in phrases), _SIZE)
        start = (above.left + above.right - length) / 2
        left, right = min(start, above.left), max(start + length, above.right)
        colour = RED if step.type is None else INK
        name = f"({step.rule})"
        end = right + 4 + text_width(name, _SIZE)
        conclusion = list(_phrases(phrases, start))
        own: list[Shape] = [
            Box((left, -_ROW - 7), end - left, _ROW + 7, CLEAR),
            Line([(left, 3 - _ROW), (right, 3 - _ROW)], Pen(colour, dashed=step.is_definition)),
            Text((right + 4, 3 - _ROW), name, _SIZE, "start", colour, opacity=0.8),
            *conclusion,
        ]
        roomy = [] if self._is_whole else self._judgement(step, 4_000)
        tooltip = "".join(phrase.text for phrase in roomy)
        shift = max(0, -left)
        judgement = Group(own, (shift, 0), tooltip, action=self._action(step))
        groups = [*_moved(above.shapes, shift, -_ROW), judgement]
        width, height = shift + max(above.width, end), _ROW + max(above.height, 6)
        return _Drawn(groups, width, height, start + shift, start + shift + length)

    def _above(self, step: Inference) -> Iterator[_Drawn]:
        if self._is_folded(step):
            plate = Box((0, -21), 34, 16, Pen(None, GREY, opacity=0.25), 8)
            dots = Group([plate, Text((17, -13), "⋯", 14)], action=self._action(step, "Unfold"))
            yield _Drawn([dots], 34, 24, 0, 34)
            return
        yield from map(self._draw, step.premises)
        for condition in self._conditions(step):
            yield _remark(condition, ORANGE)
        if step.failure:
            yield _remark(f"✗ {shorten(step.failure.replace('`', '').partition(': ')[2], 64)}", RED)

    def _action(self, step: Inference, verb: str | None = None) -> Action | None:
        if not step.premises:
            return None
        verb = verb or ("Show why" if self._is_folded(step) else "Fold")
        return Action("fold", self._names[step], f"{verb} {shorten(step.term)}")

    def _judgement(self, step: Inference, room: float) -> list[_Phrase]:
        """Γ ⊢ M : A in coloured pieces, shortened to about `room` pixels."""
        is_roomy = room > 700
        variables = sorted(step.context.items(), key=lambda each: not is_bang(each[1]))
        shown = variables if self._is_whole else variables[-_MOST_VARIABLES:]
        phrases = [_Phrase("…, ", GREY)] * (len(variables) > len(shown))
        for name, type_ in shown:
            text = f"{self._fitted(name, 16)}:{self._type(type_, 60 if is_roomy else 22)}"
            if is_bang(type_):
                phrases.append(_Phrase(text, GREY))
            else:
                fresh = _LINEAR_COLOURS[len(self._colours) % len(_LINEAR_COLOURS)]
                phrases.append(_Phrase(text, self._colours.setdefault(name, fresh), True))
            phrases.append(_Phrase(", ", GREY))
        phrases[-1:] = [_Phrase(" ⊢ " if phrases else "⊢ ")]
        type_text = self._type(step.type, 90 if is_roomy else 36) if step.type else "?"
        used = sum(len(phrase.text) for phrase in phrases) + len(type_text) + 3
        term = step.write_term() if self._is_whole and step.write_term else step.term
        term = self._fitted(term, max(_SHORT_TERM, int(room / mono_width("x", _SIZE)) - used))
        return [*phrases, _Phrase(f"{term} : "), _Phrase(type_text, INK if step.type else RED)]

    def _fitted(self, text: str, letters: int) -> str:
        return text if self._is_whole else shorten(text, letters)

    def _type(self, type_: Type, letters: int) -> str:
        return self._fitted(write(tidy(type_), symbols=True), letters)

    def _conditions(self, step: Inference) -> list[str]:
        return [" <: ".join(self._type(each, 30) for each in pair) for pair in step.subtypings]

    def text(self, step: Inference | None = None) -> str:
        """The derivation as text: each conclusion, with its premises indented below it."""
        step = step or self.root
        judgement = "".join(phrase.text for phrase in self._judgement(step, 800))
        lines = [f"{judgement}  ({step.rule})"]
        if not self._is_folded(step):
            above = [*map(self.text, step.premises), *self._conditions(step)]
            above += [f"✗ {step.failure}"] if step.failure else []
            lines += [f"  {line}" for part in above for line in part.splitlines()]
        return "\n".join(lines + [_CUT] * (step is self.root and self._is_cut()))

    def latex(self) -> str:
        return f"\\[{self._fraction(self.root)}\\]\n" + f"{_CUT}\n" * self._is_cut()

    def _fraction(self, step: Inference) -> str:
        above = [r"\vdots"]
        if not self._is_folded(step):
            above = [*map(self._fraction, step.premises), *map(typewriter, self._conditions(step))]
        below = "".join(
            rf"\underline{{{typewriter(text)}}}" if is_linear else typewriter(text)
            for text, _, is_linear in self._judgement(step, 480)
        )
        premises = "\\quad\n".join(above)
        return rf"\dfrac{{{premises}}}{{{below}}}\,\text{{\scriptsize({latex_text(step.rule)})}}"


def _remark(text: str, colour: str) -> _Drawn:
    width = mono_width(text, _SIZE)
    return _Drawn([Group(words((0, -12), text, _SIZE, colour))], width, _ROW - 6, 0, width)


def _phrases(phrases: list[_Phrase], x: float) -> Iterator[Shape]:
    for text, colour, is_linear in phrases:
        yield from words((x, -12), text, _SIZE, colour)
        end = x + mono_width(text, _SIZE)
        if is_linear:
            yield Line([(x, -3), (end, -3)], Pen(colour, width=1.5))
        x = end


def _moved(groups: list[Group], x: float, y: float) -> list[Group]:
    return [each._replace(offset=(each.offset[0] + x, each.offset[1] + y)) for each in groups]


def _beside(parts: list[_Drawn]) -> _Drawn:
    shapes: list[Group] = []
    x = right = 0.0
    for part in parts:
        shapes += _moved(part.shapes, x, 0)
        x, right = x + part.width + _GAP, x + part.right
    height = max((part.height for part in parts), default=0)
    return _Drawn(shapes, max(0, x - _GAP), height, parts[0].left if parts else 0, right)


def inferred_blocks(terms: Iterable[tuple[str, Doc]]) -> Iterator[str]:
    shown = list(islice(terms, _MOST_INFERRED + 1))
    for name, doc in shown[:_MOST_INFERRED]:
        yield code_html(group(tagged("definition", name), " = ", doc) if name else doc, 100)
    if shown:
        more = " Unfold a definition below to see the others." * (len(shown) > _MOST_INFERRED)
        mark = markup.element("span", "Marked", "hoq-inferred")
        yield markup.div("hoq-aside", f"{mark} labels were inferred.{more}")


def proof_blocks(view: ProofView, is_live: bool = False) -> Iterator[str]:
    if is_live:
        yield markup.div("hoq-row hoq-figure", markup.zoomable(view.scene()))
    else:
        yield markup.diagram(view.scene(), stand_in_text=view.text())
    yield markup.aside(
        "Read upwards. An underlined variable is linear, so only one premise gets it (or both arms "
        "of a `match`). A grey one has a `!`, and is shared. `<:` is subtyping."
    )
    yield markup.hint("Click a judgement to fold or unfold it.") * is_live
