"""The usual way to solve Campbell and Cochrane's model, and its certified error.

The price is linear between grid points and constant below the lowest; expectations use 20 Gauss-Hermite nodes.
"""

import numpy as np

import verified_pricing as vp

GROWTH, SIGMA, RATE, PHI, GAMMA = 0.0189 / 12, 0.015 / 12**0.5, 0.0094 / 12, 0.87 ** (1 / 12), 2
S_BAR = SIGMA * (GAMMA / (1 - PHI)) ** 0.5
X_STAR = (1 - S_BAR**2) / 2
BETA = np.exp(GAMMA * GROWTH - GAMMA * (1 - PHI) / 2 - RATE)
GRIDS = [(30, -2), (30, -8), (300, -8), (1000, -20), (1000, -80), (2000, -300), (4000, -3000)]


def solve(points: int, floor: float) -> tuple[np.ndarray, np.ndarray]:
    """States and price-consumption ratios, on a grid that is even in sqrt(1 - 2x) and so densest near the top."""
    grid = (1 - np.linspace(np.sqrt(1 - 2 * floor), S_BAR, points) ** 2) / 2
    shocks, weights = np.polynomial.hermite_e.hermegauss(20)
    shocks = SIGMA * shocks
    later = PHI * grid[:, None] + (np.sqrt(1 - 2 * grid[:, None]) / S_BAR - 1) * shocks
    value = (
        weights / weights.sum() * BETA * np.exp((1 - GAMMA) * (GROWTH + shocks) - GAMMA * (later - grid[:, None]))
    )
    place = np.interp(later, grid, np.arange(points))
    below = np.minimum(place.astype(int), points - 2)
    operator, rows = np.zeros((points, points)), np.arange(points)[:, None]
    np.add.at(operator, (rows, below), value * (below + 1 - place))
    np.add.at(operator, (rows, below + 1), value * (place - below))
    return grid, np.linalg.solve(np.eye(points) - operator, value.sum(axis=1))


if __name__ == "__main__":
    model = vp.model("campbell-cochrane")
    print("| Points | Lowest x | P(0)/12 | Certified error |\n|---|---|---|---|")
    for points, floor in GRIDS:
        estimate = np.interp(0, *solve(points, floor))
        error = vp.check(model, [0], [estimate], rtol=1e-6, hints=False).worst.relative_error
        print(f"| {points} | {floor} | {estimate / 12:.3f} | {float(error):+.2%} |")
