"""In front of a class: the Present button, a narrow cell, and the Save button."""

from xml.etree import ElementTree

import pytest
from entangling import LINK
from examples import TELEPORT
from playwright.sync_api import expect
from textbook import TEXTBOOK

TABS = ("Circuit", "Steps", "Branches", "Typing", "Diagram", "Pipes")
REPEAT_UNTIL_SUCCESS = """gate Attempt[3] = H@1 ; H@2 ; CCX ; S@3 ; CCX ; H@1 ; H@2

def turn = letrec go q =
    let <a, r> = meas@1 (Attempt (cmp <new |00>, q>)) in
    let <b, q> = meas@1 r in
    if a then (if b then q else go (Z q)) else go (Z q)
  in go

turn (new |+>)"""

_FAULTS = """(explorer, isPresenting) => {
  const faults = [];
  const room = explorer.getBoundingClientRect();
  for (const each of [explorer, ...explorer.querySelectorAll("div")]) {
    const scrolls = getComputedStyle(each).overflowX !== "visible";
    const isTooTall = isPresenting && each.scrollHeight > each.clientHeight + 1;
    if (scrolls && (each.scrollWidth > each.clientWidth + 1 || isTooTall)) {
      faults.push(`${each.className} scrolls`);
    }
  }
  const texts = document.createTreeWalker(explorer, NodeFilter.SHOW_TEXT);
  for (let text; (text = texts.nextNode()); ) {
    const holder = text.parentElement;
    if (!text.data.trim() || !holder.checkVisibility({ opacityProperty: true })) continue;
    if (holder.matches("title, script")) continue;
    const matrix = holder.getScreenCTM?.();
    const scale = matrix ? Math.hypot(matrix.a, matrix.b) : holder.currentCSSZoom;
    const size = parseFloat(getComputedStyle(holder).fontSize) * scale;
    if (isPresenting && size < 12.95) faults.push(`${text.data} is ${size.toFixed(1)} px`);
    const { right, bottom } = holder.getBoundingClientRect();
    if (right > room.right + 1 || bottom > room.bottom + 1) faults.push(`${text.data} is cut off`);
  }
  return [...new Set(faults)].slice(0, 6);
}"""


def open_tab(lab, explorer, name):
    explorer.get_by_role("tab", name=name).click()
    lab.settle(explorer)


def frames(lab, explorer):
    """Go to each tab, and through each step of those that have steps."""
    for name in TABS:
        open_tab(lab, explorer, name)
        yield name
        step = explorer.locator("[data-action=step][aria-disabled=false]")
        for count in range(30):
            if not step.count():
                break
            step.dispatch_event("click")  # A real click waits for several painted frames.
            lab.settle(explorer)
            yield f"{name}, step {count + 1}"


def faults(lab, explorer, is_presenting):
    found = {frame: explorer.evaluate(_FAULTS, is_presenting) for frame in frames(lab, explorer)}
    assert {"Circuit, step 5", "Steps, step 5", "Diagram, step 5"} <= found.keys()
    return {frame: each for frame, each in found.items() if each}


@pytest.mark.parametrize(
    "source", [TELEPORT, TEXTBOOK["teleportation"]], ids=["the paper's", "the textbook's"]
)
def test_every_tab_of_teleportation_fits_a_projector(lab, source):
    lab.page.set_viewport_size({"width": 1280, "height": 720})
    lab.run(f"%%hoq --circuit --seed 1\n{source}")
    explorer = lab.explorer(1)
    lab.press(explorer, "Present")
    expect(lab.page.locator(".hoq-presenting")).to_be_visible()
    assert explorer.bounding_box() == {"x": 0, "y": 0, "width": 1280, "height": 720}
    assert faults(lab, explorer, is_presenting=True) == {}


def test_a_clicker_drives_it_and_a_larger_screen_enlarges_it(lab):
    lab.page.set_viewport_size({"width": 1920, "height": 1080})
    lab.run(f"%%hoq --circuit\n{TEXTBOOK['twice']}")
    explorer = lab.explorer(1)
    step = explorer.get_by_role("button", name="Step", exact=True)
    expect(step).to_be_visible()
    before = step.bounding_box()["width"]
    lab.press(explorer, "Present")
    expect(explorer).to_be_focused()
    assert step.bounding_box()["width"] > 1.5 * before
    lab.press(explorer, "Restart")
    for key in ("PageDown", "Space", "ArrowRight", "PageUp", "PageDown", "1"):
        lab.page.keyboard.press(key)
    expect(explorer).to_contain_text("Outcome 1 (ff) cannot happen")
    assert explorer.evaluate(_FAULTS, True) == []
    open_tab(lab, explorer, "Branches")
    lab.page.keyboard.press("PageDown")
    expect(explorer.get_by_role("tab", name="Typing")).to_have_attribute("aria-selected", "true")
    open_tab(lab, explorer, "Circuit")
    lab.page.keyboard.press("Escape")
    expect(lab.page.locator(".hoq-presenting")).to_have_count(0)
    expect(explorer).to_contain_text("step 4 of 5")
    assert not lab.errors


def test_grover_s_sums_fit_a_projector(lab):
    lab.page.set_viewport_size({"width": 1280, "height": 720})
    lab.run(f"%%hoq --diagram\n{TEXTBOOK['grover']}")
    lab.press(explorer := lab.explorer(1), "Present", "Fetch every label")
    expect(explorer.locator(".hoq-sums")).to_contain_text("0.9453 ✓")
    lab.screenshots(grover_sums=explorer)
    assert explorer.evaluate(_FAULTS, True) == []


def test_outcomes_stay_in_sight_and_a_picture_is_whole_and_large(lab, tmp_path):
    lab.page.set_viewport_size({"width": 1280, "height": 720})
    lab.run(f"%%hoq --step\n{REPEAT_UNTIL_SUCCESS}", "%%hoq --circuit\nmeas (H (new |0>))")
    lab.press(explorer := lab.explorer(1), "Present")
    for outcome in "1011":
        lab.press(explorer, "Next measurement")
        expect(explorer.locator(".hoq-choices")).to_be_in_viewport(ratio=0.99)
        expect(explorer.locator(".hoq-redex").first).to_be_in_viewport()
        lab.press(explorer, f"Outcome {outcome}")
    open_tab(lab, explorer, "Branches")
    tree = explorer.locator(".hoq-viewport svg")
    expect(tree).to_be_in_viewport(ratio=0.99)
    lab.press(explorer, *["Zoom in"] * 4)
    with lab.page.expect_download() as download:
        lab.press(explorer, "Save")
    download.value.save_as(file := tmp_path / "tree.svg")
    saved = ElementTree.parse(file).getroot()
    height = tree.evaluate("svg => svg.viewBox.baseVal.height")
    assert float(saved.find("{*}svg").get("height")) == pytest.approx(height, abs=1)
    assert float(saved.get("height")) > height
    lab.press(explorer, "Present")

    lab.press(coin := lab.explorer(2), "Present")
    assert coin.locator(".hoq-circuit svg").bounding_box()["width"] > 550
    open_tab(lab, coin, "Branches")
    assert coin.locator(".hoq-node").first.bounding_box()["height"] > 200


def test_it_fills_the_window_where_the_full_screen_is_forbidden(lab):
    lab.run(f"%%hoq --step\n{TEXTBOOK['twice']}")
    explorer = lab.explorer(1)
    explorer.evaluate("node => { node.requestFullscreen = () => Promise.reject(); }")
    lab.press(explorer, "Present", "Step")
    assert explorer.bounding_box() == {"x": 0, "y": 0, **lab.page.viewport_size}
    lab.press(explorer, "Present", "Step")
    assert explorer.bounding_box()["x"] > 0


def test_nothing_is_clipped_in_a_cell_900_px_wide(lab):
    lab.run(f"%%hoq --circuit --seed 1\n{TELEPORT}")
    explorer = lab.explorer(1)
    lab.cell(1).evaluate("cell => { cell.style.width = '900px'; }")
    assert faults(lab, explorer, is_presenting=False) == {}
    for name, picture, state in (
        ("Steps", ".hoq-term", ".hoq-card"),
        ("Diagram", ".hoq-viewport", ".hoq-carried"),
    ):
        open_tab(lab, explorer, name)
        left, right = (explorer.locator(each).first.bounding_box() for each in (picture, state))
        assert right["x"] >= left["x"] + left["width"]


def test_fit_shows_the_whole_of_a_large_tree_and_derivation(lab):
    lab.run(f"%%hoq --tree\n{TEXTBOOK['grover']}")
    explorer = lab.explorer(1)
    frame = explorer.locator(".hoq-viewport")
    for name in ("Branches", "Typing"):
        open_tab(lab, explorer, name)
        lab.press(explorer, *["Zoom in"] * 5)
        assert frame.evaluate("node => node.scrollWidth > node.clientWidth")
        lab.press(explorer, "Fit")
        assert frame.evaluate("node => node.scrollWidth <= node.clientWidth")


def test_save_gives_the_frame_without_the_interface(lab, tmp_path):
    lab.run(f"%%hoq --circuit --seed 1\n{TEXTBOOK['teleportation']}")
    explorer = lab.explorer(1)
    lab.press(explorer, "Next measurement", "Outcome 1")
    wanted = {"Circuit": {"Bellmeasure", "3/8", "probability"}, "Steps": {"qtel"}}
    wanted["Typing"] = {"(⊸.E)"}
    for name in TABS:
        open_tab(lab, explorer, name)
        with lab.page.expect_download() as download:
            lab.press(explorer, "Save")
        assert download.value.suggested_filename == f"{name.lower()}.svg"
        download.value.save_as(file := tmp_path / download.value.suggested_filename)
        shapes = [*ElementTree.parse(file).iter()]
        words = {each.text for each in shapes if each.tag.endswith("text")}
        assert len(words) > 5 and words >= wanted.get(name, set())
        assert words.isdisjoint({"Step", "Restart", "chance", "Click", "Press", "Fit"})
        assert not any(mark in file.read_text("utf-8") for mark in ("data-action", "var(--"))


def test_two_closures_are_seen_to_be_entangled(lab):
    lab.page.set_viewport_size({"width": 1280, "height": 720})
    teleport = "let <send, receive> = link in receive (send (new [0.6, 0.8]))"
    lab.run(f"%%hoq --step --seed 1\n{LINK}{teleport}")
    explorer = lab.explorer(1)
    lab.press(explorer, "Present", *["Step"] * 7)
    expect(explorer).to_contain_text("One function holds q₁, and another q₂. So the functions")
    expect(explorer).to_contain_text("Qubits q₁ and q₂ are entangled.")
    lab.screenshots(store=explorer)
    in_the_term, *_, on_its_card = explorer.locator(".hoq-name-2").all()
    in_the_term.hover()
    expect(on_its_card).to_have_css("outline-style", "solid")
    expect(explorer.locator(".hoq-beside .hoq-name-1")).to_have_css("outline-style", "none")
    while not explorer.get_by_text("the run has ended").count():
        assert explorer.evaluate(_FAULTS, True) == []
        lab.press(explorer, "Step")
    open_tab(lab, explorer, "Pipes")
    expect(explorer).to_contain_text("one register at a time")
