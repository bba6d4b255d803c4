from playwright.sync_api import expect

H = "def H = \\x:B. x ? |-> : |+>\n"
RELATIONS = "def k = s2r {(F,F), (T,F), (T,T)}\ndef flip = arr (unfold ; swap+ ; fold)\n"
CODING = (
    "measure (first (flip >>> k) @ {(F,F), (T,T)})\n"
    "  [{(F,T),(T,F),(T,T)}, {(F,F),(T,F),(T,T)}, {(F,T),(T,F)}, {(F,F),(T,T)}]"
)


def test_the_steppers_of_the_companions(lab):
    lab.run(
        f"%%lambda_s\n{H}(\\x:B. x * x) (H |1>)\nH\n|+> * |0>",
        "%%lambda_s --step\nH (H |0>)",
        f"%%rpi\n{RELATIONS}flip >>> k\n{CODING}",
        f"%%rpi --step\n{CODING}",
        "%%rpi --union ordinary\nk >>> k @ {T}",
    )
    rewriting, paths = lab.explorer(2), lab.explorer(4)
    lab.press(rewriting, "Step", "Step", "Step")
    expect(rewriting).to_contain_text("(lin+r)")
    expect(rewriting.locator(".hoq-story .hoq-contractum")).to_have_count(1)
    lab.press(paths, "Step", "Step", "Step")
    expect(paths.locator(".hoq-cancelled")).to_have_count(3)
    names = ("lambda_s", "lambda_s_steps", "rpi", "rpi_steps", "rpi_ordinary")
    lab.screenshots(**{name: lab.cell(index) for index, name in enumerate(names, start=1)})
    assert not lab.errors
