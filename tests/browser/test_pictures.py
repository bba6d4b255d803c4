"""Exported pictures, as a browser lays them out."""

from examples import COIN, TELEPORT

import hoqlab
from hoqlab import lambda_s, rpi

_CLIPPED = """() => [...document.querySelectorAll("svg text")].filter(text => {
  const [box, room] = [text, text.closest("svg")].map(each => each.getBoundingClientRect());
  return box.left < room.left - 1 || box.right > room.right + 1 || box.bottom > room.bottom + 1;
}).map(text => text.textContent)"""


def test_no_text_is_clipped(chromium):
    states = ["T (new |+>)", "CNOT (new |+0>)", "new |+++> |> CZ@(1,3)", f"new |-{'+' * 9}>"]
    shown = [*map(hoqlab.run, [COIN, *states]), lambda_s.run(r"\x:B. x"), rpi.run("{F, T}")]
    with chromium.new_page() as page:
        page.set_content("".join(each.svg() for each in shown))
        assert page.locator("svg").count() == len(shown)
        assert page.evaluate(_CLIPPED) == []


def test_a_picture_fits_a_slide(chromium):
    result = hoqlab.run(TELEPORT)
    shown = [result.derivation(whole=True), result.tree(), hoqlab.run("new |+++++>")]
    with chromium.new_page() as page:
        for each in shown:
            # What a slide of 960×700 leaves beside the prompt and below a short cell.
            page.set_content(f'<div class="reveal" style="width:840px">{each._repr_html_()}</div>')
            boxes = [svg.bounding_box() for svg in page.locator("svg").all()]
            assert boxes
            for box in boxes:
                assert box["x"] + box["width"] <= 850 and box["y"] + box["height"] <= 560
