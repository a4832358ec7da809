"""Solves the Lucas tree with HARK, by the method of the Econ-ARK notebook, and writes hark_lucas.csv.

Seven Gauss-Hermite nodes, 100 points in ln d over five standard deviations either way, linear interpolation,
and iteration from zero until the change is below 1e-5. Needs the `benchmark` extra.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from HARK.distributions import Normal, expected
from HARK.interpolation import LinearInterp


def solve(
    beta: float = 0.95, gamma: float = 2, persistence: float = 0.9, sigma: float = 0.1, drift: float = 0
) -> Callable[[np.ndarray], np.ndarray]:
    """The price as a function of the dividend."""
    shocks = Normal(mu=-(sigma**2) / 2, sigma=sigma).discretize(N=7)
    width = 5 * sigma / np.sqrt(1 - persistence**2)
    grid = (drift - sigma**2 / 2) / (1 - persistence) + np.linspace(-width, width, 100)
    prices = np.zeros_like(grid)

    def payoff(shock: np.ndarray, today: np.ndarray, guess: LinearInterp) -> np.ndarray:
        tomorrow = drift + persistence * today + shock
        return beta * np.exp(gamma * (today - tomorrow)) * (guess(tomorrow) + np.exp(tomorrow))

    for _ in range(500):
        guess, previous = LinearInterp(grid, prices, lower_extrap=True), prices
        prices = expected(payoff, shocks, args=(grid, guess), vectorized=False)
        if np.linalg.norm(prices - previous) <= 1e-5:
            break
    function = LinearInterp(grid, prices, lower_extrap=True)
    return lambda dividend: function(np.log(dividend))


if __name__ == "__main__":
    dividends = np.linspace(0.5, 2.5, 5)
    rows = [f"{d},{p}\n" for d, p in zip(dividends, solve()(dividends))]
    Path(__file__).with_suffix(".csv").write_text("d,P\n" + "".join(rows))
