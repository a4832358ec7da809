"""Chen, Cosimano and Himonas (2008)."""

from __future__ import annotations

from collections.abc import Iterator

from flint import arb, arb_poly

import verified_pricing as vp

from .claims import Claim, Value, at_least, at_most, exact, figure, reading, statement

CITATION = "Chen, Cosimano and Himonas (2008), Analytic solving of asset pricing models: the by force of habit case"
BASE, LOW, PERSISTENT = "cch-baseline", "cch-low-sharpe", "cch-persistent"
TITLES = {BASE: "column CC", LOW: "column CCH", PERSISTENT: "phi = 0.9955"}
ROUNDED = {"mean_growth": "0.00157", "sigma": "0.00323", "risk_free": "0.00078"}
ROUNDED_HABIT = {BASE: ("0.9895", "2"), LOW: ("0.9899", "1.025"), PERSISTENT: ("0.9955", "4.59")}
PRINTED = {
    "m2": "1.0008",
    "beta": "0.9894",
    "gamma": "76.24",
    "phi": "0.9998",
    "r_c": "0.4998",
    "least r_c": "0.49",
    "growth": "0.25",
    "target": "219.6",
    "annual target": "18.3",
}
Q_BOUNDS = ((BASE, "0.25", "187"), (BASE, "0.45", "279"), (LOW, "0.25", "357"), (PERSISTENT, "0.25", "357"))
TABLE_1 = {  # columns CC and CCH
    "Sbar": ("0.0448", "0.0325"),
    "risk-free rate": ("0.094", "0.094"),
    "Sharpe ratio": ("0.2565", "0.1831"),
    "equity premium": ("17.17", "9.13"),
    "s.d. of the excess return": ("66.93", "49.85"),
    "exp E ln P": ("6.83", "18.23"),
    "s.d. of ln P": ("0.099", "0.068"),
    "skewness": ("2.227", "3.246"),
    "kurtosis": ("3118.647", "10132.765"),
}
EXACT = "parameters from their expressions"
CELLS, REACH = 3200, 8


def _calibrations(preset: str, **changes: str) -> dict[str, vp.Model]:
    """The paper gives each parameter as an expression and as a rounded figure, and a beta that (47) does not give."""
    model = vp.model(preset, **changes)
    phi, gamma = ROUNDED_HABIT[preset]
    rounded = model.replace(**ROUNDED, persistence=phi, gamma=gamma)
    with_beta = {"rounded parameters and printed beta": rounded.replace(beta=PRINTED["beta"])}
    return {EXACT: model, "rounded parameters": rounded} | (with_beta if preset == BASE else {})


def _constant(name: str, models: dict[str, vp.Model]) -> dict[str, Value]:
    return {label: vp.exists(model)[name] for label, model in models.items()}


def _existence() -> Iterator[Claim]:
    models = _calibrations(BASE, bound="none")
    yield figure("Section 3.1", "m2", PRINTED["m2"], _constant("m2", models))
    by_47 = {label: model for label, model in models.items() if "beta" not in model.parameters}
    values = _constant("beta", by_47 | {"the calibration of 1999": vp.model("campbell-cochrane")})
    yield figure("Section 3.1", "beta, which (47) determines", PRINTED["beta"], values)

    thresholds = {}
    for label, model in by_47.items():
        (found,) = vp.sweep(model, {"gamma": "50:100:2"}, threshold=True, condition="m2<1", workers=0)[0][
            "brackets"
        ]
        thresholds[label] = exact(found["lower"]).union(exact(found["upper"]))
    note = "Judged as a sufficient level, not as the threshold's digits. The test m2 < 1 is itself only sufficient."
    kappa = {"the contraction factor that proves existence at gamma = 2": vp.exists(models[EXACT])["kappa"]}
    subject = "the gamma above which m2 < 1"
    yield figure("Section 6, (49)", subject, PRINTED["gamma"], thresholds, at_most, beside=kappa, note=note)

    square, sigma = exact("1/48"), exact("0.0112") / arb(12).sqrt()
    values = {label: 1 - square / gamma for label, gamma in thresholds.items()}
    subject = "the phi above which (48) gives m2 < 1, at a Sharpe ratio of 0.1443"
    yield figure("Section 6", subject, PRINTED["phi"], values, at_most, note="Judged as rounded up.")
    yield figure(
        "Section 6, Figure 1",
        f"Proposition 1 applies once phi > {PRINTED['phi']}, which needs a surplus ratio Sbar of",
        "1",
        {
            "Sbar by (9) and (45) at that phi; it rises with phi": sigma
            * square.sqrt()
            / (1 - exact(PRINTED["phi"]))
        },
        at_most,
        beside={"the phi at which Sbar reaches 1": 1 - sigma * square.sqrt()},
        note="The text implies this by calling the region feasible. Assumption 3 needs Sbar < 1 as well as m2 < 1.",
    )

    flat, sloped = (vp.exists(models[EXACT].replace(risk_free="0.01", rate_slope=b)) for b in ("0", "-0.001"))
    assumed = all(sloped[name].upper < 1 for name in ("Sbar", "m1", "m2"))
    yield statement(
        "Footnote 12",
        "the slope B of the risk-free rate does not affect the analysis",
        "Proposition 1 for any B",
        reading(
            f"m2 at a monthly rate of 0.01 and B = -0.001, where the verdict of exists is '{sloped.verdict}'",
            sloped["m2"],
            holds=False,
            fails=assumed and bool(flat) and sloped.verdict == "diverges",
        ),
        beside={f"m2 with B = 0, where the verdict is '{flat.verdict}'": flat["m2"]},
        note="One case that meets Assumption 3 and has no finite price refutes this. The paper itself uses B = 0.",
    )


def _restriction() -> Iterator[Claim]:
    models = _calibrations(BASE)
    surplus = f"{TABLE_1['Sbar'][0]}*sqrt((1 - persistence)/2)"
    others = {"Sbar as printed": vp.model(BASE, gamma=2, sigma=surplus), TITLES[LOW]: vp.model(LOW)}
    radii = _constant("r_c", {EXACT: models[EXACT]} | others)
    limit = {"x*, which (32) cannot exceed": vp.exists(BASE)["x_star"]}
    yield figure("Section 6.2", "r_c of (32)", PRINTED["r_c"], radii, beside=limit)
    yield figure("Section 7", "r_c", PRINTED["least r_c"], radii, at_least)
    lambdas = {label: 1 / vp.exists(model)["Sbar"].arb - 1 for label, model in models.items()}
    yield figure(
        "Sections 6.1 and 6.2",
        "the monthly deviation of dividend growth that r = 0.25 admits",
        PRINTED["growth"],
        {f"r/lambda(0), the shock that moves x from 0 to r; {k}": exact("0.25") / x for k, x in lambdas.items()},
        note="r bounds the log surplus consumption ratio, which moves by lambda times the shock to growth.",
    )
    for preset, bound, printed in Q_BOUNDS:
        models = _calibrations(preset, bound=bound)
        rates = {"with no risk-free rate": "0", "with the 0.094% a year of Table 1": "0.00094/12"}
        yield figure(
            "Section 6.1",
            f"the bound (50) on Q, {TITLES[preset]}, r = {bound}",
            printed,
            _constant("Q_bound", models),
            beside=_constant("Q_bound", {k: models[EXACT].replace(risk_free=rate) for k, rate in rates.items()}),
            note="Judged as the value of (50) at the rate of Section 6, 0.0094/12. A larger figure still bounds Q.",
        )


def _log_price(model: vp.Model) -> tuple[arb, arb]:
    """The mean and s.d. of next month's ln P given x = 0, as interval sums over a shock within REACH s.d."""
    facts, series = vp.exists(model), vp.taylor(model, 40)
    gamma, surplus, bound = facts["gamma"].arb, facts["Sbar"].arb, exact(model.parameters["bound"])
    sigma = exact("0.0112") / arb(12).sqrt() if "sharpe" in model.parameters else exact(model.parameters["sigma"])
    q, error = arb_poly([a.arb for a in series.coefficients]), series.error_bound.arb
    centre, root = vp.price(model).arb.log(), arb(2).sqrt()
    edges = [arb(REACH) * (2 * i - CELLS) / CELLS for i in range(CELLS + 1)]
    first = second = arb(0)
    for left, right in zip(edges, edges[1:]):
        x = sigma * (1 / surplus - 1) * left.union(right)
        gap = ((gamma * x).exp() * (q(x.max(-bound).min(bound)) + error.union(-error)) - 1).log() - centre
        mass = ((right / root).erf() - (left / root).erf()) / (2 * (REACH / root).erf())
        first, second = first + mass * gap, second + mass * gap * gap
    return centre + first, (second - first * first).sqrt()


def _column(model: vp.Model) -> dict[str, dict[str, Value]]:
    """Each row of Table 1 under each way to scale it. Moments are conditional on x = 0, as the table's note says."""
    m, root = vp.moments(model, digits=8, higher=True), arb(12).sqrt()
    rate, stock, spread = m.risk_free.arb, m.expected_return.arb, m.volatility.arb
    mean, deviation = _log_price(model)
    cut = f"next month's, with the shock within {REACH} s.d."
    return {
        "Sbar": {"(9)": vp.exists(model)["Sbar"]},
        "risk-free rate": {"percent a year": 1200 * rate.log(), "percent a month": 100 * rate.log()},
        "Sharpe ratio": {"times sqrt(12)": m.sharpe.arb * root, "monthly": m.sharpe},
        "equity premium": {"percent, times 12": 1200 * m.premium.arb, "compounded": 100 * (stock**12 - rate**12)},
        "s.d. of the excess return": {"percent, times sqrt(12)": 100 * root * spread, "times 12": 1200 * spread},
        "exp E ln P": {
            "P(0)/12": vp.price(model).arb / 12,
            cut: mean.exp() / 12,
        },
        "s.d. of ln P": {cut: deviation, "times sqrt(12)": deviation * root},
        "skewness": {"monthly": m.skewness, "times sqrt(12)": m.skewness.arb * root},
        "kurtosis": {"monthly": m.kurtosis, "less 3": m.kurtosis.arb - 3},
    }


def _table() -> Iterator[Claim]:
    note = "Judged as a value of the restricted model (26), which is how the paper uses it."
    for index, preset in enumerate((BASE, LOW)):
        columns = {label: _column(model) for label, model in _calibrations(preset).items()}
        for row, printed in TABLE_1.items():
            values = {f"{k}; {label}": x for label, column in columns.items() for k, x in column[row].items()}
            yield figure(f"Table 1, {TITLES[preset]}", row, printed[index], values, note=note * (row != "Sbar"))


def _their_system() -> Claim:
    """The price is sensitive to beta, so every beta that rounds or truncates to the printed one is allowed for."""

    def output(model: vp.Model) -> arb:
        return (vp.taylor(model, 15).coefficients[0].arb - 1) / 12

    models = _calibrations(BASE)
    ends = [models[EXACT].replace(beta=f"{PRINTED['beta']} + {shift}") for shift in ("-0.00005", "0.0001")]
    values = {label: output(model) for label, model in models.items()}
    values["between the ends of the range of the printed beta"] = output(ends[0]).union(output(ends[1]))
    beside = {"the true P(0)/12 on that range": vp.price(ends[0]).arb.union(vp.price(ends[1]).arb) / 12}
    subject = "P(0)/12, as the output of system (36) at degree 15"
    return figure(f"Table 1, {TITLES[BASE]}", subject, TABLE_1["exp E ln P"][0], values, beside=beside)


def _theorem_3() -> Claim:
    """The remainder of the true series at a real point, from the true coefficients and the price there."""
    series, facts = vp.taylor(PERSISTENT, 60, digits=20), vp.exists(PERSISTENT)
    constant = next(c for c in series.constants if c.name == "B_r_printed").arb
    surplus, share, x = facts["Sbar"].arb, exact("0.8"), exact("0.2")
    applies = exact("0.25") < 1 / arb(2) + surplus * (3 * surplus / 2 - (2 * surplus**2 + 2).sqrt())
    remainder = (1 + vp.price(PERSISTENT, "0.2", 20).arb) * (-facts["gamma"].arb * x).exp()
    ratios = []
    for n, coefficient in enumerate(series.true_coefficients):
        remainder -= coefficient.arb * x**n
        ratios.append(abs(remainder) * (1 - share) / (constant * share ** (n + 1)))
    n = max(range(len(ratios)), key=lambda k: float(ratios[k]))
    name = f"the remainder over the bound (42) at phi = 0.9955, r = 0.25, mu = 0.8, x = 0.2 and n = {n}"
    return statement(
        "Theorem 3",
        "the Taylor remainder of Q is at most B_r mu^(n+1)/(1 - mu)",
        "a ratio of at most 1",
        reading(name, ratios[n], holds=False, fails=applies and ratios[n] > 1),
        beside={"B_r of (41)": constant},
        note="Appendix I gives a positive exponent a minus sign, and then drops that factor as at most 1.",
    )


def _prices() -> Iterator[Claim]:
    target, annual = PRINTED["target"], PRINTED["annual target"]
    for bound in ("0.25", "0.45"):
        values = {EXACT: vp.price(vp.model(BASE, bound=bound), digits=8)}
        subject = f"P(0) stays below Campbell and Cochrane's figure in the restricted model with r = {bound}"
        yield figure("Section 6.1", subject, target, values, at_most)
    yield figure("Section 6.2", f"P(0)/12, {TITLES[LOW]}", annual, {EXACT: vp.price(LOW).arb / 12})
    yield figure(
        "Section 6.2",
        "the unsolved case phi = 0.9955 may reach P(0) of",
        target,
        {label: vp.price(model) for label, model in _calibrations(PERSISTENT).items()},
        note="The paper offers this as an open possibility, not as a result.",
    )
    original = vp.price("campbell-cochrane", digits=7).arb / 12
    yield statement(
        "Section 6.1",
        "Campbell and Cochrane's annual ratio is not the price of their own model",
        f"not {annual}",
        reading(
            "P(0)/12 on the whole line, at the calibration of 1999",
            original,
            holds=abs(original - exact(annual)) > exact("0.1"),
            fails=abs(original - exact(annual)) < exact("0.05"),
        ),
        beside={"the same at this paper's calibration": vp.price(vp.model(BASE, bound="none"), digits=7).arb / 12},
        note="The figure is taken as P(0), as this paper does; in 1999 it was a simulated mean. The paper argues "
        "that it is too high to reach, but its bound on Q holds only in the restricted model.",
    )


def claims() -> Iterator[Claim]:
    yield from _existence()
    yield from _restriction()
    yield from _table()
    yield _their_system()
    yield _theorem_3()
    yield from _prices()
