"""Timing and reporting shared by the benchmarks. Every figure is a ratio of two times from the same run."""

import random
import resource
import time
from collections.abc import Callable

from flint import arb, arb_mat, ctx


def best(job: Callable[[], object], repeats: int = 5) -> float:
    """The least wall time of several calls, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def unit() -> float:
    """U: one product of 100 x 100 `arb_mat` matrices at 256 bits."""
    rng = random.Random(0)
    with ctx.workprec(256):
        matrix = arb_mat(100, 100, [arb(rng.random()) / 3 for _ in range(10_000)])
        return best(lambda: matrix * matrix, 20)


def report(what: str, seconds: float, baseline: float, name: str, at_most: float | None = None) -> None:
    """Print a time as a multiple of a baseline, and whether it meets its target."""
    ratio = seconds / baseline
    target = "" if at_most is None else f"target {at_most:g}: {'met' if ratio <= at_most else 'MISSED'}"
    print(f"{what:<58}{seconds * 1e3:>11.3f} ms {ratio:>10.4g} x {name:<22}{target}", flush=True)


def peak_memory() -> None:
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
