from examples import COIN, SOURCES, TELEPORT, TOSS_UNTIL_TT
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

TWICE = r"\f:!(qbit -o qbit). \x:qbit. f (f x)"


def test_teleportation_down_two_branches(lab):
    lab.run(f"%%hoq --step --seed 1\n{TELEPORT}")
    explorer = lab.explorer(1)
    term, path = explorer.locator(".hoq-term"), explorer.get_by_role("navigation")
    expect(term).to_have_text("qtel (Rx(1) (new ρ₁))")
    expect(term.locator(".hoq-redex")).to_have_text("(Rx(1) (new ρ₁))")
    expect(lab.cell(1).locator(".hoq-twin")).to_be_hidden()
    lab.press(explorer, "Step")
    expect(term.locator(".hoq-contractum")).to_have_text("(new ρ₂)")
    expect(explorer).to_contain_text("The gate Rx(1) turns ρ₁ into ρ₂.")
    lab.screenshots(steps_gate=explorer)

    lab.press(explorer, "Next measurement", "Outcome 0", "Next measurement")
    expect(explorer.get_by_role("button", name="Outcome 1")).to_contain_text("probability ½")
    lab.screenshots(steps_choice=explorer)
    lab.press(explorer, "Outcome 1", "Next measurement")
    expect(explorer).to_contain_text("the run has ended")
    expect(path).to_have_text("Path: 0 (tt) › 1 (ff) probability ¼ = 0.25")
    # cos²(½) and sin²(½)
    bob = explorer.get_by_role("img", name="row by row: 0.7702, 0.4207i; −0.4207i, 0.2298")
    expect(bob).to_be_visible()

    lab.press(explorer, "Return to measurement 1", "Outcome 1", "Back", "Outcome 1")
    lab.press(explorer, "Next measurement", "Outcome 0", "Next measurement")
    expect(path).to_have_text("Path: 1 (ff) › 0 (tt) probability ¼ = 0.25")
    expect(bob).to_be_visible()
    explorer.get_by_role("switch", name="The paper's").click()
    expect(explorer).to_contain_text("trace ¼")
    lab.screenshots(steps_end=explorer)
    explorer.get_by_role("switch", name="The paper's").click()

    explorer.get_by_role("tab", name="Branches").click()
    expect(explorer.locator(".hoq-on-path").last).to_have_attribute("data-outcomes", "10")
    explorer.get_by_role("button", name="steps of branch 11").click()
    expect(explorer).to_contain_text("(+₂)")
    lab.screenshots(tree=explorer)
    explorer.get_by_role("button", name="Go to branch 00:").click()
    expect(path).to_have_text("Path: 0 (tt) › 0 (tt) probability ¼ = 0.25")

    explorer.get_by_role("tab", name="Typing").click()
    expect(explorer).to_contain_text("!qbit <: qbit")
    lab.screenshots(typing=explorer)
    lab.press(explorer, "Unfold qtel")
    expect(explorer).to_contain_text("(⊸.I₂)")
    lab.screenshots(typing_open=explorer)
    assert not lab.errors


def test_keys_slider_and_play_touch_only_their_own_explorer(lab):
    lab.run(*[f"%%hoq --step\n({TWICE}) X (new |0>)"] * 2)
    first, second = lab.explorer(1), lab.explorer(2)
    first.locator(".hoq-term").click()
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"):
        lab.page.keyboard.press(key)
    expect(first).to_contain_text("step 2 of 4")
    expect(second).to_contain_text("step 0 of 4")
    second.get_by_role("slider").fill("3")
    expect(second).to_contain_text("step 3 of 4")
    lab.press(first, "Play")
    expect(first).to_contain_text("step 4 of 4")
    expect(first.get_by_role("button", name="Play")).to_have_attribute("aria-pressed", "false")
    lab.press(first, "Restart")
    expect(first.get_by_role("slider")).to_have_value("0")
    expect(second).to_contain_text("step 3 of 4")


# One script gives all the inputs, so the kernel can answer none of them in between.
_IN_A_BURST = """(explorer, inputs) => {
  for (const input of inputs) {
    const button = [...explorer.querySelectorAll("button")].find((b) => b.textContent === input);
    const slider = explorer.querySelector("input");
    if (button) button.click();
    else if (typeof input === "string") {
      explorer.dispatchEvent(new KeyboardEvent("keydown", { key: input }));
    } else {
      slider.value = input;
      slider.dispatchEvent(new Event("input", { bubbles: true }));
    }
  }
}"""


def test_input_that_outruns_the_kernel_counts_in_its_order(lab):
    lab.run(f"%%hoq --step\n({TWICE}) X (new |0>)", f"%%hoq --step --seed 1\n{TELEPORT}")
    twice, teleport = lab.explorer(1), lab.explorer(2)
    expect(twice).to_be_visible()
    for inputs, position in (
        (["ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"], 2),
        ([1, 4, "Back"], 3),
        (["Step", "Step", "Step", "Home"], 0),
        (["Back", "Step", "Step", "Back"], 1),
        ([4], 4),
        (["Restart", "Play", "Play", "Step"], 2),
    ):
        twice.evaluate(_IN_A_BURST, inputs)
        lab.settle(twice)
        expect(twice).to_contain_text(f"step {position} of 4")
    expect(teleport).to_be_visible()
    teleport.evaluate(_IN_A_BURST, ["Next measurement", "1", "Next measurement", "0"])
    expect(teleport.get_by_role("navigation")).to_contain_text("Path: 1 (ff) › 0 (tt)")
    assert not lab.errors


def test_every_tab_fits_a_narrow_window(lab):
    lab.page.set_viewport_size({"width": 800, "height": 1400})
    lab.run(
        f"%%hoq --step\n{TELEPORT}",
        f"%%hoq --tree\n{TOSS_UNTIL_TT}",
        f"%%hoq --tree\n{SOURCES['deutsch-balanced']}",
        f"%%hoq --types\n{TWICE}",
        "%%hoq --types --expect-error\n\\x:qbit. cmp <H x, x>",
    )
    explorers = [lab.explorer(index) for index in range(1, 6)]
    lab.press(explorers[0], "Next measurement")
    expect(explorers[0]).to_contain_text("Choose its outcome")
    expect(explorers[1]).to_contain_text("hold probability 1/16")
    explorers[1].get_by_role("button", name="Unfold branch 1111").click()
    expect(explorers[1]).to_contain_text("hold probability 1/32")
    expect(explorers[2]).to_contain_text("impossible")
    expect(explorers[4]).to_contain_text("✗ x is used twice")
    for explorer in explorers:
        assert explorer.evaluate("node => node.scrollWidth <= node.clientWidth")
    lab.screenshots(**{f"narrow-{index}": each for index, each in enumerate(explorers)})


def test_the_twin_stands_in_once_the_kernel_is_gone(lab):
    off = "%env HOQLAB_RECORDING=off\n"
    lab.run(f"{off}%hoq --step {COIN}", f"%%hoq --step\n{TELEPORT}")
    lab.explorer(1).get_by_role("tab", name="Branches").click()
    expect(lab.cell(1).locator(".hoq-twin svg")).to_be_attached()
    expect(lab.explorer(2)).to_be_visible()
    lab.command("docmanager:save")
    lab.page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    lab.reopen()
    expect(lab.cell(1).get_by_role("img", name="The reduction tree")).to_be_visible()
    expect(lab.cell(2).get_by_text("(meas₁)").first).to_be_visible()
    assert "model not found" not in lab.page.locator(".jp-Notebook").inner_text()
    lab.screenshots(twin_tree=lab.cell(1), twin_steps=lab.cell(2).locator(".hoq-twin"))


def test_the_magics_need_no_loading_and_each_slider_redraws_its_own_explorer(lab):
    slider = (
        "from ipywidgets import interact\n@interact(angle=(0, 4))\ndef turn(angle):\n"
        "    %hoq --step Ry($angle) zero"
    )
    cells = ["%%hoq\ndef zero = new |0>", "%load_ext hoqlab", slider, slider]
    lab.open_file(new_notebook(cells=list(map(new_code_cell, cells)), metadata=lab.METADATA))
    lab.command("notebook:run-all-cells")
    first, second = (lab.explorer(index).locator(".hoq-term") for index in (2, 3))
    expect(second).to_contain_text("Ry(2")
    expect(lab.cell(1).locator(".jp-OutputArea")).to_be_empty()
    for index, key in ((2, "ArrowRight"), (3, "ArrowLeft")):
        lab.cell(index).locator(".noUi-handle").press(key)
        expect(first).to_contain_text("Ry(3")
        expect(second).to_contain_text("Ry(2" if index == 2 else "Ry(1")
    expect(first).to_contain_text("Ry(3")
    expect(lab.page.locator(".hoq-recording-status")).to_have_count(0)
