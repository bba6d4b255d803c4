"""Click to paint in real JupyterLab, beside a bare ipywidgets button that changes a label."""

from statistics import median

from examples import TELEPORT

_BARE = """\
import ipywidgets
button = ipywidgets.Button(description="Count 0")
@button.on_click
def count(_):
    button.description = f"Count {int(button.description[6:]) + 1}"
button"""

# The frame callback runs before the paint, and a task queued from it runs after.
_CLICK_TO_PAINT = """(button) => new Promise((resolve) => {
  const start = performance.now();
  const observer = new MutationObserver(() => {
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
  });
  const changes = { subtree: true, childList: true, characterData: true };
  observer.observe(button.closest(".jp-OutputArea-child"), changes);
  button.dispatchEvent(new MouseEvent("click", { bubbles: true }));
})"""


def clicks(lab, button, count):
    for _ in range(count):
        yield button.evaluate(_CLICK_TO_PAINT)
        lab.page.wait_for_timeout(60)


def test_a_step(lab):
    lab.run(f"%%hoq --step --seed 0\n{TELEPORT}", _BARE)
    step, back = (
        lab.explorer(1).get_by_role("button", name=n, exact=True) for n in ("Step", "Back")
    )
    bare = lab.cell(2).get_by_role("button", name="Count")
    ours = median([*clicks(lab, step, 17), *clicks(lab, back, 17), *clicks(lab, step, 17)])
    peer = median(clicks(lab, bare, 51))
    print(f"\nA step: {ours:.0f} ms. A bare button: {peer:.0f} ms. Ratio: {ours / peer:.1f}")


def test_a_cursor_step(lab):
    lab.run(*(f"%%hoq {flag} --seed 0\n{TELEPORT}" for flag in ("--circuit", "--step")))
    times = [], []
    for name in ("Step", "Back") * 3:
        for index, taken in enumerate(times, start=1):
            taken += clicks(
                lab, lab.explorer(index).get_by_role("button", name=name, exact=True), 9
            )
    ours, peer = map(median, times)
    print(f"\nA cursor step: {ours:.0f} ms. A reduction: {peer:.0f} ms. Ratio: {ours / peer:.2f}")


def test_the_diagram(lab):
    lab.run(f"%%hoq --step\n{TELEPORT}", _BARE)
    explorer = lab.explorer(1)
    (first,) = clicks(lab, explorer.get_by_role("tab", name="Diagram"), 1)
    names = ["Open EPR", "Close EPR"] * 8
    buttons = [explorer.get_by_role("button", name=name, exact=True) for name in names]
    again = median(time for button in buttons for time in clicks(lab, button, 1))
    peer = median(clicks(lab, lab.cell(2).get_by_role("button", name="Count"), 21))
    print(f"\nFirst: {first:.0f} ms. Redrawn: {again:.0f} ms. A bare button: {peer:.0f} ms.")
