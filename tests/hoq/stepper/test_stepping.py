import gc
import re
import tracemalloc

import pytest
from examples import COIN, SOURCES, TELEPORT, TOSS_UNTIL_TT, program_of
from generator import programs
from hypothesis import given, settings

import hoqlab
from hoqlab.draw.hoq.steps import SlideMaker
from hoqlab.frontend.limits import DEFAULT
from hoqlab.frontend.stepping import Line, Move, Walk
from hoqlab.hoq.evaluation.values import observe
from hoqlab.hoq.stepper.bounds import Bounds
from hoqlab.hoq.stepper.machine import HoqMachine
from hoqlab.hoq.stepper.reduction_tree import End, ReductionTree
from hoqlab.support.pretty import Close, Open, as_text, lay_out

NEVER = SOURCES["loop-never-ends"]


def machine_of(source):
    return HoqMachine(program_of(source), DEFAULT)


def walk_of(source, seed=0):
    return Walk(machine_of(source), seed)


def marked(doc, tag):
    text, is_inside = "", False
    for piece in lay_out(doc):
        if isinstance(piece, Open | Close):
            is_inside = isinstance(piece, Open) if piece.tag == tag else is_inside
        elif is_inside:
            text += piece
    return text


@given(programs())
@settings(max_examples=120)
def test_walking_every_branch_gives_the_distribution(program):
    walk, found = walk_of(program[0]), {}
    presenter = SlideMaker(walk.machine)

    def explore():
        while not (walk.at_fork or walk.at_end):
            walk.step()
            if not found:
                slide = presenter.slide(walk.current)
                assert bool(marked(slide.term, "redex")) != walk.at_end
        if walk.at_end:
            value = observe(walk.current.path.position.focus).text
            found[value] = found.get(value, 0) + walk.current.path.probability
            return
        fork = walk.index
        for outcome in (0, 1):
            walk.go_to(fork)
            walk.pick(outcome)
            if walk.current.path.probability:
                explore()

    explore()
    assert found == pytest.approx(hoqlab.run(program[0]).distribution)


def test_the_redex_and_the_contractum_are_marked():
    walk = walk_of(
        r"def twice = \f:!(qbit -o qbit). \x:qbit. f (f x)" + "\n<tt, twice X (new |0>)>"
    )
    presenter, seen = SlideMaker(walk.machine), []
    for _ in range(4):
        term = presenter.slide(walk.current).term
        seen.append((as_text(term), marked(term, "redex"), marked(term, "contractum")))
        walk.step()
    assert seen == [
        ("⟨tt, twice X (new ρ₁)⟩", "twice X", ""),
        ("⟨tt, (λx:qbit. X (X x)) (new ρ₁)⟩", "(λx:qbit. X (X x)) (new ρ₁)", "(λx:qbit. X (X x))"),
        ("⟨tt, X (X (new ρ₁))⟩", "(X (new ρ₁))", "X (X (new ρ₁))"),
        ("⟨tt, X (new ρ₂)⟩", "X (new ρ₂)", "(new ρ₂)"),
    ]


@pytest.mark.parametrize(
    "source",
    [
        "<" + "<tt, tt, tt, tt>, " * 20 + "meas (new |0>)>",
        "<" + "tt, " * 2000 + "meas (new |0>)>",
        "new |0> |> meas" + r" |> (\b:bit. b)" * 2000,
    ],
    ids=["wide", "long", "deep"],
)
def test_the_redex_of_a_large_term_stays_in_sight(source):
    walk = walk_of(source)
    term = SlideMaker(walk.machine).slide(walk.current).term
    assert marked(term, "redex") in ("meas (new ρ₁)", "new ρ₁ |> meas")
    assert len(as_text(term)) < 2000


def test_quantum_steps_only():
    walk, rules = walk_of(TELEPORT), []
    while not walk.at_end:
        walk.step(notable_only=True)
        rules.append("ask" if walk.at_fork else walk.current.reduction.rule[:4])
    assert rules == ["U", "cmp", "U", "cmp", "ask", "meas", "ask", "meas", "U"]
    walk.back(notable_only=True)
    assert walk.current.reduction.rule.startswith("meas")


def test_chance_follows_the_probabilities():
    walk, ones = walk_of("meas (new [0.6, 0.8])"), 0
    for _ in range(1000):
        walk.go_to(0)
        walk.pick()
        ones += walk.current.path.outcomes == "1"
    assert 590 < ones < 690  # 640 ± 3σ


def test_any_calculus_can_be_walked():
    class Countdown:
        start = 30_000

        def moves(self, number):
            return [Move(number - 1)] if number else []

        def size(self, number):
            return 0

    walk = Walk(Countdown())
    for index in (40_000, 12_345, 12_344, 0, 29_999):
        walk.go_to(index)
        assert walk.current == max(0, 30_000 - index)


def test_ten_thousand_steps_there_and_back_stay_small():
    """Keeping every one of these states would take 160 MB."""
    walk = walk_of("letrec f (q:11-qbit) : bit = f (X@1 (X@2 q)) in f (new |00000000000>)")
    presenter = SlideMaker(walk.machine)
    walk.go_to(7)
    early = as_text(presenter.slide(walk.current).term)
    gc.collect()
    tracemalloc.start()
    for _ in range(10_000):
        walk.step()
    for _ in range(10_000):
        walk.back()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
    assert as_text(presenter.slide(walk.current).term) == early


def test_a_run_that_never_ends_can_be_walked():
    walk = walk_of(NEVER)
    walk.to_next_fork()
    assert walk.index > 1000 and not (walk.at_end or walk.at_fork)
    assert ReductionTree(walk.machine).nodes[""].end is End.DIVERGES


def test_a_limit_ends_the_walk_with_its_reason():
    walk = walk_of("cmp <new [[0.5, 0], [0, 0.5]], new |000000000000>>")
    assert walk.at_end
    assert "13 qubits is too large" in SlideMaker(walk.machine).slide(walk.current).next_step


def test_the_tree_of_teleportation():
    """Prop. 3.25."""
    nodes = ReductionTree(machine_of(TELEPORT)).nodes
    leaves = {name: node.last.path for name, node in nodes.items() if node.end is End.VALUE}
    assert sorted(leaves) == ["00", "01", "10", "11"]
    for path in leaves.values():
        assert (path.probability, path.weight) == pytest.approx((1 / 4, 1))
        assert observe(path.position.focus).registers[0].trace == pytest.approx(1 / 4)


def test_a_node_leads_to_its_step():
    walk = walk_of(TOSS_UNTIL_TT)
    tree = ReductionTree(walk.machine)
    for name, node in tree.nodes.items():
        walk.follow(tree.forks(node), node.last.steps)
        assert walk.current.path.outcomes == name
        assert walk.at_fork == (node.end is End.MEASUREMENT)


def test_the_bounds_of_def_3_8():
    coin = Bounds(machine_of(COIN))
    coin.extend()
    assert [rise.steps for rise in coin.rises] == [0, 2]
    assert coin.rises[-1].values == pytest.approx((0.5, 0.5))
    # A round is (⊸), (rec), (U), a measurement and (+); the first (rec) comes before them.
    loop = Bounds(machine_of(TOSS_UNTIL_TT))
    loop.extend()
    for round_, rise in enumerate(loop.rises[1:], start=1):
        assert rise.steps == 1 + 5 * round_
        assert rise.values == pytest.approx((1 - 2**-round_, 0))


def test_every_rule_is_told():
    source = (
        "letrec f (u:unit) : bit = let * = u in tt in "
        "let <b, q> = meas@1 (cmp <H (new |0>), new |+>>) in if b then f * else meas q"
    )
    told = {}
    for outcomes in ("0", "10", "11"):
        walk = walk_of(source)
        presenter, picks = SlideMaker(walk.machine), iter(outcomes)
        while not walk.at_end:
            walk.pick(int(next(picks))) if walk.at_fork else walk.step()
            said = presenter.last_step(walk.current)
            told.setdefault(said.rule, re.sub("ρ[₀-₉]+", "ρ", said.sentence))
    assert len(told) == 12
    assert told["meas₄"] == "ρ is measured: outcome 1 (ff), which has probability ½ = 0.5."
    assert told["⊠"] == "The pair is taken apart: `b` becomes `tt`, and `q` becomes `new ρ`."


def test_a_line_goes_on_after_an_interrupt_and_says_what_cut_it_short():
    interrupts = [KeyboardInterrupt]

    def steps():
        yield from "ab"
        if interrupts:
            raise interrupts.pop()
        yield "c"
        raise hoqlab.HoqError("limit", "no more")

    line = Line(steps)
    with pytest.raises(KeyboardInterrupt):
        line.step(2)
    assert [line.step(index) for index in range(4)] == ["a", "b", "c", None]
    assert line.trouble.kind == "limit"


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        (r"(\<a, b>. b) <tt, ff>", "(λ⟨a, b⟩. b) ⟨tt, ff⟩"),
        ("let <<a, b>, c, d> = <<tt, tt>, tt, ff> in d", "let ⟨⟨a, b⟩, c, d⟩ = "),
        ("let <<a, b>, <c, d>, e> = <<tt, tt>, <tt, ff>, *> in d", "let ⟨⟨a, b⟩, ⟨c, d⟩, e⟩ = "),
    ],
)
def test_a_nested_pattern_is_shown_as_it_was_written(source, shown):
    assert shown in repr(hoqlab.run(source).steps(most=0))


def test_a_redex_inside_a_pair_is_shown_after_a_long_function():
    """The printer has used up its room before it comes to the pair."""
    long = r"(\p. " + "let _ = H (new |0>) in " * 80 + "p)"
    assert "⟨meas" in repr(hoqlab.run(f"{long} <meas (new |0>), tt>").steps(most=0))
