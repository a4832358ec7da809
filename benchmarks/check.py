"""Checking a large file against the time that numpy.loadtxt takes to read it."""

import contextlib
import io
import tempfile
from pathlib import Path

import numpy as np
from timing import best, peak_memory, report

import verified_pricing as vp
from verified_pricing.cli.main import main as command


def write(path: Path, name: str, low: float, high: float, count: int) -> None:
    def prices(states: np.ndarray) -> list[float]:
        return [float(price) for price in vp.price(name, states, 18)]

    states = np.random.default_rng(0).uniform(low, high, count)
    values = np.polynomial.Chebyshev.interpolate(prices, 50, [low, high])(states)
    np.savetxt(path, np.column_stack([states, values]), fmt="%.17g", delimiter=",")


def check(name: str, path: Path) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        if command(["check", name, str(path), "--rtol", "1e-10"]) != 0:
            raise RuntimeError("the check did not pass")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.csv"
        for name, low, high, count in [
            ("burnside", -0.1, 0.14, 10**6),
            ("lucas-hark", 0.4, 2.5, 10**6),
            ("lucas-hark", 0.4, 2.5, 4 * 10**6),
        ]:
            write(path, name, low, high, count)
            reading = best(lambda: np.loadtxt(path, delimiter=","), 3)
            report(
                f"check {name}, {count:,} rows", best(lambda name=name: check(name, path), 3), reading, "loadtxt", 5
            )
            peak_memory()


if __name__ == "__main__":
    main()
