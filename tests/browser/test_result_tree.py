"""tree(M) and Pipes, on programs whose labels lie deep."""

from playwright.sync_api import expect
from textbook import TEXTBOOK


def test_grovers_tree_and_pipes_show_the_marked_item(lab):
    lab.run(f"%%hoq --diagram\n{TEXTBOOK['grover']}")
    explorer = lab.explorer(1)
    marked = explorer.locator("[data-edge='1011010']")
    expect(marked).to_contain_text("⟨ff, tt, ff⟩")
    explorer.get_by_role("slider").press("End")
    # 121/128
    expect(marked).to_contain_text("0.9453")
    expect(explorer).to_contain_text("A partial sum, with 7 labels other than 0 to go")
    lab.screenshots(grover_partial=explorer)
    lab.press(explorer, "Edge 0000000", "Fetch every label")
    expect(explorer.locator(".hoq-sums").get_by_text("✓")).to_have_count(8)
    expect(explorer).not_to_contain_text("partial")

    explorer.get_by_role("tab", name="Pipes").click()
    expect(explorer.locator("[data-exit]")).to_have_count(8)
    expect(explorer.locator("[data-exit='1011010']")).to_contain_text("0.9453")
    expect(explorer.get_by_text("Mark101 on q1, q2, q3", exact=True)).to_have_count(2)
    lab.screenshots(grover_pipes=explorer)
    assert not lab.errors


def test_a_dropped_register_is_measured_by_the_switch(lab):
    lab.run("%%hoq --pipes\nlet <a, r> = new |+-> |> CNOT |> H@1 |> meas@1 in a")
    explorer = lab.explorer(1)
    expect(explorer.locator(".hoq-odds tbody td")).to_have_text(["tt", "1", "0", "ff", "1", "1"])
    explorer.get_by_role("switch", name="Measure the dropped r").click()
    expect(explorer.get_by_text("CNOT on q1, q2", exact=True)).to_have_count(1)
    lab.screenshots(dropped_pipes=explorer)
    assert not lab.errors


def test_teleportation_starts_with_a_correction_and_explains_its_order(lab):
    lab.run(f"%%hoq --diagram\n{TEXTBOOK['teleportation']}")
    explorer = lab.explorer(1)
    explorer.get_by_role("slider").press("End")
    expect(explorer.locator("[data-edge='110']")).to_contain_text("tr ¼")
    explorer.get_by_role("tab", name="Pipes").click()
    expect(explorer.get_by_text("CNOT on q1, q2", exact=True)).to_have_count(1)
    expect(explorer.get_by_text("X on q3", exact=True)).to_have_count(2)
    expect(explorer).to_contain_text("fetches its last part first")
    lab.screenshots(teleportation_pipes=explorer)
    assert not lab.errors
