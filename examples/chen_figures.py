"""Redraws Figures 1 and 2 of Chen, Cosimano and Himonas (2008) with proved boxes, each beside the true region.

Usage: python examples/chen_figures.py [FOLDER [DEPTH]]
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import verified_pricing as vp

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
depth = int(sys.argv[2]) if len(sys.argv) > 2 else 5

FIGURES = [
    (1, "the original model", "none", "0.98:1:21", "m2<1", "their sufficient condition, m2 < 1", 0.87),
    (2, "the restricted model, r = 0.25", 0.25, "0.7:1:16", "Q_bound>357", "their bound (27) exceeds 357", 0.882),
]

for number, name, bound, persistence, condition, meaning, yearly_persistence in FIGURES:
    model = vp.model("cch-baseline", bound=bound)
    plane = {"sharpe": "0:1:21", "persistence": persistence}
    figure = Figure(figsize=(11, 4.8), layout="constrained")
    figure.suptitle(f"Figure {number} of Chen, Cosimano and Himonas: {name}")
    for axes, asked, title in zip(figure.subplots(1, 2), (condition, None), (meaning, "a finite price exists")):
        regions = vp.sweep(model, plane, regions=True, condition=asked, depth=depth)
        regions.plot(axes=axes)
        axes.set_title(title, pad=26)
        calibration = 0.5 / 12**0.5, yearly_persistence ** (1 / 12)
        axes.plot(*calibration, "k+")
        axes.annotate("CC", calibration, xytext=(4, -11), textcoords="offset points")
        print(f"Figure {number}, {title}:", ", ".join(f"{k} {v:.1%}" for k, v in sorted(regions.shares.items())))
    figure.savefig(folder / f"chen-figure-{number}.png", dpi=90)
