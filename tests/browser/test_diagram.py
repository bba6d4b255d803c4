from examples import COIN, TELEPORT, TOSS_UNTIL_TT
from playwright.sync_api import expect

TWICE = "def twice = \\f:!(qbit -o qbit). \\x:qbit. f (f x)\n"
_COVERED = """(explorer) => {
  const dots = [...explorer.querySelectorAll(".hoq-jump circle")]
    .map((dot) => dot.getBoundingClientRect());
  return [...explorer.querySelectorAll(".hoq-viewport text")].filter((text) => {
    const { left, top, right, bottom } = text.getBoundingClientRect();
    return dots.some(({ x, y }) => left < x && x < right && top < y && y < bottom);
  }).map((text) => text.textContent);
}"""


def test_teleportation_is_played_to_the_end(lab):
    sent = []
    lab.page.on(
        "websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame))
    )
    lab.run(f"%%hoq --diagram\n{TELEPORT}")
    explorer = lab.explorer(1)
    lab.press(explorer, "Edge 110")
    expect(explorer.locator(".hoq-sentence")).to_contain_text("label of edge 110")
    token, start = explorer.locator(".hoq-token"), explorer.locator(".hoq-token").bounding_box()
    lab.press(explorer, "Move token", "Move token", "Back")
    expect(explorer).to_contain_text("step 1 of")
    assert token.bounding_box() != start
    lab.press(explorer, *["Next quantum operation"] * 3)
    expect(explorer.locator(".hoq-sentence")).to_contain_text("applies the gate U0")
    expect(explorer.get_by_role("img", name="row by row: ½, 0, 0, ½;")).to_be_visible()
    lab.screenshots(token=explorer)
    lab.press(explorer, *["Next quantum operation"] * 4)
    lab.page.mouse.move(0, 0)
    lab.screenshots(token_later=explorer)

    lab.page.wait_for_timeout(1000)
    sent.clear()
    lab.press(explorer, "Play")
    expect(explorer.locator(".hoq-sentence")).to_contain_text("ρ/4", timeout=60_000)
    # cos²(½)/4 and sin²(½)/4
    expect(
        explorer.get_by_role("img", name="0.1925, 0.1052i; −0.1052i, 0.05746").last
    ).to_be_visible()
    expect(explorer.locator("[data-edge='110']")).to_contain_text("tr ¼")
    expect(explorer.locator(".hoq-sums tbody td")).to_have_text(["qbit", "¼", "1"])
    assert 1 <= sum(b"action" in frame for frame in sent if isinstance(frame, bytes)) <= 2
    lab.press(explorer, "Fetch every label")
    expect(explorer.locator(".hoq-sums tbody td")).to_have_text(["qbit", "1 ✓", "1"])
    lab.screenshots(token_out=explorer)
    explorer.get_by_role("tab", name="Pipes").click()
    expect(explorer.get_by_text("ρ/4", exact=True)).to_have_count(4)
    lab.screenshots(pipes=explorer)
    assert not lab.errors


def test_the_token_tells_a_story_or_every_move_with_no_kernel(lab):
    lab.run(f"%%hoq --diagram\n{TELEPORT}")
    explorer = lab.explorer(1)
    sentence, carried = explorer.locator(".hoq-sentence"), explorer.locator(".hoq-carried")
    every_move = explorer.get_by_role("switch", name="Every move")
    expect(carried).to_contain_text("the number 1")
    lab.page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    for _ in range(8):
        lab.press(explorer, "Move token")
        for name in sentence.locator("code").all_text_contents():
            assert name.replace("⟩", ">") in f"{TELEPORT} tt ff"
    expect(carried).to_contain_text("1 qubit")
    expect(explorer.locator(".hoq-miniature .hoq-lit")).to_have_count(1)
    expect(explorer.locator(".hoq-address")).to_be_hidden()

    every_move.click()
    expect(every_move).to_be_checked()
    expect(sentence).to_contain_text("In EPR, it picks up")
    expect(explorer.locator(".hoq-whereabouts")).to_be_visible()
    assert int(explorer.get_by_role("slider").input_value()) > 30
    lab.press(explorer, "Back")
    expect(sentence).to_contain_text("jumps")
    assert explorer.locator(".hoq-jump circle").count() and explorer.evaluate(_COVERED) == []
    every_move.click()
    expect(explorer).to_contain_text("step 7 of")

    lab.press(explorer, "Present")
    for key in ("PageDown", "ArrowRight", "PageDown", "PageUp"):
        lab.page.keyboard.press(key)
    expect(carried).to_contain_text("2 qubits")
    expect(explorer).to_contain_text("step 9 of")
    expect(explorer.locator(".hoq-miniature")).to_be_visible()


def test_boxes_open_and_point_at_their_source(lab):
    lab.run(
        f"%%hoq --diagram\n{COIN}",
        f"%%hoq --diagram\n{TWICE}meas (twice H (new |0>))",
        f"%%hoq --diagram\n{TOSS_UNTIL_TT}",
        "%%hoq --given 'f:!(qbit -o qbit), x:qbit'\nf (f x)",
    )
    coin, twice, loop, open_term = map(lab.explorer, range(1, 5))
    gate = coin.get_by_role("button", name="Open H", exact=True)
    gate.hover()
    expect(coin.locator("span.hoq-pointed")).to_have_text("H")
    coin.locator(".hoq-source").get_by_text("meas", exact=True).hover()
    expect(coin.locator("g.hoq-pointed")).to_have_attribute("aria-label", "Open meas")
    open_term.locator(".hoq-wire", has_text="f : ").locator("text").hover()
    expect(open_term.locator(".hoq-told")).to_have_text("f : !(qbit ⊸ qbit)")
    lab.press(loop, "Edge 100", *["Next quantum operation"] * 4)
    lab.screenshots(coin=coin, twice=twice, loop=loop, open_term=open_term)

    gate.click()
    expect(coin.get_by_role("button", name="Close (Ax.2)")).to_be_visible()
    coin.get_by_role("switch", name="Plain token").click()
    expect(coin.get_by_role("switch", name="Plain token")).to_be_checked()
    lab.press(coin, *["Next quantum operation"] * 2)
    expect(coin.locator(".hoq-sentence")).to_contain_text("applies the gate H")
    expect(coin.locator(".hoq-jump")).to_have_count(0)
    lab.screenshots(triangles=coin)
    picture = coin.locator(".hoq-viewport svg")
    width = picture.bounding_box()["width"]
    lab.press(coin, "Zoom in")
    assert abs(picture.bounding_box()["width"] - 1.25 * width) < 1
    assert not lab.errors


def test_b_x_y_z_straightens(lab):
    lab.run("from hoqlab.goi import *\nx, y, z = map(unknown, 'xyz')\nB(x, y, z)", "bang(x)")
    explorer = lab.explorer(1)
    expect(explorer.locator(".hoq-gadget")).to_have_count(19)
    lab.screenshots(bxyz=explorer, bang=lab.explorer(2))
    lab.press(explorer, *["Straighten"] * 6)
    expect(explorer).to_contain_text("Nothing more cancels")
    assert sorted(explorer.locator(".hoq-gadget").all_text_contents()) == list("jjkkxyz")


_WATCH = """(area) => {
  window.blankFrames = 0;
  const look = () => {
    if (!area.querySelector(".hoq-live .hoq-token")?.checkVisibility()) window.blankFrames += 1;
    requestAnimationFrame(look);
  };
  look();
}"""


def test_interact_redraws_without_a_blank_frame(lab):
    lab.run(
        "from ipywidgets import interact\n"
        "@interact(theta=(0, 3))\n"
        "def turn(theta=0):\n"
        "    %hoq --diagram Ry($theta) (new |0>)\n"
        "print('the next', 'output')"
    )
    expect(lab.cell(1).get_by_text("the next output")).to_be_visible()
    explorer = lab.explorer(1)
    lab.press(explorer, *["Next quantum operation"] * 2)
    expect(explorer.get_by_role("img", name="row by row: 1, 0; 0, 0").last).to_be_visible()
    lab.cell(1).evaluate(_WATCH)
    # cos²(θ/2)
    for diagonal in ("0.7702", "0.2919", "0.005004"):
        lab.cell(1).locator(".noUi-handle").press("ArrowRight")
        expect(explorer.get_by_role("img", name=f"row by row: {diagonal}").last).to_be_visible()
    assert lab.page.evaluate("blankFrames") == 0 and not lab.errors
