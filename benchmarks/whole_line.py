"""The original Campbell-Cochrane model. Further numbers of digits may be given as arguments."""

import sys

import scipy.sparse.linalg  # noqa: F401  (imports are not timed)
from timing import best, peak_memory, report, unit

import verified_pricing as vp


def main() -> None:
    u = unit()
    report("campbell-cochrane, exists", best(lambda: vp.exists(vp.model("campbell-cochrane"))), u, "U", 20)
    for digits, target in [(6, 300), (10, 1500), *((int(word), None) for word in sys.argv[1:])]:
        seconds = best(lambda digits=digits: vp.price(vp.model("campbell-cochrane"), 0, digits), 3 if target else 1)
        report(f"campbell-cochrane, {digits} digits", seconds, u, "U", target)
        peak_memory()


if __name__ == "__main__":
    main()
