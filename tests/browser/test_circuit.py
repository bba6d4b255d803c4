import re

from playwright.sync_api import expect
from textbook import TELEPORTATION, TEXTBOOK, TOSS

QTEL = TELEPORTATION + "qtel secret"
# S Ry(π/3) |0⟩ = (√3|0⟩ + i|1⟩)/2
SECRET = "row by row: ¾, −i√3/4; i√3/4, ¼"


def test_the_cursor_carries_the_secret_through_teleportation(lab):
    lab.run(f"%%hoq --circuit --seed 1\n{QTEL}")
    explorer = lab.explorer(1)
    expect(explorer.get_by_role("tab").first).to_have_text("Circuit")
    expect(explorer.locator(".hoq-cursor")).to_be_visible()
    lab.press(explorer, "Step", "Step", "Step")
    expect(explorer.get_by_role("img", name=SECRET)).to_be_visible()

    lab.press(explorer, "Next measurement")
    expect(explorer.locator(".hoq-token")).to_have_count(3)
    expect(explorer.get_by_role("button", name="Outcome 1")).to_contain_text("probability ½")
    lab.screenshots(circuit_meter=explorer)

    lab.press(explorer, "Outcome 0", "Outcome 1")
    expect(explorer.locator(".hoq-faded")).to_have_text(re.compile("Z.*if 1$"))
    lab.screenshots(circuit_corrections=explorer)
    lab.press(explorer, "Next measurement")
    expect(explorer.get_by_role("img", name=SECRET)).to_be_visible()

    lab.press(explorer, "Return to measurement 1", "Both outcomes", "Both outcomes")
    expect(explorer.get_by_role("img", name="row by row: ½, 0; 0, ½")).to_be_visible()
    expect(explorer.locator(".hoq-faded")).to_have_count(0)
    lab.press(explorer, "Next measurement")
    expect(explorer.get_by_role("img", name=SECRET)).to_be_visible()
    expect(explorer.get_by_role("navigation")).to_have_text("Path: both › both probability 1")
    assert not lab.errors


def test_pointing_boxes_and_the_plugged_picture(lab):
    lab.run(f"%%hoq --circuit\n{TEXTBOOK['twice']}")
    explorer = lab.explorer(1)
    lab.press(explorer, "Step", "Step")
    explorer.locator(".hoq-wire").first.hover()
    expect(explorer.locator(".hoq-sphere")).to_be_visible()
    expect(explorer.locator(".hoq-sphere")).to_contain_text("(1, 0, 0)")
    lab.screenshots(circuit_sphere=explorer)

    explorer.locator("svg text", has_text="H").first.hover(force=True)
    expect(explorer.locator("span.hoq-pointed")).to_have_text("H")
    explorer.locator("span[data-span]", has_text=re.compile("^meas$")).hover()
    expect(explorer.locator("svg .hoq-pointed")).to_contain_text("a measurement")

    explorer.get_by_role("switch", name="Plugged").click()
    expect(explorer).to_contain_text("f, copy 2")
    lab.screenshots(circuit_plugged=explorer)
    lab.press(explorer, "Restart", "Close twice", "Step", "Step")
    expect(explorer).to_contain_text("step 3 of 5")
    lab.press(explorer, "Open twice")
    expect(explorer).to_contain_text("f, copy 2")
    assert not lab.errors


def test_inputs_holes_and_loops(lab):
    lab.run(f"%%hoq --circuit\n{TEXTBOOK['twice alone']}", f"%%hoq --circuit\n{TOSS}")
    twice, toss = lab.explorer(1), lab.explorer(2)
    lab.press(twice, "Next measurement", "|+⟩", "S")
    expect(twice.get_by_role("img", name="row by row: ½, −½; −½, ½")).to_be_visible()
    lab.press(toss, "Next measurement", "Outcome 1", "Step")
    expect(toss).to_contain_text("goes round the loop again")
    lab.press(toss, "Next measurement", "Outcome 0", "Next measurement")
    expect(toss).to_contain_text("The run has ended")
    lab.screenshots(circuit_comb=twice, circuit_loop=toss)


def test_a_gate_is_picked_or_typed_for_a_hole(lab):
    deutsch = "def deutsch uf = new |01> |> H@all |> uf |> H@1 |> meas@1"
    lab.run(f"%%hoq --circuit\ngate Not = X@2 ; CNOT\n{deutsch}")
    explorer = lab.explorer(1)
    field = explorer.get_by_role("textbox", name="A gate expression for uf")
    lab.press(explorer, "Next measurement", "mark 10")
    expect(explorer.locator(".hoq-circuit")).to_contain_text("uf = mark 10")
    field.fill("Not")
    field.press("Enter")
    expect(explorer.locator(".hoq-circuit")).to_contain_text("uf = Not")
    expect(explorer.get_by_role("button", name="Outcome 1")).to_contain_text("probability 1")
    field.fill("H")
    field.press("Enter")
    expect(explorer.get_by_role("alert")).to_contain_text("H acts on 1 qubit, but uf takes 2")
    expect(field).to_have_value("H")
    lab.screenshots(circuit_hole=explorer)
    lab.theme("Dark")
    for number in (".hoq-token + text", ".hoq-badge"):
        paint = "fill" if "text" in number else "color"
        expect(explorer.locator(number).first).to_have_css(paint, "rgb(0, 0, 0)")
    lab.theme("Light")
    assert not lab.errors


def test_steps_and_the_diagram_show_where_they_are(lab):
    lab.run(f"%%hoq --step --seed 1\n{QTEL}")
    explorer = lab.explorer(1)
    lit = explorer.locator(".hoq-miniature .hoq-lit")
    lab.press(explorer, "Step")
    expect(lit).to_contain_text("Ry(π/3)")
    lab.press(explorer, "Next measurement", "Outcome 1")
    expect(lit).to_contain_text("a measurement")
    lab.screenshots(circuit_in_steps=explorer)

    explorer.get_by_role("tab", name="Diagram").click()
    expect(explorer.get_by_role("button", name="Move token")).to_be_visible()
    expect(lit).to_have_count(0)
    lab.press(explorer, "Next quantum operation", "Next quantum operation")
    expect(lit).to_have_count(2)
    expect(lit.last).to_contain_text("H: [")
    lab.screenshots(circuit_in_diagram=explorer)


def test_a_plain_cell_shows_its_circuit_without_scrolling(lab):
    names = ["teleportation", "grover", "chsh", "toss", "deutsch"]
    cells = [f"%%hoq\n{TEXTBOOK[name]}" for name in names]
    lab.run(*cells, "%%hoq\nH (new |0>)", f"%%hoq --circuit\n{TEXTBOOK['adder']}")
    for index in range(1, len(cells) + 2):
        circuit = lab.cell(index).locator(".hoq-circuit")
        expect(circuit).to_be_visible()
        assert circuit.evaluate("node => node.scrollWidth <= node.clientWidth")
    expect(lab.explorer(len(cells) + 2)).to_be_visible()
    outputs = (lab.cell(index + 1).locator(".jp-OutputArea") for index in range(len(cells) + 2))
    lab.screenshots(
        **{f"cell_{n}": o for n, o in zip([*names, "h", "adder"], outputs, strict=True)}
    )
