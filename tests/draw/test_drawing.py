"""Pictures, by their structure."""

import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from examples import COIN
from matplotlib.figure import Figure

import hoqlab
from hoqlab.draw.quantum.bloch import bloch_vector
from hoqlab.quantum.notation import ket_sum, number, real

SVG = "{http://www.w3.org/2000/svg}"


def discs(source):
    """Each entry's centre, radius and dial direction, by its tooltip."""
    found = {}
    for group in ElementTree.fromstring(hoqlab.run(source).state.svg()).iter(f"{SVG}g"):
        if (title := group.find(f"{SVG}title")) is not None and "ρ" in title.text:
            points = group.find(f"{SVG}polyline").get("points").split()
            centre, tip = (complex(*map(float, point.split(","))) for point in points)
            found[title.text] = centre, (tip - centre).conjugate()
    return found


def test_row_is_ket_and_column_is_bra():
    # (|0⟩ + i|1⟩)/√2 has −i/2 at the top right, and i/2 at the bottom left.
    found = discs("S (H (new |0>))")
    (upper, down), (lower, up) = found["⟨0|ρ|1⟩ = −i/2"], found["⟨1|ρ|0⟩ = i/2"]
    assert upper.real > lower.real and upper.imag < lower.imag
    assert (down / abs(down), up / abs(up)) == pytest.approx((-1j, 1j), abs=0.01)


def test_area_is_magnitude():
    found = discs("new [[0.8, 0], [0, 0.2]]")
    assert abs(found["⟨0|ρ|0⟩ = 4/5"][1] / found["⟨1|ρ|1⟩ = 1/5"][1]) == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize(
    ("source", "point"),
    [("new |1>", (0, 0, -1)), ("new |+>", (1, 0, 0)), ("S (new |+>)", (0, 1, 0))],
)
def test_bloch_vector(source, point):
    assert bloch_vector(np.asarray(hoqlab.run(source).state)) == pytest.approx(point)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (-(0.5**0.5), "−1/√2"),
        (0.5j**0.5 * 2**0.5, "(1+i)/√2"),
        (-0.25 + 0.25j, "(−1+i)/4"),
        (0.5 - 0.75**0.5 * 1j, "½−i√3/2"),
        (8**-0.5, "1/√8"),
        (2**-10, "1/1024"),
        (6**0.5 / 4, "√6/4"),
        (-(8**0.5) / 3 * 1j, "−2i√2/3"),
        (11 / 128**0.5, "11/√128"),
        (2**-5.5, "1/√2048"),
        (0.5 + 1e-9, "0.5"),
        (1e-17, "0"),
    ],
)
def test_numbers(value, text):
    assert number(complex(value)) == text


def test_a_probability_is_never_rounded_to_0_or_1():
    assert (real(1e-15), real(1 - 1e-6)) == ("1e−15", "0.999999")


def test_a_long_ket_keeps_its_largest_terms():
    assert ket_sum(np.array([0.1, 0.7, -0.1, -0.7j]), 2) == "7/10 |01⟩ − 7i/10 |11⟩ + … (2 more)"


def test_a_large_state_says_what_it_leaves_out():
    html = hoqlab.run("new |+0000000> |> CNOT@(1,8)")._repr_html_()
    assert "256×256 density matrix is left out" in html
    assert "1/√2 |00000000⟩ + 1/√2 |10000001⟩" in re.sub("<.*?>", "", html) and "qubit 8" in html


@pytest.mark.parametrize(
    "source",
    ["meas_all (new |+++++++++++>)", "<" + "new |+++++>, " * 9 + "tt>", "new |++++++++> |> meas@1"],
)
def test_an_output_stays_below_a_megabyte(source):
    result = hoqlab.run(source)
    assert len(json.dumps([result._repr_html_(), repr(result)])) < 1_000_000


def test_figures():
    for subject in (hoqlab.run(COIN), hoqlab.run("new |+>").state):
        figure = subject.figure()
        assert isinstance(figure, Figure) and figure._repr_png_().startswith(b"\x89PNG")
        assert "½" in " ".join(text.get_text() for text in figure.axes[0].texts)


def after_the_oracle(marked):
    amplitudes = np.ones(2 ** len(marked))
    amplitudes[int(marked, 2)] = -1
    return hoqlab.run("new $v", {"v": amplitudes / np.linalg.norm(amplitudes)})


@pytest.mark.parametrize("marked", ["00", "000", "101", "1011", "11111", "0" * 10, "1011011011"])
def test_grovers_flipped_sign_is_in_the_ket_and_alone_below_the_axis(marked):
    result = after_the_oracle(marked)
    assert re.findall(r"−\S* ?\S* \|(\d+)⟩", ket_sum(result.state.ket, 4)) == [marked]
    tops = {
        title.text.split()[0]: float(group.findall(f"{SVG}rect")[-1].get("y"))
        for group in ElementTree.fromstring(result.state.svg()).iter(f"{SVG}g")
        if (title := group.find(f"{SVG}title")) is not None and "amplitude" in title.text
    }
    assert tops.pop(f"|{marked}⟩") > max(tops.values()) + 30


def test_discs_have_one_scale():
    # A full disc is 1 whatever else the matrix holds, so an entry of ¼ has half that radius.
    whole, quarter = (
        abs(discs(f"new |{symbols}>")[f"⟨000|ρ|000⟩ = {value}"][1])
        for symbols, value in (("000", "1"), ("++0", "¼"))
    )
    assert whole / quarter == pytest.approx(2, abs=0.02)


def test_a_ket_breaks_only_between_its_terms():
    unbroken = re.findall('nowrap">(.*?)<', hoqlab.run("new |-+>")._repr_html_())
    assert unbroken == ["½ |00⟩", "+ ½ |01⟩", "− ½ |10⟩", "− ½ |11⟩"]


def test_a_long_tuple_is_flat_and_the_type_shown_is_true_of_it():
    source = f"meas_all (new |{'0' * 12}>)"
    result, shown = hoqlab.run(source), f"!({' * '.join(['!bit'] * 12)})"
    assert repr(result).startswith(f"type: {shown}\n<{', '.join(['tt'] * 12)}>")
    assert hoqlab.run(rf"(\x:{shown}. x) ({source})").distribution == result.distribution
    assert str(result.type).count("(") == 11


def test_a_type_that_a_function_demands_is_shown_as_it_is():
    demanded = "!(bit * !(bit * !(bit * bit)))"
    assert repr(hoqlab.run(rf"\x:{demanded}. *")).startswith(f"type: !({demanded} -o ")
