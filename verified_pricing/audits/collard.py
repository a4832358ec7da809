"""Collard, Feve and Ghattassi (2006). The paper prints formulas and no numbers, so the calibrations are ours."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from flint import arb

import verified_pricing as vp

from ..balls.ops import largest, smallest
from .claims import Claim, Value, at_most, equality, exact, figure, positive, reading, statement

CITATION = "Collard, Feve and Ghattassi (2006), the note on exact solutions with habit persistence"
DIGITS, MEAN, STATES = 30, "0.0179", [f"0.0179 + 0.00696*({i})" for i in range(-10, 11)]
SIGMAS = {  # the preset truncates at two standard deviations
    "sigma before truncation": "0.0348",
    "sigma after truncation": "0.0348*sqrt(1 - 4*exp(-2)/sqrt(2*pi)/erf(sqrt(2)))",
}
SPECIAL_CASES = {
    "(6) is the equilibrium price": ("Proposition 1", {}),
    "log utility gives beta chi/(1 - beta chi)": ("Section 3", {"gamma": "1"}),
    "the series without habit is the price": ("Section 3", {"habit": "0"}),
    "(7) is the price with i.i.d. growth and habit 1": ("Section 3", {"habit": "1", "persistence": "0"}),
}
SLOPES = {
    ("1.5", "0.6"): 1,
    ("1.5", "0"): -1,
    ("0.5", "0.6"): -1,
    ("0.5", "0"): 1,
}  # by theta and habit; rho is 0.3
DELTA, ETA = "1/4503599627370496", "0.01"


def _model(**changes: str) -> vp.Model:
    return vp.model("collard", **changes)


def _price(**changes: str) -> arb:
    price: arb = vp.price(_model(**changes), MEAN, DIGITS).arb
    return price


def _curve(**changes: str) -> list[arb]:
    return [price.arb for price in vp.price(_model(**changes), STATES, DIGITS)]


def _steps(values: list[arb]) -> list[arb]:
    return [after - before for before, after in zip(values, values[1:])]


def _terms(model: vp.Model) -> Iterator[tuple[arb, arb]]:
    """Term i of the series in (6) at mean growth, and its unconditional mean as Section 4 gives it."""
    names = "beta", "gamma", "habit", "persistence", "sigma", "mean_growth"
    beta, theta, habit, rho, sigma, mean = (exact(model.parameters[name]) for name in names)
    edge, root = exact(model.parameters["shock_bound"]) / sigma, arb(2).sqrt()
    chi = (((edge - sigma) / root).erf() + ((edge + sigma) / root).erf()) / (2 * (edge / root).erf())
    scale, gap = (1 - theta) / (1 - rho), rho - habit
    for i in count(1):
        spread = (1 - habit) ** 2 * i - 2 * (1 - habit) * gap * (1 - rho**i) / (1 - rho)
        spread += gap**2 * (1 - rho ** (2 * i)) / (1 - rho**2)
        term = (beta * chi) ** i * ((1 - theta) * (1 - habit) * mean * i + (scale * sigma) ** 2 * spread / 2).exp()
        yield term, term * ((scale * gap * (1 - rho**i) * sigma) ** 2 / (2 - 2 * rho**2)).exp()


def _formula() -> Iterator[Claim]:
    note = "The paper uses chi(1) for every shock, but a shock with loading k needs chi(k)."
    for subject, (where, changes) in SPECIAL_CASES.items():
        true = _price(**changes)
        readings = [
            equality(
                f"the formula less the price at mean growth; {name}",
                _price(**changes, chi="printed", sigma=s) - true,
            )
            for name, s in SIGMAS.items()
        ]
        yield statement(where, subject, "a difference of 0", *readings, beside={"the price": true}, note=note)
    chis = {name: vp.exists(_model(chi="printed", sigma=sigma))["chi"] for name, sigma in SIGMAS.items()}
    yield figure("Proposition 1", "chi", "1", chis, at_most)

    beta = exact(_model().parameters["beta"])
    for subject, name, difference in (
        (
            "habit does not matter under log utility",
            "the price with habit 0.5 less that with none",
            _price(gamma="1") - _price(gamma="1", habit="0"),
        ),
        (
            "log utility gives beta/(1 - beta) as the truncation widens",
            "the formula at 20 s.d. less beta/(1 - beta)",
            _price(gamma="1", chi="printed", shock_bound="20*sigma") - beta / (1 - beta),
        ),
        (
            "Burnside's solution is the case without habit",
            "the formula at 20 s.d. less the price with a normal shock",
            _price(habit="0", chi="printed", shock_bound="20*sigma") - _price(habit="0", shock_bound="none"),
        ),
    ):
        yield statement("Section 3", subject, "a difference of 0", equality(name, difference))


def _convergence() -> Iterator[Claim]:
    below, above = (vp.exists(_model(chi="printed", habit="0", beta=beta)) for beta in ("1.008", "1.01"))
    splits = below["r"].upper < 1 < above["r"].lower
    agrees = below.converges is True and above.converges is False
    yield statement(
        "Proposition 2",
        "the series in (6), as printed, converges exactly when r < 1",
        "r < 1",
        reading(
            "r without habit at beta = 1.008", below["r"], holds=splits and agrees, fails=splits and not agrees
        ),
        beside={"r at beta = 1.01, the case on the other side of 1": above["r"]},
    )
    case = {"gamma": "1", "habit": "0", "beta": "1.00001"}
    true, readings = vp.exists(_model(**case)), []
    for name, sigma in SIGMAS.items():
        r = vp.exists(_model(**case, chi="printed", sigma=sigma))["r"]
        label = f"(8) with log utility and beta = {case['beta']}, where the verdict of exists is '{true.verdict}'"
        readings.append(reading(f"{label}; {name}", r, holds=False, fails=r.upper < 1 and true.converges is False))
    subject = "r < 1 is necessary and sufficient for a bounded equilibrium"
    yield statement("Proposition 2", subject, "r < 1", *readings, beside={"r with the exact chi": true["r"]})

    patient, risky = (
        vp.exists(_model(habit="0", beta="1.005")),
        vp.exists(_model(habit="0", gamma="0", beta="0.99")),
    )
    yield statement(
        "Section 4",
        "beta < 1 is neither necessary nor sufficient for a finite price",
        "r < 1 < beta, and beta < 1 < r, both occur",
        reading(
            "r without habit at beta = 1.005",
            patient["r"],
            holds=bool(patient) and risky.converges is False,
            fails=False,
        ),
        beside={"r at beta = 0.99 and theta = 0": risky["r"]},
    )


def _shape() -> Iterator[Claim]:
    grid = f"on {len(STATES)} states within 2 s.d. of the mean"
    for (theta, habit), slope in SLOPES.items():
        steps = _steps(_curve(gamma=theta, habit=habit, persistence="0.3"))
        step = positive(f"the least {'rise' if slope > 0 else 'fall'} {grid}", smallest(slope * s for s in steps))
        subject = f"the price ratio as growth rises, with theta = {theta}, habit {habit} and rho = 0.3"
        yield statement("Figure 1", subject, "rises" if slope > 0 else "falls", step)
    flat = largest(abs(step) for step in _steps(_curve(habit="0.3", persistence="0.3")))
    yield statement(
        "Figure 1", "the price ratio when habit = rho", "constant", equality(f"the largest step {grid}", flat)
    )
    for theta, slope in (("1.5", 1), ("0.5", -1)):
        steps = _steps(_curve(gamma=theta, habit="1", persistence="0"))
        margin = smallest([slope * step for step in steps] + _steps(steps))
        yield statement(
            "Section 3",
            f"the price ratio with i.i.d. growth, habit 1 and theta = {theta}",
            f"{'rises' if slope > 0 else 'falls'}, and is convex",
            positive(f"the least step in that direction, or second difference, {grid}", margin),
        )


def _truncated(**changes: str) -> tuple[int, arb, arb]:
    """The K of their rule, the part of the series beyond it, and the width of our enclosure of the whole."""
    model = _model(chi="printed", internal="0", **changes)  # with an external habit the price is that series
    whole, partial = vp.price(model, MEAN, DIGITS), arb(0)
    for horizon, (term, mean) in enumerate(_terms(model), 1):
        partial += term
        if mean < exact(DELTA) * exact(ETA):
            return horizon, whole.arb - partial, exact(whole.upper - whole.lower)
    raise AssertionError("the terms do not end")


def _truncation_rule() -> Claim:
    horizon, tail, width = _truncated()
    slow_horizon, slow_tail, _ = _truncated(beta="1.003")
    beside: dict[str, Value] = {
        "the width of our enclosure of the whole series, whose tail is bounded, over delta": width / exact(DELTA),
        f"their tail over delta at beta = 1.003, where K = {slow_horizon}": slow_tail / exact(DELTA),
    }
    return figure(
        "Section 4",
        f"the error left by their truncation rule, over delta, with delta = 2^-52 and eta = {ETA}",
        "1",
        {f"the series beyond K = {horizon}, at mean growth": tail / exact(DELTA)},
        at_most,
        beside=beside,
        note="The paper promises a small error, not this bound. Its rule controls the last term kept, and the tail "
        "is about r/(1 - r) times that.",
    )


def claims() -> Iterator[Claim]:
    yield from _formula()
    yield from _convergence()
    yield from _shape()
    yield _truncation_rule()
