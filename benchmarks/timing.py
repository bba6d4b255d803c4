"""Timing two things in one run, in turns, so that a busy machine slows both."""

from statistics import median
from time import perf_counter


def medians(*calls, rounds=5):
    """In seconds, after one call of each to warm up."""
    times = [[] for _ in calls]
    for _ in range(rounds + 1):
        for call, taken in zip(calls, times, strict=True):
            start = perf_counter()
            call()
            taken.append(perf_counter() - start)
    return [median(taken[1:]) for taken in times]


def report(work, ours, peer_name, peer):
    print(
        f"\n{work}: {1e3 * ours:.3g} ms. {peer_name}: {1e3 * peer:.3g} ms. Ratio: {ours / peer:.2g}"
    )
