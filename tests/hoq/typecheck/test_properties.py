"""The paper's lemmas, on generated programs."""

from collections import Counter

import pytest
from examples import SOURCES, program_of
from generator import programs
from hypothesis import given, settings
from hypothesis import strategies as st

import hoqlab
from hoqlab.hoq.evaluation.reduction import Rule, decompose, reductions
from hoqlab.hoq.printer import Style, to_doc, to_source
from hoqlab.hoq.types import is_subtype
from hoqlab.support.pretty import as_text


def walk(term, random):
    """The positions and reductions down one branch, possible or not."""
    position = decompose(term)
    while not position.focus.is_value:
        reduction = random.choice(reductions(position.focus))
        position = decompose(reduction.contractum, position.context)
        yield reduction.rule, position


@given(programs())
@settings(max_examples=200)
def test_a_program_has_the_type_that_it_was_made_for_and_the_one_printed(generated):
    source, type_ = generated
    assert hoqlab.check(f"({source} : {type_})")
    printed = hoqlab.check(source)
    assert hoqlab.check(f"({source} : {printed})") == printed


def test_progress_and_subject_reduction():
    """Lemmas 3.24 and 3.23: `reductions` raises if it is stuck."""
    used = Counter()

    @given(programs(), st.randoms(use_true_random=True))
    @settings(max_examples=100)
    def holds(generated, random):
        program = program_of(generated[0])
        type_ = program.type
        for rule, position in walk(program.term, random):
            used[rule] += 1
            later = program_of(to_source(position.term())).type
            assert is_subtype(later, type_)
            type_ = later

    holds()
    assert set(used) == set(Rule) - {Rule.SPLIT, Rule.KRAUS}  # These are not the paper's.


@given(programs(depth=4))
@settings(max_examples=150)
def test_probabilities_sum_to_one(generated):
    result = hoqlab.run(generated[0])
    assert sum(result.distribution.values()) == pytest.approx(1, abs=1e-9)
    assert result.unresolved == result.diverges == 0


@given(programs(), st.integers(10, 120))
@settings(max_examples=100)
def test_print_then_parse(generated, width):
    source, _ = generated
    term = program_of(source).term
    printed = as_text(to_doc(term, Style()), width)
    assert shape(program_of(printed).term) == shape(term)
    assert hoqlab.run(printed).distribution == pytest.approx(hoqlab.run(source).distribution)


@given(programs())
def test_the_papers_symbols_parse_back(generated):
    source, _ = generated
    printed = as_text(to_doc(program_of(source).term, Style(for_reading=True)), 60)
    assert hoqlab.run(printed).distribution == pytest.approx(hoqlab.run(source).distribution)


def shape(term):
    children = term.children()
    labels = [[binder[:2] for binder in term.binders(index)] for index in range(len(children))]
    details = [getattr(term, field, None) for field in ("side", "other", "targets", "index")]
    return type(term), term.free, details, labels, [shape(child) for child in children]


def test_a_binder_does_not_capture_a_gate_when_printed():
    term = program_of(r"(\g:qbit -o qbit. \H:qbit. g H) H").term
    (reduction,) = reductions(term)
    assert to_source(reduction.contractum) == r"\H':qbit. H H'"


def survives(text):
    """The kind of its error, or None if it runs."""
    try:
        result = hoqlab.run(text, max_steps=300)
    except hoqlab.HoqError as error:
        assert str(error).startswith(f"{error.kind} error: ")
        assert error.line >= 1 and error.column >= 1
        return error.kind
    assert "hoq" in result._repr_html_() and repr(result).startswith("type: ")
    return None


@given(st.text(st.characters(exclude_categories=())))
@settings(max_examples=300)
def test_random_text_raises_only_hoq_errors(text):
    survives(text)


WORDS = r"""def gate let letrec in if then else match with inl inr tt ff new meas meas_all cmp x _ H
CNOT Rx( P( dagger( ctrl( kron( qbit 0-qbit bit ! * + - / ^ -o -> |> | \ . : = , ; @ ( ) < > [ ]
[[ ]] 0 1 2 0.5 1e999 2i pi |0> |+-> $x ⊗ † √ ½ #""".split()  # noqa: SIM905


def test_damaged_programs_raise_only_hoq_errors():
    kinds = Counter()

    @given(st.sampled_from(sorted(SOURCES.values())), st.randoms(use_true_random=True))
    @settings(max_examples=1000)
    def holds(source, random):
        for _ in range(random.randint(1, 2)):
            start = random.randrange(len(source) + 1)
            patch = random.choice(
                ["", "\n", " ".join(random.choices(WORDS, k=random.randint(1, 3)))]
            )
            source = source[:start] + patch + source[start + random.randint(0, 4) :]
        kinds[survives(source)] += 1

    holds()
    assert min(kinds[kind] for kind in (None, "syntax", "scope", "type")) >= 5
