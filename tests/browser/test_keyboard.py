"""The keyboard: keys stay in the explorer, the focus is never lost, and a talk needs no mouse."""

import string
from pathlib import Path

from examples import COIN
from playwright.sync_api import expect
from textbook import TEXTBOOK

# One tab with a text field, which moves as the list of entries before it grows.
ECHO = """
from hoqlab.notebook.explorer.tabs import Tabs
from hoqlab.notebook.output import explore

class Echo(list):
    def act(self, action, argument):
        self.append(f"<p>{action} {argument}</p>")
    def live(self):
        return [*self, '<input type="text" data-action="say" data-argument="x=">',
                '<button data-action="step">Step</button>']
    def static(self):
        return []

explore(lambda: Tabs({"Echo": Echo, "Other": Echo}, "Echo"), "")
"""
NO_RECORDING = "%env HOQLAB_RECORDING=off"
_NOTEBOOK = """() => {
  const { content, model } = jupyterapp.shell.currentWidget;
  const cells = model.toJSON().cells.map((cell) => [cell.cell_type, cell.source, cell.execution_count]);
  return [cells, content.mode, content.activeCellIndex, document.querySelectorAll(".jp-Dialog").length];
}"""  # noqa: E501
_HAS_FOCUS = "explorer => explorer.contains(document.activeElement)"


def keys(lab, explorer, *names):
    for name in names:
        lab.page.keyboard.press(name)
        lab.settle(explorer)


def tab_to(lab, control, key="Tab"):
    for _ in range(80):
        lab.page.keyboard.press(key)
        if control.evaluate("control => control === document.activeElement"):
            return
    raise AssertionError(f"{key} never reaches {control}")


def button(explorer, name):
    return explorer.get_by_role("button", name=name, exact=True)


def expect_tab(explorer, name):
    expect(explorer.get_by_role("tab", selected=True)).to_have_text(name)


def _is_a_save(request):
    """The notebook's `dirty` flag would not tell: an explorer's still copy may change meanwhile."""
    return request.method == "PUT" and "/api/contents/" in request.url


def test_no_letter_or_digit_reaches_the_notebook(lab):
    lab.run(NO_RECORDING, f"%%hoq --step\n{COIN}", ECHO)
    coin, echo = lab.explorer(2), lab.explorer(3)
    expect(echo).to_be_visible()
    # Some of Jupyter's shortcuts are a key twice. T is last, since it leaves the tab.
    typed = "".join(sorted(string.ascii_letters + string.digits, key="tT".count)).replace("0", "00")
    typed = typed.replace("d", "dd").replace("i", "ii")
    controls = [
        (coin, "Steps", "xpath=."),
        (coin, "Steps", "[role=tab][aria-selected=true]"),
        (coin, "Steps", "[data-action=back]"),
        (coin, "Steps", "[role=switch]"),
        (coin, "Steps", "[type=range]"),
        (coin, "Branches", "svg [role=button]"),
        (echo, "Echo", "[type=text]"),
    ]
    for is_presenting in (False, True):
        for explorer, tab, selector in controls:
            explorer.get_by_role("tab", name=tab).click()
            lab.press(explorer, *["Present"] * is_presenting)
            lab.settle(explorer)
            explorer.locator(selector).first.focus()
            before = lab.page.evaluate(_NOTEBOOK)
            lab.page.keyboard.type(typed)
            keys(lab, explorer, "Shift+M", "Shift+L")
            assert explorer.evaluate(_HAS_FOCUS), selector
            assert lab.page.evaluate(_NOTEBOOK) == before, selector
            keys(lab, explorer, *["Escape"] * is_presenting)

    # The same keys do reach it from outside, and Ctrl+S does from inside.
    lab.cell(1).locator(".jp-InputPrompt").click()
    lab.page.keyboard.press("b")
    expect(lab.page.locator(".jp-Notebook .jp-CodeCell")).to_have_count(5)
    button(lab.explorer(3), "Save").focus()
    with lab.page.expect_response(lambda response: _is_a_save(response.request)):
        lab.page.keyboard.press("Control+s")
    assert "hoq-twin" in Path(lab.server["root_dir"], f"{lab.name}.ipynb").read_text("utf-8")
    assert not lab.errors


def test_a_text_field_takes_its_keys_and_keeps_the_focus(lab):
    lab.run(NO_RECORDING, ECHO)
    explorer = lab.explorer(2)
    field, entries = explorer.get_by_role("textbox"), explorer.locator("p")
    lab.press(explorer, "Present")
    field.click()
    lab.page.keyboard.type("t 01b")
    keys(lab, explorer, "ArrowLeft", "Enter")
    expect(field).to_be_focused()
    lab.page.keyboard.type("@")
    keys(lab, explorer, "PageDown")
    expect(field).to_have_value("t 01@b")
    keys(lab, explorer, "Control+a", "H", "Tab")
    expect(entries).to_have_text(["say x=t 01b", "step", "say x=H"])
    expect(button(explorer, "Step")).to_be_focused()


def test_a_whole_talk_by_keyboard_alone(lab):
    lab.page.set_viewport_size({"width": 1280, "height": 720})
    lab.run(NO_RECORDING, f"%%hoq --circuit --seed 1\n{TEXTBOOK['teleportation']}", "1")
    explorer = lab.explorer(2)
    expect(explorer).to_be_visible()
    explorer.evaluate("node => { node.requestFullscreen = () => Promise.reject(); }")
    tab_to(lab, button(explorer, "Present"), "Shift+Tab")
    keys(lab, explorer, "Enter")
    expect(explorer.locator(".hoq-foot")).to_contain_text("T next tab")
    expect(explorer.locator(".hoq-foot")).to_be_in_viewport()
    for key in ["Shift+Tab"] * 5 + ["Tab"] * 8:  # Past both ends
        keys(lab, explorer, key)
        assert explorer.evaluate(_HAS_FOCUS)

    box = explorer.locator("svg [data-action=close]").first
    name = box.get_attribute("data-argument")
    tab_to(lab, box)
    keys(lab, explorer, "Enter")
    expect(explorer.locator(":focus")).to_have_attribute("data-action", "open")
    expect(explorer.locator(":focus")).to_have_attribute("data-argument", name)
    keys(lab, explorer, "Enter", "PageDown")
    expect(explorer.get_by_role("slider")).to_have_value("1")

    keys(lab, explorer, "t")
    expect_tab(explorer, "Steps")
    for outcome, path in enumerate(["Path: 0 (tt)", "Path: 0 (tt) › 1 (ff)"]):
        tab_to(lab, button(explorer, "Next measurement"))
        keys(lab, explorer, "Space")
        tab_to(lab, button(explorer, f"Outcome {outcome}"))
        keys(lab, explorer, "Space")
        expect(explorer.get_by_role("navigation")).to_contain_text(path)

    keys(lab, explorer, "t")
    tab_to(lab, explorer.get_by_role("button", name="Go to branch 11:"))
    keys(lab, explorer, "Enter")
    expect(explorer.get_by_role("navigation")).to_contain_text("Path: 1 (ff) › 1 (ff)")

    tab_to(lab, explorer.get_by_role("tab", name="Steps"))
    keys(lab, explorer, "ArrowRight", "ArrowRight")
    expect(explorer.get_by_role("tab", name="Typing")).to_be_focused()
    folded = explorer.get_by_role("tabpanel").text_content()
    tab_to(lab, explorer.get_by_role("button", name="Unfold").first)
    keys(lab, explorer, "Space")
    expect(explorer.get_by_role("tabpanel")).not_to_have_text(folded)

    keys(lab, explorer, "PageDown", "PageDown", "PageDown")
    expect_tab(explorer, "Diagram")
    expect(explorer.get_by_role("slider")).to_have_value("2")
    for key, name in (("t", "Pipes"), ("t", "Circuit"), ("Shift+T", "Pipes")):
        keys(lab, explorer, key)
        expect_tab(explorer, name)
    keys(lab, explorer, "Escape")
    expect(explorer.locator(".hoq-foot")).to_be_hidden()
    assert explorer.evaluate(_HAS_FOCUS) and not lab.errors
