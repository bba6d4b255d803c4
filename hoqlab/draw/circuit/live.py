"""The Circuit tab's view: the circuit with its cursor, and the states and bits at the cursor."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from hoqlab.draw import slide
from hoqlab.draw.backends import markup
from hoqlab.draw.backends.markup import div, element
from hoqlab.draw.backends.source_text import sources_html
from hoqlab.draw.circuit import narration, signs
from hoqlab.draw.circuit.boxes import Node
from hoqlab.draw.circuit.cursor import Cursor
from hoqlab.draw.circuit.drawing import Row, row_scene, wire_key
from hoqlab.draw.circuit.layout import Layout
from hoqlab.draw.quantum import states
from hoqlab.draw.quantum.bloch import bloch_scene, bloch_vector
from hoqlab.frontend.stepping import BOTH, Move, Walk
from hoqlab.frontend.text import Place, counted, shorten
from hoqlab.hoq.circuit.conditions import Line
from hoqlab.hoq.circuit.cursor.blanks import Blank, example
from hoqlab.hoq.circuit.cursor.crossing import Wires
from hoqlab.hoq.circuit.cursor.machine import CircuitMachine, Cut
from hoqlab.hoq.circuit.formulas import in_words
from hoqlab.hoq.circuit.operations import Kind
from hoqlab.hoq.evaluation.evaluator import average_or_none
from hoqlab.quantum import notation
from hoqlab.quantum.register import Register
from hoqlab.quantum.tensors import reduced

_MOST_HEIGHT, _STORY_WIDTH = 520, 440
_MOST_CARDS, _MOST_BITS, _MOST_BLANKS = 4, 12, 32


class Refusal(NamedTuple):
    """What was typed for a hole and is no gate for it, and why not."""

    key: str
    text: str
    reason: str


def circuit_blocks(
    walk: Walk[Cut],
    machine: CircuitMachine,
    layout: Layout,
    position: int,
    switches_html: str,
    refusal: Refusal | None,
) -> Iterator[str]:
    """The tab's HTML, with the cursor before the operation whose index is `position`."""
    cut, moves = walk.current, machine.moves(walk.current)
    mixtures = machine.states(cut)
    cursor = Cursor(layout, position, {wire for wires in mixtures for wire in wires})
    rows = _rows_near(layout, cursor.row)
    yield from slide.controls(walk, switches_html, True, machine.hangs_on_outcomes(cut))
    yield _pickers(machine, refusal)
    picture = div("hoq-circuit", *_pictures(layout, rows, cursor, cut))
    is_narrow = layout.zoom * layout.geometry.edges[-1] <= _STORY_WIDTH
    registers = {wires: (average_or_none(each), each.mass) for wires, each in mixtures.items()}
    box = _box_just_passed(layout, cut)
    said = markup.prose(narration.last_step(machine, cut, box))
    story = div(
        "hoq-story",
        picture * is_narrow,
        element("div", said, "" if cut.last else "hoq-hint", aria_live="polite"),
        div("hoq-coming", markup.prose(narration.next_step(machine, cut, moves))),
        slide.choices_html(list(_choices(machine, cut, moves))),
        _bits(cut),
        div("", _sources(layout, [layout.rows[index] for index in rows], cut, box)),
    )
    beside = div("hoq-beside", *_cards(registers, _just_touched(cut, box)))
    yield div("hoq-slide", "" if is_narrow else picture, story, beside)


def _box_just_passed(layout: Layout, cut: Cut) -> Node | None:
    """The closed box that the last step left. A meter is told of by itself, as it was a choice."""
    if cut.last is None or cut.last.kind in (Kind.MEAS, Kind.AGAIN):
        return None
    closed = (item.node for item in layout.geometry.grid.items if item.node.call)
    return next((box for box in closed if box.first < cut.index <= box.last + 1), None)


def _just_touched(cut: Cut, box: Node | None) -> set[Line]:
    """The wires of the last step. Those of a meter are what is left of the measured state."""
    return {*(box.lines if box else ()), *(cut.last.wires if cut.last else ()), *cut.collapsed}


def _rows_near(layout: Layout, row: int) -> range:
    """A page of rows, so that the picture stands still while the cursor crosses it."""
    page = max(1, int(_MOST_HEIGHT // (layout.geometry.height + 10)))
    first = row - row % page
    return range(first, min(first + page, len(layout.rows)))


def _pictures(layout: Layout, rows: range, cursor: Cursor, cut: Cut) -> Iterator[str]:
    known = {bit: value for bit, value in cut.outcomes.items() if value != BOTH}

    def attributes(node: Node) -> dict[str, str]:
        return {} if node.condition.may_hold(known) else {"class": "hoq-faded"}

    for index in rows:
        row, on_top = layout.rows[index], cursor.shapes(index)
        scene = row_scene(row, layout.description, attributes, opens=True, on_top=on_top)
        yield markup.diagram(scene, is_live=True, zoom=layout.zoom)
    if legend := layout.geometry.grid.legend:
        yield markup.aside(legend)
    if len(rows) < len(layout.rows):
        shown = f"Rows {rows[0] + 1} to {rows[-1] + 1}" if len(rows) > 1 else f"Row {rows[0] + 1}"
        yield markup.aside(f"{shown} of {len(layout.rows):,}. The others follow the cursor.")


def _pickers(machine: CircuitMachine, refusal: Refusal | None) -> str:
    blanks = list(machine.blanks.values())
    groups = [_picker(each, machine.filling(each).text, refusal) for each in blanks[:_MOST_BLANKS]]
    if more := len(blanks) - len(groups):
        groups.append(markup.aside(f"{counted(more, 'more input')}, each |0⟩, `tt` or `I`."))
    if refusal:
        groups.append(element("div", markup.prose(refusal.reason), "hoq-note", role="alert"))
    return div("hoq-controls hoq-options", *groups) if groups else ""


def _picker(blank: Blank, picked: str, refusal: Refusal | None) -> str:
    name, key = shorten(blank.name), f"{blank.key}="
    parts = [
        markup.button(offer, "fill", key + offer, aria_pressed=str(offer == picked).lower())
        for offer in blank.offers
    ]
    if blank.qubits:
        refused = refusal.text if refusal and refusal.key == blank.key else ""
        field = element(
            "input",
            "",
            type="text",
            value=refused or picked * (picked not in blank.offers),
            placeholder=f"or type: {example(blank)}",
            spellcheck="false",
            data_action="fill",
            data_argument=key,
            aria_label=f"A gate expression for {name}",
            aria_invalid=str(bool(refused)).lower(),
        )
        parts.append(field.removesuffix("</input>"))
    html = f"{markup.code(name)} is {' '.join(parts)}"
    return element("span", html, "hoq-picker", role="group", aria_label=name)


def _choices(
    machine: CircuitMachine, cut: Cut, moves: Sequence[Move[Cut]]
) -> Iterator[slide.Choice]:
    operation = machine.coming(cut)
    for meaning, move in zip(("tt", "ff", ""), moves if len(moves) > 1 else (), strict=False):
        if operation and operation.loop:
            goes_round = move.after.index == operation.loop.start
            if move.caption:
                meaning = shorten(in_words(operation.condition), 60) if goes_round else "otherwise"
            else:
                meaning += ": again" if goes_round else ": go on"
        yield slide.Choice(meaning, move.probability, "", move.caption)


def _bits(cut: Cut) -> str:
    named = [bit for bit in cut.outcomes if bit.name]
    bits = [
        element("span", f"{markup.code(shorten(bit.name))} = {narration.bit_text(cut, bit)}")
        for bit in named[-_MOST_BITS:]
    ]
    earlier = ["…"] * (len(named) > _MOST_BITS)
    if not bits:
        return ""
    so_far = div("hoq-bits", element("span", "Bits so far:", "hoq-aside"), *earlier, *bits)
    joint = narration.joint_outcomes(cut, named[-_MOST_BITS:])
    return so_far + (joint and div("", markup.prose(joint)))


def _sources(layout: Layout, rows: list[Row], cut: Cut, box: Node | None) -> str:
    nodes = [frame.node for row in rows for frame in row.frames]
    nodes += [item.node for row in rows for item in row.items]
    program = layout.tree.netlist.program
    texts = {Place(program.source, program.span): ""}
    for node in sorted(nodes, key=lambda node: node.first):
        call = node.operation.call if node.operation else node.call
        while call and not call.text:
            call = call.outer
        if call and (body := call.text):
            name = call.defined or call.name
            if body.source[body.span] != name:  # A function that is used as a gate has no body.
                texts.setdefault(body, name)
    places = [origin.place for node in nodes if (origin := node.operation or node.call)]
    last = box.call if box else cut.last if cut.last and cut.last.constant else None
    return sources_html(texts, places, last.place if last else None)


def _cards(
    registers: dict[Wires, tuple[Register | None, float]], touched: set[Line]
) -> Iterator[str]:
    in_order = sorted(registers, key=lambda wires: min(wire.number for wire in wires))
    room = _MOST_CARDS if all(len(wires) <= 3 for wires in in_order) else 2
    fresh = [each for each in in_order if not touched.isdisjoint(each)]
    shown = sorted(in_order, key=lambda wires: wires not in fresh)[:room]
    for wires in filter(shown.__contains__, in_order):
        state, share = registers[wires]
        names = [str(wire.number) for wire in wires]
        badges = "".join(element("span", name, "hoq-badge") for name in names)
        title = ("Qubit " if len(wires) == 1 else "Qubits ") + badges
        if share < 1 - 1e-9:
            title += f", there with probability {escape(notation.real(share))}"
        body = (
            states.card_html(state, has_sphere=len(registers) == 1, names=names, keeps_phase=True)
            if state
            else markup.aside("The mixture is too large for a density matrix.")
        )
        yield div("hoq-card" + " hoq-fresh" * (wires in fresh), div("", title), body)
    if len(in_order) > room:
        yield markup.aside(f"{counted(len(in_order) - room, 'more register')} not shown.")
    if registers:
        has_order = any(len(each) > 1 for each in registers)
        order = "A ket lists the qubits in the order above. " * has_order
        yield markup.aside(order + states.cards_key(each for each, _ in registers.values() if each))
        yield markup.hint("Point at a wire for its Bloch vector.")
    else:
        yield markup.aside("No qubit crosses the cursor.")
    for wires, (state, _) in registers.items():
        yield from _spheres(wires, state) if state and state.trace else ()


def _spheres(wires: Wires, state: Register) -> Iterator[str]:
    """A Bloch sphere for each wire, hidden until the wire is pointed at."""
    for index, wire in enumerate(wires):
        matrix = reduced(state.data, index)
        name = signs.line_name(wire)
        vector = ", ".join(map(notation.number, bloch_vector(matrix)))
        title = f"Qubit {wire.number}{f' ({name})' * bool(name)}: ({vector})"
        html = div("", escape(title)) + markup.picture(bloch_scene(matrix))
        yield element("div", html, "hoq-sphere", data_span=wire_key(wire))
