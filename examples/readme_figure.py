"""Draws the README's picture: Dynare's three orders against the certified price. Needs the `plot` extra."""

from pathlib import Path

import numpy as np

import verified_pricing as vp

HERE = Path(__file__).parent

if __name__ == "__main__":
    states, *orders = np.loadtxt(HERE / "dynare_burnside.csv", delimiter=",").T
    model = vp.model("burnside", persistence=0.9, sigma=0.0153)
    result = vp.check(
        model, states, {f"Dynare, order {n}": values for n, values in enumerate(orders, 1)}, rtol=0.01
    )
    result.plot(HERE.parent / "docs" / "figures" / "dynare.png")
