"""How soon a hostile program is answered, and how soon an interrupt is heeded."""

import signal
from contextlib import suppress
from time import perf_counter

import numpy as np
import pytest
from hostile import COIN, HOSTILE
from timing import medians, report

import hoqlab


@pytest.mark.parametrize("name", HOSTILE)
def test_a_hostile_program(name):
    def answer():
        with suppress(hoqlab.HoqError):
            hoqlab.run(HOSTILE[name][0])._repr_html_()

    ours, peer = medians(answer, lambda: hoqlab.run(COIN)._repr_html_(), rounds=1)
    report(name, ours, "A coin", peer)


def test_sixty_rounds():
    def rounds(count):
        lines = f"let q = if {COIN} then Ry(0.1) q else q in\n" * count
        return lambda: hoqlab.run(f"let q = new |0> in\n{lines}meas q")

    ours, peer = medians(rounds(60), rounds(6))
    report("60 rounds", ours, "6 rounds", peer)


LONG = {
    "24 qubits": (
        "new |"
        + "+" * 24
        + ">"
        + "".join(f" |> H@{n % 24 + 1} |> CNOT@({n * 7 % 23 + 2},1)" for n in range(400)),
        {},
    ),
    "checking 12 mixed qubits": ("new $rho", {"rho": np.eye(4096) / 4096}),
    "steps": (HOSTILE["a closure that grows"][0], {}),
}


@pytest.mark.parametrize("name", LONG)
def test_an_interrupt(name):
    previous, delays = signal.signal(signal.SIGALRM, signal.default_int_handler), []
    for wait in (0.2, 0.5, 0.8, 1.1, 1.4):
        start = perf_counter()
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, wait)
            hoqlab.run(*LONG[name], max_steps=10**7)._repr_html_()
        delays.append(perf_counter() - start - wait)
    signal.signal(signal.SIGALRM, previous)
    print(f"\nAn interrupt during {name}: {1e3 * max(delays):.0f} ms at worst")
