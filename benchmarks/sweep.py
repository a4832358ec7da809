"""Speed, scaling and memory of `sweep`. Run it on an idle machine with two cores or more."""

import os
import subprocess
import sys
import tempfile
from functools import partial

from timing import best, report, unit

import verified_pricing as vp


def peak_megabytes(rows: int, *flags: str) -> float:
    words = ["sweep", "burnside", "--vary", f"gamma=0:60:{rows}", "--vary", "persistence=-0.9:0.9:100", *flags]
    child = subprocess.Popen([sys.executable, "-m", "verified_pricing", *words], stdout=subprocess.DEVNULL)
    return os.wait4(child.pid, 0)[2].ru_maxrss / 1024


with tempfile.TemporaryDirectory() as folder:
    for rows in (100, 1000):
        text, saved = peak_megabytes(rows), peak_megabytes(rows, "--output", f"{folder}/{rows}.jsonl")
        as_json = peak_megabytes(rows, "--json")
        print(f"peak MB at {100 * rows:,} points: text {text:.0f}, --output {saved:.0f}, --json {as_json:.0f}")

plane = {"gamma": "0:60:100", "persistence": "-0.9:0.9:100"}
report("100 x 100 existence grid, burnside", best(lambda: vp.sweep("burnside", plane), 3), unit(), "U", 100)

for name, vary, target in (
    ("cch-baseline", {"sharpe": "0.13:0.16:24"}, None),
    ("campbell-cochrane", {"gamma": "1.9:2.1:8"}, 1 / 1.7),
):
    one, two = (best(partial(vp.sweep, name, vary, quantity="price", workers=n), 2) for n in (1, 2))
    report(f"prices of {name}, two workers", two, one, "one worker", target)
