"""What a recording holds. tests/browser/test_recording.py plays it."""

import json
import re
import time
import zlib
from base64 import b64decode
from contextlib import suppress
from functools import cache, partial
from itertools import count, product

import pytest
from examples import COIN, TELEPORT, TOSS_UNTIL_TT, program_of

from hoqlab import goi
from hoqlab.cli import main
from hoqlab.frontend.limits import DEFAULT
from hoqlab.notebook.explorer.combinator_tabs import combinator_tabs
from hoqlab.notebook.explorer.hoq_tabs import hoq_tabs
from hoqlab.notebook.explorer.recording import background
from hoqlab.notebook.explorer.recording import page as web_page
from hoqlab.notebook.explorer.recording.frames import controls
from hoqlab.notebook.explorer.recording.recorder import Limits, Recorder
from hoqlab.notebook.explorer.tabs import Tabs
from hoqlab.support import progress

AMPLE = Limits(size=300_000, work=600_000, work_for_extras=0)


checked = cache(program_of)


def tabs_of(source, first="Steps"):
    return partial(hoq_tabs, checked(source), DEFAULT, first, 0)


class Played:
    """A recording, read back from its HTML."""

    def __init__(self, new_tabs, limits=AMPLE):
        recorder = Recorder(new_tabs, limits)
        list(recorder.record())
        self.html = recorder.html("run it", "twin")
        packed = re.search(r'"text/plain">(.*?)<', self.html)[1]
        data = json.loads(zlib.decompress(b64decode(packed)))
        self.frames, self.openings, pieces = data["frames"], data["openings"], []
        for frame, parts in zip(self.frames, data["parts"], strict=True):
            first = len(pieces)
            for part in parts:
                pieces += [part] if isinstance(part, str) else pieces[part[0] : sum(part)]
            frame["html"] = "<".join(pieces[first:])

    def opening(self, tab):
        return self.frames[self.openings[tab]]

    def after(self, frame, action, argument=""):
        return self.frames[frame["links"][f"{action} {argument}"]]


@cache
def teleportation():
    return Played(tabs_of(TELEPORT))


def without_the_length(html):
    """How long a run is depends on outcomes that chance has yet to show."""
    return re.sub(r'max="\d+', "", html)


@pytest.mark.parametrize(
    ("tab", "outcomes"), [*product(["Steps"], ["00", "01", "10", "11"]), ("Circuit", "21")]
)
def test_each_branch_shows_what_the_live_explorer_does(tab, outcomes):
    played, live, picks = teleportation(), tabs_of(TELEPORT, tab)(), iter(outcomes)
    frame = played.opening(tab)
    while True:
        assert without_the_length(frame["html"]) == without_the_length(live.live())
        if live[tab].walk.at_end:
            break
        control = ("pick", next(picks)) if frame["chances"] else ("step", "")
        live.act(*control)
        before, frame = frame, played.after(frame, *control)
        assert played.after(frame, "back") is before
    assert next(picks, None) is None


def test_every_tab_opens_and_a_node_of_the_tree_leads_to_steps():
    played = teleportation()
    assert set(played.openings) == set(tabs_of(TELEPORT)())
    tree = played.opening("Branches")
    visits = [each for each in controls(tree["html"]) if each.action == "visit"]
    assert {played.after(tree, *each)["tab"] for each in visits} == {"Steps"}


@pytest.mark.parametrize(
    ("new_tabs", "tab"),
    [
        (tabs_of(COIN, "Diagram"), "Diagram"),
        (tabs_of(COIN, "Typing"), "Typing"),
        (partial(combinator_tabs, goi.K(goi.I)), "Diagram"),
    ],
)
def test_a_click_shows_what_it_does_live(new_tabs, tab):
    played = Played(new_tabs, AMPLE._replace(work_for_extras=2_000))
    opening = played.opening(tab)
    assert any(played.frames[number] is not opening for number in opening["links"].values())
    for control, number in opening["links"].items():
        (live := new_tabs()).act(*control.split(" ", 1))
        assert played.frames[number]["html"] == live.live()


def test_a_loop_is_cut_to_size():
    played = Played(tabs_of(TOSS_UNTIL_TT), AMPLE._replace(size=70_000))
    assert 56_000 < len(played.html) <= 70_000
    assert {"Steps", "Circuit"} <= set(played.openings)


def test_with_no_room_it_says_so():
    recorder = Recorder(tabs_of(COIN), AMPLE._replace(size=5_000))
    list(recorder.record())
    assert "too large to record. To step, run it." in recorder.html("run it", "twin")


def test_a_faulty_tab_is_left_out(caplog):
    steps = tabs_of(COIN)
    played = Played(
        lambda: Tabs({"Steps": lambda: steps()["Steps"], "Bad": lambda: 1 / 0}, "Steps")
    )
    assert list(played.openings) == ["Steps"] and "ZeroDivisionError" in caplog.text


def test_work_and_not_time_ends_a_recording(monkeypatch):
    limits = AMPLE._replace(work=2_000)
    first = Played(tabs_of(TOSS_UNTIL_TT), limits)
    for clock in ("thread_time", "process_time", "perf_counter"):
        monkeypatch.setattr(time, clock, count(step=100.0).__next__)
    assert Played(tabs_of(TOSS_UNTIL_TT), limits).html == first.html
    more = Played(tabs_of(TOSS_UNTIL_TT), limits._replace(work=4_000))
    assert 10 < len(first.frames) < len(more.frames)


def test_an_endless_tab_leaves_work_for_the_others():
    class Endless:
        def live(self):
            while True:
                with suppress(progress.TooMuchWork):
                    progress.report("Work", 0, cost=1_000)

    steps = tabs_of(COIN)
    played = Played(lambda: Tabs({"Slow": Endless, "Typing": lambda: steps()["Typing"]}, "Slow"))
    assert list(played.openings) == ["Typing"]


def test_a_kernels_later_recordings_get_less_room(notebook, monkeypatch):
    monkeypatch.setattr(background.RecordingOutput, "_open", [])
    monkeypatch.setattr(background, "_SIZE_OF_ALL", 350_000)
    monkeypatch.setattr(notebook.shell, "kernel", None, raising=False)
    notebook.shell.parent_header = {"content": {"allow_stdin": False}}
    sizes = []
    for _ in range(2):
        notebook.run(f"%%hoq --step\n{TOSS_UNTIL_TT}")
        sizes.append(len(notebook.outputs[-1]["text/html"]))
    assert 70_000 > sizes[0] > 60_000 > sizes[1] > 30_000
    monkeypatch.setenv("HOQLAB_RECORDING", "off")
    notebook.run(f"%%hoq --step\n{COIN}")
    assert 'class="hoq-recording' not in notebook.html


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["coin.hoq", "-o", "coin.hoq"], "would overwrite coin.hoq"),
        (["coin.hoq", "-o", "missing/coin.html"], "cannot write missing/coin.html"),
        (["missing.hoq"], "cannot read missing.hoq"),
    ],
)
def test_export_refuses_a_wrong_call(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "coin.hoq").write_text(COIN)
    with pytest.raises(SystemExit, match="2"):
        main(["export", *arguments])
    assert message in capsys.readouterr().err
    assert (tmp_path / "coin.hoq").read_text() == COIN


def test_export_of_a_faulty_program_keeps_the_old_page(tmp_path, capsys):
    (tmp_path / "bad.hoq").write_text("H tt")
    (page := tmp_path / "bad.html").write_text("old")
    assert main(["export", str(tmp_path / "bad.hoq")]) == 1
    assert "type error" in capsys.readouterr().err and page.read_text() == "old"


def test_export_replaces_only_its_own_page_unless_told(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(web_page, "_LIMITS", web_page._LIMITS._replace(size=60_000))
    (source := tmp_path / "coin.hoq").write_text("tt")
    (page := tmp_path / "coin.html").write_text(mine := "<!DOCTYPE html><h1>hoq-page</h1>")
    with pytest.raises(SystemExit, match="2"):
        main(["export", str(source)])
    assert "did not write it" in capsys.readouterr().err and page.read_text() == mine
    for title, options in (("First", ["-o", str(page)]), ("Second", [])):
        assert main(["export", str(source), "--title", title, *options]) == 0
        assert f"<h1>{title}</h1>" in page.read_text("utf-8")
    # As version 0.2.0 began its pages
    page.write_text('<!DOCTYPE html>\n<h1>coin</h1>\n<div class="hoq-twin hoq-page"><div>')
    assert main(["export", str(source)]) == 0
