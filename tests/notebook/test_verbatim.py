"""What reaches a magic is what was typed."""

import pytest
from IPython.core.completer import provisionalcompleter

TWICE = "def flip = arr (unfold ; swap+ ; fold)\ndef twice = flip\n  >>> flip\ntwice @ {T}"
BODIES = [
    ">>> a\n>>> b\n",
    "a\n  >>> b\n  ... c\n",
    "...\n... a\n",
    "In [1]: a\n   ...: b\n",
    "...: a\n",
    "  a\n    b\n \t\n\n",
    "%a\n!b\nc?\nd = !e \\\n'''\n{f} $g\n",
]


def received(notebook, magic, cell):
    calls = []
    notebook.shell.register_magic_function(lambda *texts: calls.append(texts), "cell", magic)
    assert notebook.run(cell).success
    return calls


@pytest.mark.parametrize("magic", ["hoq", "lambda_s", "rpi"])
def test_a_body_arrives_as_it_was_typed(notebook, magic):
    for body in BODIES:
        assert received(notebook, magic, f"%%{magic} --step \n{body}") == [("--step", body)]


def test_a_transformer_of_another_extension_does_not_see_the_lines(notebook):
    def drop_comments(lines):
        return [line for line in lines if not line.startswith("#")]

    notebook.shell.input_transformers_cleanup.append(drop_comments)
    assert received(notebook, "hoq", "%%hoq\n# a\nb") == [("", "# a\nb\n")]


@pytest.mark.parametrize(
    "cell",
    [
        f"%%rpi --out r\n{TWICE}",
        f"\n \n%%rpi --out r\n{TWICE}",
        f"%%time\n%%rpi --out r\n{TWICE}",
        f"%%capture\n%%rpi --out r\n{TWICE}",
        f"  %%rpi --out r\n{TWICE}".replace("\n", "\n  "),
    ],
)
def test_a_line_that_starts_with_a_composition(notebook, cell):
    assert notebook.run(cell).success
    assert notebook.variables["r"].value == {"T"}


def test_pasted_prompts_are_still_removed_from_other_cells(notebook):
    notebook.run(">>> x = 1\n>>> y = x + 1")
    assert notebook.variables["y"] == 2
    assert received(notebook, "hoq", "In [1]: %%hoq\n   ...: tt") == [("", "tt\n")]


def test_a_console_waits_for_the_rest_of_the_cell(notebook):
    assert notebook.shell.check_complete("%%hoq\ndef a = tt")[0] == "incomplete"


def test_reloading_leaves_one_completer_and_one_transformer(notebook):
    shell = notebook.shell
    transformers = list(shell.input_transformers_cleanup)
    for _ in range(2):
        assert notebook.run("%reload_ext hoqlab").success
    assert shell.input_transformers_cleanup == transformers
    assert len(shell.Completer.custom_matchers) == 1
    notebook.run(f"%%rpi\n{TWICE}")
    assert notebook.text.endswith("{T} : S bool")
    with provisionalcompleter():
        assert [each.text for each in shell.Completer.completions("%%rpi\ntwi", 9)] == ["twice"]
