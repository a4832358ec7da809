"""The rule for verdicts, the findings, and the command."""

import functools
import subprocess
import sys
from fractions import Fraction

import pytest
from flint import arb
from helpers import run, run_json

import verified_pricing as vp
from verified_pricing.audits import calin, chen, collard, gruene, lucas, solvers
from verified_pricing.audits.api import short_name
from verified_pricing.audits.claims import at_least, at_most, figure, reading, statement, to_digits
from verified_pricing.progress import listener

audited = functools.cache(vp.audit)


def find(report, where, subject):
    (claim,) = [c for c in report.claims if where in c.where and c.subject.startswith(subject)]
    return claim


@pytest.mark.parametrize(
    ("printed", "low", "high", "outcome"),
    [
        ("1.20", "1.195", "1.204", "agrees"),
        ("1.20", "1.206", "1.209", "agrees if truncated"),
        ("1.20", "1.21", "1.22", "excluded"),
        ("1.20", "1.19", "1.1949", "excluded"),
        ("1.20", "1.19", "1.2", "open"),
        ("1.20", "1.2", "1.21", "open"),
        ("1.2", "1.21", "1.22", "agrees"),
        ("-1.20", "-1.209", "-1.206", "agrees if truncated"),
        ("-1.20", "-1.194", "-1.191", "excluded"),
        ("3.4e-3", "0.00336", "0.00344", "agrees"),
    ],
)
def test_a_figure_stands_for_what_rounds_or_truncates_to_it(printed, low, high, outcome):
    assert to_digits(printed, Fraction(low), Fraction(high)) == outcome


def test_refuting_needs_an_enclosure_under_every_reading():
    def verdict(*values, test=to_digits):
        return figure("", "", "2.0", dict(zip("abc", values)), test).verdict

    wrong, right, wide = arb(3), arb(2), arb(2, 1)
    assert verdict(wrong, wrong) == "refuted"
    assert verdict(wrong, right) == "confirmed"
    assert verdict(wrong, wide) == verdict() == "undecidable"
    assert verdict(vp.Estimate("3", "")) == verdict(wrong, vp.Estimate("3", "")) == "undecidable"
    assert [verdict(x, test=at_most) for x in (right, wrong, wide)] == ["confirmed", "refuted", "undecidable"]
    assert [verdict(x, test=at_least) for x in (wrong, arb(1), wide)] == ["confirmed", "refuted", "undecidable"]
    assert figure("", "", "2.0", {"a": vp.Estimate("2", "")}).basis == "estimate"
    assert figure("", "", "2.0", {}, beside={"a": right}).verdict == "undecidable"
    assert (
        statement("", "", "", reading("", vp.Estimate("3", ""), holds=False, fails=True)).verdict == "undecidable"
    )


@pytest.mark.parametrize(
    ("paper", "where", "subject", "verdict", "value"),
    [
        ("calin", "Table I, analytic", "P(", "confirmed", 12.72516),
        ("calin", "Table II, analytic", "E(RB)", "confirmed", 0.0687194),
        ("calin", "Table II, analytic", "sd(Rs - RB)", "refuted", 0.094372),
        ("calin", "Table I, quadrature over 3", "P(", "confirmed", 12.26444),
        ("calin", "Table I, quadrature over 4", "P(", "undecidable", 12.7139),
        ("calin", "Table II, quadrature over 5", "E(Rs)", "refuted", 0.0747944),
        ("calin", "Section 3.1", "the error", "confirmed", 0.47),
        ("calin", "Footnote 14", "K5, Mehra", "confirmed", 0.929018),
        ("calin", "Section 2.2", "the growth", "confirmed", 1.281762),
        ("chen", "Section 3.1", "m2", "confirmed", 1.000768),
        ("chen", "Section 3.1", "beta", "refuted", 0.991968),
        ("chen", "(49)", "the gamma", "confirmed", 75.4362),
        ("chen", "Figure 1", "Proposition 1", "refuted", 7 / 3),
        ("chen", "Footnote 12", "the slope", "refuted", 0.991587),
        ("chen", "Section 6.2", "r_c", "refuted", 0.492469),
        ("chen", "column CCH", "kurtosis", "refuted", 3.19003),
        ("chen", "Theorem 3", "the Taylor", "refuted", 52069.4),
        ("chen", "Section 6.2", "the unsolved", "refuted", 121.2186),
        ("chen", "Section 6.1", "Campbell", "confirmed", 33.33457),
        ("collard", "Section 3", "log utility gives beta chi", "refuted", -0.0519316),
        ("collard", "Proposition 2", "the series", "confirmed", 0.998998),
        ("collard", "Proposition 2", "r < 1", "refuted", 0.999873),
        ("collard", "Section 4", "the error", "confirmed", 0.169057),
        ("lucas", "AR(1)", "P(1), as the solver", "confirmed", 20.157089),
        ("lucas", "AR(1)", "the number", "confirmed", 294),
        ("lucas", "AR(1)", "P(1), as the equilibrium", "refuted", 20.101922),
        ("lucas", "Case 3", "the price when", "refuted", 7.16407),
        ("lucas", "risk aversion", "raising", "confirmed", 25.730880 - 20.101922),
    ],
)
def test_findings(paper, where, subject, verdict, value):
    claim = find(audited(paper), where, subject)
    assert claim.verdict == verdict
    assert float(claim.taken.value) == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(
    ("paper", "counts"),
    {"calin": (60, 3, 18), "chen": (10, 27, 1), "collard": (14, 5, 0), "lucas": (7, 2, 1)}.items(),
)
def test_counts(paper, counts):
    assert tuple(audited(paper).counts[paper].values()) == counts


def test_a_changed_figure_changes_its_verdict(monkeypatch):
    monkeypatch.setitem(calin.TABLES["abel"], "E(Rs)", ".076 .075 .075 .075")
    monkeypatch.setitem(calin.K5, "abel", ".96")
    report = vp.audit("calin")
    assert find(report, "Table II, analytic", "E(Rs)").verdict == "refuted"
    assert find(report, "Table II, quadrature over 5", "E(Rs)").verdict == "confirmed"
    assert find(report, "Footnote 14", "K5, external").verdict == "refuted"

    monkeypatch.setattr(lucas, "PRICE", "20.1019")
    report = vp.audit("lucas")
    assert find(report, "AR(1)", "P(1), as the equilibrium").verdict == "confirmed"
    assert find(report, "AR(1)", "P(1), as the solver").verdict == "undecidable"

    monkeypatch.setattr(collard, "SLOPES", {("1.5", "0.6"): -1})
    assert find(vp.audit("collard"), "Figure 1", "the price ratio as").verdict == "refuted"

    monkeypatch.setitem(chen.PRINTED, "r_c", "0.4925")
    monkeypatch.setattr(chen, "claims", chen._restriction)
    assert find(vp.audit("chen"), "Section 6.2", "r_c").verdict == "confirmed"


def test_the_production_paper(monkeypatch):
    monkeypatch.setattr(gruene, "GRID_ERRORS", gruene.GRID_ERRORS[:1])
    monkeypatch.setitem(gruene.SHARPE, ("0.018", "0.5"), "0.017990")
    report = vp.audit("gruene")
    sharpe = find(report, "Section 5", "the Sharpe ratio at sigma = 0.008")
    assert sharpe.verdict == "confirmed"
    values = [float(r.value) for r in sharpe.readings]
    assert values == pytest.approx([0.00799533, 0.00799913, 0.00799962, 0.00799262, 0.00799905], abs=6e-9)
    assert find(report, "Section 5", "the Sharpe ratio at sigma = 0.018").verdict == "refuted"
    assert find(report, "Section 5", "the risk-free").verdict == "confirmed"
    assert [c.subject for c in report.claims if "Table" in c.where and c.verdict != "undecidable"] == [
        "Sharpe ratio"
    ]
    literal, full, mean = (value for _, value in find(report, "Table 6.1, case (e)", "Sharpe").beside)
    assert [float(literal), float(full)] == pytest.approx([0.0406134, 0.0452601], rel=1e-4)
    assert isinstance(mean, vp.Estimate)


def test_a_tiny_residual_hides_the_error_of_quadrature():
    model = vp.model("mehra-prescott")
    cut = model.replace(shock_bound="3*sigma", beta="0.95*erf(3/sqrt(2))")
    solved = solvers.approx_collocation(model, 3)
    assert abs(solved["Error"]) < 1e-14
    assert solved["P(.017)"] == pytest.approx(float(vp.price(cut)), rel=1e-7)
    assert 0.46 < float(vp.price(model)) - solved["P(.017)"] < 0.47


def test_the_moments_of_the_log_price_agree_with_quadrature():
    model = vp.model("cch-low-sharpe")
    spread = 0.0112 / 12**0.5 * (1 / float(vp.exists(model)["Sbar"]) - 1)
    shocks, weights = solvers.approx_hermite(20, spread)
    logs = [float(p.arb.log()) for p in vp.price(model, shocks + spread**2 / 2)]
    mean = weights @ logs
    for ball, value in zip(chen._log_price(model), (mean, (weights @ (logs - mean) ** 2) ** 0.5)):
        assert ball.contains(float(value)) and ball.rad() < 1e-3


def test_the_three_formats_hold_the_same_claims(capsys):
    status, data = run_json(capsys, "audit", "lucas")
    assert status == 0 and {c["verdict"] for c in data["claims"]} == {"confirmed", "refuted", "undecidable"}
    solver, _, price = data["claims"][:3]
    assert solver["basis"] == "estimate" and "lower" not in solver["value"]
    assert Fraction(price["value"]["lower"]) < Fraction("20.101922253694") < Fraction(price["value"]["upper"])
    status, text = run(capsys, "audit", "lucas")
    assert status == 0 and text.count("\n  verdict ") == len(data["claims"])
    assert "CONFIRMED, BY AN ESTIMATE" in text and "NOT DECIDABLE AS STATED" in text
    status, text = run(capsys, "audit", "lucas", "--markdown")
    rows = [line for line in text.partition("## ")[2].splitlines() if line.startswith("|")]
    assert status == 0 and len(rows) == len(data["claims"]) + 2 and {row.count("|") for row in rows} == {8}


def test_names_and_bad_input(capsys):
    names = "Calin et al. (2005)", "chen-cosimano-himonas-2008", "CFG", "lucas-notebook", "Grüne and Semmler"
    assert [short_name(name) for name in names] == ["calin", "chen", "collard", "lucas", "gruene"]
    status, text = run(capsys, "audit", "colard")
    assert status == 2 and "did you mean 'collard'" in text
    for words in (["cch-baseline"], [""], ["lucas", "--json", "--markdown"]):
        assert run(capsys, "audit", *words)[0] == 2


def test_progress_is_announced():
    heard = []
    token = listener.set(heard.append)
    try:
        vp.audit("lucas")
    finally:
        listener.reset(token)
    assert "auditing lucas: Case 2" in heard


def test_importing_the_package_loads_no_source():
    code = "import sys, verified_pricing; print(*sorted(m for m in sys.modules if 'audits.' in m or m == 'numpy'))"
    found = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert found.stdout.split() == ["verified_pricing.audits.api"]
