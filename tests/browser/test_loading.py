"""Explorers come alive in a busy browser, and after a reload, a restart or a failed load."""

from examples import COIN, TELEPORT
from playwright.sync_api import expect

SEVEN = [
    f"%%hoq --{flag}\n{TELEPORT}"
    for flag in ("step", "tree", "types", "diagram", "pipes", "step", "diagram")
]
STEPPER = f"%%hoq --step\n{COIN}"

# anywidget waits for this signal, and then gives up on a widget whose module has not loaded.
_NO_PATIENCE = """{
  const timeout = AbortSignal.timeout.bind(AbortSignal);
  AbortSignal.timeout = (delay) => {
    if (delay !== 2000) return timeout(delay);
    const controller = new AbortController();
    queueMicrotask(() => controller.abort());
    return controller.signal;
  };
}"""
# Counts the imports of the front end, the only large script in a blob, and breaks the first few.
_COUNT_IMPORTS = """{
  window.imports = 0;
  const create = URL.createObjectURL;
  URL.createObjectURL = (blob) => {
    const breaks = blob.type === "text/javascript" && blob.size > 5000 && ++window.imports <= %d;
    return create(breaks ? new Blob(["throw new Error('broken')"], { type: blob.type }) : blob);
  };
}"""


def expect_alive(lab, index):
    explorer = lab.explorer(index)
    expect(explorer).to_be_visible(timeout=120_000)
    for name in ("Typing", "Steps"):
        tab = explorer.get_by_role("tab", name=name)
        tab.dispatch_event("click")
        expect(tab).to_have_attribute("aria-selected", "true")


def test_seven_explorers_in_a_browser_that_is_slowed_six_times(lab):
    lab.open_cells(*SEVEN)
    tools = lab.page.context.new_cdp_session(lab.page)
    tools.send("Emulation.setCPUThrottlingRate", {"rate": 6})
    lab.command("notebook:run-all-cells")
    expect(lab.page.locator(".hoq-live:not(.hoq-recorded)")).to_have_count(7, timeout=120_000)
    tools.send("Emulation.setCPUThrottlingRate", {"rate": 1})
    for index in range(1, 8):
        expect_alive(lab, index)


def test_an_explorer_works_though_anywidget_gave_up_on_it(lab):
    lab.page.add_init_script(_NO_PATIENCE)
    lab.run(STEPPER)
    expect_alive(lab, 1)
    assert any("Failed to initialize model" in str(error) for error in lab.errors)


def test_the_page_imports_the_front_end_once_across_restarts_and_again_after_a_reload(lab):
    lab.page.add_init_script(_COUNT_IMPORTS % 0)
    lab.run(STEPPER, STEPPER)
    expect_alive(lab, 2)
    lab.command("notebook:clear-all-cell-outputs")
    lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    lab.wait_for_the_kernel()
    lab.command("notebook:run-all-cells")
    for index in (1, 2):
        expect_alive(lab, index)
    assert lab.page.evaluate("imports") == 1

    lab.press(lab.explorer(1), "Step")
    lab.command("docmanager:save")
    lab.reopen()
    expect(lab.explorer(1)).to_contain_text("step 1")
    for index in (1, 2):
        expect_alive(lab, index)
    assert lab.page.evaluate("imports") == 1


def test_closing_every_widget_does_not_harm_later_explorers(lab):
    lab.run(STEPPER, "import ipywidgets\nipywidgets.Widget.close_all()", STEPPER)
    expect_alive(lab, 3)


def test_a_failed_import_is_tried_again(lab):
    lab.page.add_init_script(_COUNT_IMPORTS % 1)
    lab.run(STEPPER, STEPPER)
    for index in (1, 2):
        expect_alive(lab, index)
    assert lab.page.evaluate("imports") == 2


def test_if_every_import_fails_the_recording_plays_with_a_hint(lab):
    lab.page.add_init_script(_COUNT_IMPORTS % 99)
    lab.run(STEPPER)
    expect(lab.cell(1).get_by_text("The live explorer did not start")).to_be_visible()
    expect(lab.recording(1)).to_be_visible()
    lab.screenshots(load_failure=lab.cell(1))
