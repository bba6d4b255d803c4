"""What a recording costs, and whether the live explorer waits for it."""

import time
from functools import partial
from statistics import median

import pytest
from examples import COIN, TELEPORT, TOSS_UNTIL_TT, program_of
from playwright.sync_api import expect

from hoqlab.frontend.limits import DEFAULT
from hoqlab.notebook.explorer.hoq_tabs import hoq_tabs
from hoqlab.notebook.explorer.recording.background import _LIMITS
from hoqlab.notebook.explorer.recording.recorder import Recorder

PROGRAMS = {"coin": COIN, "teleportation": TELEPORT, "loop": TOSS_UNTIL_TT}

_RUN_TO_LIVE = """() => new Promise((resolve) => {
  const live = () => document.querySelector(".hoq-live:not(.hoq-recorded)");
  const [old, start] = [live(), performance.now()];
  const isNew = () => live() && live() !== old;
  const look = () => (isNew() ? resolve(performance.now() - start) : setTimeout(look));
  jupyterapp.commands.execute("notebook:run-all-cells");
  look();
})"""


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_recording(name):
    """The peer is the same frames as plain HTML."""
    new_tabs = partial(hoq_tabs, program_of(PROGRAMS[name]), DEFAULT, "Steps", 0)
    list(new_tabs()["Branches"].live())  # This loads Graphviz.
    recorder = Recorder(new_tabs, _LIMITS)
    start = time.process_time()
    list(recorder.record())
    seconds = time.process_time() - start
    size, plain = len(recorder.html("", "")), sum(map(len, recorder.frames._pieces))
    print(
        f"\n{name}: {len(recorder.frames.all)} frames in {seconds:.1f} s, "
        f"{size / 1000:.0f} kB. As plain HTML: {plain / 1000:.0f} kB. Ratio: {size / plain:.3f}"
    )


def test_the_live_explorer_does_not_wait(lab):
    """Each run sets the switch the other way."""
    switch = (
        "import os\nwas_off = os.environ.get('HOQLAB_RECORDING') == 'off'\n"
        "os.environ['HOQLAB_RECORDING'] = 'on' if was_off else 'off'"
    )
    lab.run(switch, f"%%hoq --step\n{TELEPORT}")
    expect(lab.explorer(2)).to_be_visible()
    times = [lab.page.evaluate(_RUN_TO_LIVE) for _ in range(22)]
    ours, peer = median(times[::2]), median(times[1::2])
    print(f"\nWith a recording: {ours:.0f} ms. With none: {peer:.0f} ms. Ratio: {ours / peer:.2f}")
