"""A program's net, folded by its source.

Every node of the net lies in one box. A subterm is one box while it is closed. Opened, it is a box
for the nodes that its typing rule adds, with its premises below. Opened again, each of those nodes
is a box. A call with all its arguments, and a pattern with all its parts, count as one rule. A wire
is an edge of the net whose ends lie in different boxes.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from hoqlab.goi import net
from hoqlab.goi.machine.token_machine import CallSites, Position
from hoqlab.goi.net import Node, Subterm
from hoqlab.hoq.derivation import TypingRule as Rule
from hoqlab.hoq.terms import bit_of
from hoqlab.hoq.types import Type

READER, OBSERVER, PROGRAM, RESULT = "reader", "observer", "M", "result"
_MOST_MERGED = 24
"""The most arguments of a call, or parts of a pattern, that one box takes in."""


class Level(Enum):
    """How far a subterm is open: one box, a box for its typing rule, or one for each node."""

    CLOSED = auto()
    RULE = auto()
    NODES = auto()


class Kind(Enum):
    READER = auto()
    """The top box: the applications that ask tree(M) for one label."""
    TERM = auto()
    """A subterm that is not open."""
    RULE = auto()
    """The nodes that the typing rule of an open subterm adds."""
    NODE = auto()
    FAN = auto()
    """Contraction: where a variable's wire splits, for several uses."""
    FREE = auto()
    """A loose end: a free variable, or the result, of a term that has free variables."""


@dataclass(eq=False)
class Frame:
    """An outline around boxes: dashed for a `!`, or titled for an opened definition or rule."""

    name: str
    parent: "Frame | None"
    title: str | None = None


class Box(NamedTuple):
    name: str
    """The box's path from the root, such as "M.0.1". It does not depend on what else is open."""
    kind: Kind
    node: Node
    subterm: Subterm | None = None
    frame: Frame | None = None
    head: "Box | None" = None
    """The function of a call, while that is closed and is drawn as the call's own box."""

    @property
    def is_folded(self) -> bool:
        """Whether the box hides subterms or a shared net. `tt` and `ff` count as whole."""
        if self.kind is Kind.TERM and self.subterm and self.subterm.premises:
            return not bit_of(self.subterm.derivation.term)
        return self.kind in (Kind.TERM, Kind.NODE) and isinstance(self.node, net.Named)


class Wire(NamedTuple):
    upper: Box
    lower: Box
    variable: net.Binder | None = None
    type: Type | None = None


@dataclass
class _Use:
    """Which box each node lies in, for one opened use of a shared net."""

    boxes: dict[Node | Subterm, Box] = field(default_factory=dict)
    inner: dict[Node, "_Use"] = field(default_factory=dict)

    def box_of(self, node: Node) -> Box:
        place: Node | Subterm | None = node if node in self.boxes else node.origin
        climbed = []
        while place not in self.boxes:
            assert isinstance(place, Subterm)
            climbed.append(place)
            place = place.parent
        self.boxes.update(dict.fromkeys(climbed, self.boxes[place]))
        return self.boxes[place]


_Parts: TypeAlias = tuple[list[Subterm], list[tuple[str, Subterm]]]
"""The subterms whose rules share one box, and those that hang below it, each with its name."""


def _call(function: Subterm, name: str) -> _Parts:
    """The applications in `f a b`, above its function and its arguments."""
    merged: list[Subterm] = []
    arguments: list[tuple[str, Subterm]] = []
    while function.is_call and len(merged) < _MOST_MERGED:
        merged.append(function)
        arguments.insert(0, (f"{name}.1", function.premises[1]))
        function, name = function.premises[0], f"{name}.0"
    return merged, [(name, function), *arguments]


def _with_patterns(subterm: Subterm, name: str) -> _Parts:
    """A rule and the `let`s that take its patterns apart, above what is left of its premises."""
    merged, below = [subterm], []
    for index, premise in enumerate(subterm.premises):
        path = f"{name}.{index}"
        while premise.is_pattern and len(merged) < _MOST_MERGED:
            merged.append(premise)
            premise, path = premise.premises[1], f"{path}.1"
        below.append((path, premise))
    return merged, below


class Folding:
    """The boxes, wires and frames of a net, given how far each subterm is open."""

    def __init__(self, tree: Node, levels: Mapping[str, Level], given: int = 0) -> None:
        """Fold `tree`, which is ⟦M⟧ with its observer. M's first `given` λs name free variables."""
        self.boxes: list[Box] = []
        self.wires: list[Wire] = []
        self.frames: list[Frame] = []
        self.definitions: dict[Subterm, str | None] = {}
        """The definitions that are open, with their names."""
        self._levels = levels
        self._binders: list[tuple[net.Binder, _Use]] = []
        self.tree, self._top = tree, _Use()
        program, observer = tree.children
        assert isinstance(program, net.Named)
        if given:
            self._show_open_term(program.net, given)
        else:
            reader = self._add(Box(READER, Kind.READER, tree))
            self._top.boxes = {tree: reader, program: reader}
            self._enter(program, self._top, PROGRAM, reader, None)
            self._show_node(observer, self._top, OBSERVER, reader, None)
        for binder, use in self._binders:
            self._wire_variable(binder, use)

    def locator(self) -> Callable[[Position], Box]:
        """A function that finds a token's box. Give it the positions of one trip, in order."""
        # Keyed by id(sites). Each entry keeps its sites alive, so that Python cannot reuse the id.
        known: dict[int, tuple[CallSites, _Use | Box]] = {id(None): (None, self.boxes[0])}

        def box_at(position: Position) -> Box:
            if id(position.sites) not in known and position.sites:
                site, outer = position.sites
                around = known[id(outer)][1]
                if isinstance(around, _Use):
                    around = around.inner.get(site) or around.box_of(site)
                elif isinstance(site, net.Named) and site.net is self.tree:
                    around = self._top
                known[id(position.sites)] = position.sites, around
            around = known[id(position.sites)][1]
            return around.box_of(position.node) if isinstance(around, _Use) else around

        return box_at

    def _add(self, box: Box, above: Box | None = None) -> Box:
        self.boxes.append(box)
        if above:
            term = box.subterm
            type_ = term.derivation.type if term and box.node is term.root else None
            self.wires.append(Wire(above, box, type=type_))
        return box

    def _frame(self, name: str, parent: Frame | None, title: str | None = None) -> Frame:
        self.frames.append(Frame(name, parent, title))
        return self.frames[-1]

    def _show_open_term(self, root: Node, given: int) -> None:
        subterm, use = root.origin, _Use()
        for _ in range(given):
            assert subterm is not None
            binder = next(
                each for each in subterm.root.walk() if isinstance(each, net.Lam) and each.type
            )
            use.boxes[binder] = self._add(Box(f"free{len(self.boxes)}", Kind.FREE, binder))
            self._binders.append((binder, use))
            (subterm,) = subterm.premises
        assert subterm is not None
        result = self._add(Box(RESULT, Kind.FREE, subterm.root))
        self._show_subterm(subterm, use, PROGRAM, result, None)

    def _enter(
        self, named: net.Named, use: _Use, name: str, above: Box, frame: Frame | None
    ) -> None:
        """Show the net that a node uses in its place."""
        use.inner[named] = inner = _Use()
        if named.net.origin:
            self.definitions[named.net.origin] = named.name
            self._show_subterm(named.net.origin, inner, name, above, frame)
        else:
            self._show_node(named.net, inner, name, above, frame)
        use.boxes.setdefault(named, inner.box_of(named.net))

    def _show_subterm(
        self, subterm: Subterm, use: _Use, name: str, above: Box, frame: Frame | None
    ) -> None:
        level, root = self._levels.get(name, Level.CLOSED), subterm.root
        if level is Level.CLOSED:
            use.boxes[subterm] = self._add(Box(name, Kind.TERM, root, subterm, frame), above)
        elif isinstance(root, net.Named):
            self._enter(root, use, f"{name}.0", above, self._frame(name, frame, root.name))
        elif level is Level.NODES:
            title = f"({subterm.derivation.rule})"
            self._show_node(root, use, f"{name}:", above, self._frame(name, frame, title))
        else:
            self._show_rule(subterm, use, name, above, frame)

    def _show_rule(
        self, subterm: Subterm, use: _Use, name: str, above: Box, frame: Frame | None
    ) -> None:
        rule, head = subterm.derivation.rule, None
        if rule is Rule.BANG_LAMBDA:
            frame = self._frame(f"{name}!", frame)
        merged, below = (_call if subterm.is_call else _with_patterns)(subterm, name)
        if subterm.is_call and not below[0][1].premises and below[0][0] not in self._levels:
            path, function = below.pop(0)
            head = Box(path, Kind.TERM, function.root, function)
        box = Box(name, Kind.RULE, subterm.root, subterm, frame, head)
        use.boxes[subterm] = self._add(box, above)
        nodes = (node for each in merged for node in each.own_nodes())
        self._binders += [(each, use) for each in nodes if isinstance(each, net.Binder)]
        for index, (path, premise) in enumerate(below):
            inside = self._frame(f"{name}!", frame) if rule is Rule.REC and not index else frame
            self._show_subterm(premise, use, path, box, inside)

    def _show_node(self, node: Node, use: _Use, name: str, above: Box, frame: Frame | None) -> None:
        if isinstance(node, net.Var):  # A variable is only the end of a wire.
            use.boxes[node] = above
        elif isinstance(node, net.Named) and name in self._levels:
            self._enter(node, use, f"{name}/", above, self._frame(name, frame, node.name))
        else:
            if isinstance(node, net.Box | net.Rec) and node.children[0].children:
                frame = self._frame(f"{name}!", frame)
            use.boxes[node] = box = self._add(Box(name, Kind.NODE, node, node.origin, frame), above)
            self._binders += [(node, use)] if isinstance(node, net.Binder) else []
            for index, child in enumerate(node.children):
                if child.origin and node.origin and child.origin is not node.origin:
                    place = node.origin.premises.index(child.origin)
                    premise = f"{name.rpartition(':')[0]}.{place}"
                    self._show_subterm(child.origin, use, premise, box, frame)
                else:
                    self._show_node(child, use, f"{name}{index}", box, frame)

    def _wire_variable(self, binder: net.Binder, use: _Use) -> None:
        """One wire to each box that uses the variable, through a fan if there are several."""
        upper = use.box_of(binder)
        users = [box for box in dict.fromkeys(map(use.box_of, binder.uses)) if box is not upper]
        if len(users) > 1:
            name = f"{upper.name}<{len(self.boxes)}"
            fan = self._add(Box(name, Kind.FAN, binder, None, upper.frame))
            self.wires.append(Wire(upper, fan, binder, binder.type))
            self.wires += [Wire(fan, user, binder) for user in users]
        else:
            self.wires += [Wire(upper, user, binder, binder.type) for user in users]
