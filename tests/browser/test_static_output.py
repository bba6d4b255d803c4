import nbformat
from examples import TELEPORT
from playwright.sync_api import expect

import hoqlab


def test_the_server_wants_a_token_and_listens_on_loopback(lab):
    assert lab.server["hostname"] == "127.0.0.1" and len(lab.server["token"]) > 20
    assert lab.page.request.get(f"{lab.server['url']}api/contents").status == 403


def test_the_tour_teleports(lab):
    lab.open()
    lab.command("notebook:run-all-cells")
    cells = lab.page.locator(".jp-CodeCell")
    definitions, bob = cells.filter(has_text="def qtel"), cells.filter(has_text="qtel secret").first
    expect(definitions.locator("tr", has_text="qtel")).to_contain_text("!(qbit ⊸ qbit)")
    expect(bob).to_contain_text("qtel secret : qbit")
    # S Ry(π/3) |0⟩ = √3/2 |0⟩ + i/2 |1⟩
    matrix = bob.get_by_role("img", name="Density matrix, row by row: ¾, −i√3/4; i√3/4, ¼.")
    expect(matrix).to_be_visible()
    expect(bob.get_by_role("img", name="Bloch sphere")).to_be_visible()
    expect(cells.filter(has_text="def clone")).to_contain_text("used again here")
    expect(cells.filter(has_text="let <_, _, q>")).to_contain_text("mixed")
    expect(lab.page.locator("[data-mime-type$='stderr'], [data-mime-type$='error']")).to_have_count(
        0
    )
    lab.screenshots(
        teleport=bob,
        definitions=definitions,
        coin=cells.filter(has_text="def coin"),
        epr=cells.filter(has_text="def EPR"),
        clone=cells.filter(has_text="def clone"),
    )


def test_a_fault_stops_run_all_without_a_traceback(lab):
    lab.run("%%hoq\n\\b:bit. <b, b>", "%%hoq\ntt")
    output = lab.cell(1).locator(".jp-OutputArea")
    expect(output).to_contain_text("give `b` the type `!bit`")
    expect(output).not_to_contain_text("Traceback")
    expect(lab.cell(2).locator(".jp-OutputArea-child")).to_have_count(0)
    lab.screenshots(fault=lab.cell(1))


def test_larger_results_fit_the_page(lab):
    lab.run(
        "%%hoq\nnew |+1+> |> T@1 |> CP(1)@(1,3) |> H@2",
        "%%hoq\nnew |+0+1+> |> S@1 |> CNOT@(1,2) |> T@5",
        "%%hoq\nnew |+000000000> |> CNOT@(1,10) |> Ry(1)@4",
        "%%hoq\nmeas@1 (new [0.6, 0, 0.48i, 0.64])",
        "%%hoq\nlet <b, q> = meas@1 (new |+0>) in b",
        "%%hoq\nnew |++> |> Rz(1)@1 |> Ry(0.4)@2",
    )
    expect(lab.cell(6).locator(".hoq")).to_be_visible()
    outputs = lab.page.locator(".jp-OutputArea-output").all()
    assert len(outputs) >= 6
    for output in outputs:
        assert output.evaluate("node => node.scrollWidth <= node.clientWidth")
    lab.screenshots(**{f"large-{index}": lab.cell(index) for index in range(1, 7)})


def test_a_function_says_what_it_does(lab):
    lab.run("%%hoq\n\\q:qbit. if meas q then new |0> else new |1>")
    cell = lab.cell(1)
    expect(cell.get_by_role("img", name="flattens the Bloch sphere to a line")).to_be_visible()
    corner = cell.get_by_role("cell", name="|1,1⟩")
    expect(corner).to_be_hidden()
    cell.get_by_text("Choi matrix").click()
    expect(corner).to_be_visible()
    lab.screenshots(dephasing=cell)


def test_an_untrusted_notebook_shows_a_plain_table(lab):
    output = nbformat.v4.new_output(
        "display_data", {"text/html": hoqlab.run(TELEPORT)._repr_html_()}
    )
    cell = nbformat.v4.new_code_cell("", outputs=[output])
    kernel = {"name": "python3", "display_name": "Python 3"}
    lab.open_file(nbformat.v4.new_notebook(cells=[cell], metadata={"kernelspec": kernel}))
    expect(lab.cell(0).get_by_role("cell", name="0.7702")).to_be_visible()
    assert lab.cell(0).inner_text().count("0.2298") == 1
    lab.screenshots(untrusted=lab.cell(0))
