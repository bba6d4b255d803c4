from playwright.sync_api import expect

DEFINITIONS = """%%hoq
gate QFT(n)[n] = for j in 1..n (H@j ; for k in j+1..n (CP(pi / 2^(k-j))@(k,j)))
def ghz(n) = new |0>^n |> H@1 |> (for k in 2..n (CNOT@(1,k)))
def noisy(p) q = depolarize(p) (H q)"""
PROGRAM = """%%hoq --circuit
ghz(5) |> QFT(5) |> S†@1 |> T^2@2 |> H@all |> oracle([0, 1, 1, 0], 2)@(1..3)
  |> (for k in 1..30 (Rx(k/10)@4 ; CZ@(4,5)))"""


def test_the_views_show_what_was_written(lab):
    lab.run(DEFINITIONS, PROGRAM)
    expect(lab.cell(1)).to_contain_text("for n = 3")
    explorer = lab.explorer(2)
    lab.settle(explorer)
    lab.screenshots(parameters_definitions=lab.cell(1), parameters_circuit=explorer)
    for written in ("QFT(5)", "ghz(5)", "S†", "T^2", "for k in 1..30"):
        expect(explorer.locator("svg").filter(has_text=written).first).to_be_visible()
    explorer.get_by_role("tab", name="Steps").click()
    expect(explorer).to_contain_text("H@all")
    lab.settle(explorer)
    lab.screenshots(parameters_steps=explorer)
    assert not lab.errors
