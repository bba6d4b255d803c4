"""The lexer agrees with lark's own, on every grammar that it serves."""

import nbformat
import pytest
from examples import ROOT, SOURCES
from hypothesis import given
from hypothesis import strategies as st
from lark import UnexpectedCharacters

from hoqlab.exchange.qasm import parser as qasm
from hoqlab.frontend.parsing.lexer import STRAY, tokens
from hoqlab.hoq.syntax import parser as hoq
from hoqlab.lambda_s.syntax import parser as lambda_s
from hoqlab.rpi.syntax import parser as rpi

CALCULI = {"Hoq": hoq._PARSER, "Lambda-S*": lambda_s.PARSER, "RΠ": rpi.PARSER}


@pytest.fixture(scope="module", params=[*CALCULI, "OpenQASM"])
def lark(request):
    return CALCULI[request.param]._lark if request.param in CALCULI else qasm._lark()


def assert_alike(lark, text):
    def described(token):
        return token.type, token.value, token.start_pos, token.end_pos, token.column

    ours = tokens(lark, text)
    try:
        for token in lark.parse_interactive(text).lexer_thread.lex(None):
            assert described(next(ours)) == described(token)
    except UnexpectedCharacters as error:
        stray = next(ours)
        assert (stray.type, stray.start_pos) == (STRAY, error.pos_in_stream)
    else:
        assert not list(ours)


def test_on_real_programs(lark):
    solutions = (nbformat.read(path, 4) for path in ROOT.glob("notebooks/solutions/*.ipynb"))
    cells = [cell.source for each in solutions for cell in each.cells if cell.cell_type == "code"]
    examples = [path.read_text("utf-8") for path in ROOT.glob("notebooks/examples/*.hoq")]
    assert cells and examples
    for text in [*cells, *examples, *SOURCES.values()]:
        assert_alike(lark, text)


@given(st.data())
def test_on_words_in_any_order(lark, data):
    words = [each.pattern.value for each in lark.terminals if each.pattern.type == "str"]
    others = [" ", "\n", "\n  ", "# a\n", "/* a\n */", "x", "1", "0.5", "|0>", "$a", "Rx(", "?"]
    pieces = st.lists(st.sampled_from(words) | st.sampled_from(others), max_size=20)
    assert_alike(lark, "".join(data.draw(pieces)))
