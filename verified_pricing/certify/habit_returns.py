"""Conditional moments in the Campbell-Cochrane model. Lemma R6 of proofs/residual.md."""

from __future__ import annotations

from collections.abc import Callable
from math import comb

from flint import arb

from ..balls.formula import ball
from ..balls.ops import plus_minus
from ..models.families.campbell_cochrane import CampbellCochrane
from .piecewise import Piecewise


def power_mean(candidate: Piecewise, n: int, mu: arb, s: arb, error: Callable[[int, int], arb]) -> arb:
    """E f(mu + sZ)^n, where `error(j, k)` bounds E |candidate|^j |f - candidate|^k."""
    change = sum(comb(n, k) * error(n - k, k) for k in range(1, n + 1))
    return arb(candidate.power(n).expect(mu, s)) + plus_minus(arb(change))


def payoff_moment(
    model: CampbellCochrane, x: arb, s: arb, slope: arb, n: int, mean: Callable[[int, arb], arb]
) -> arb:
    """E[(D'/D)^n (1 + P')^n] at a state with volatility s, where 1 + P = exp(slope x) f.

    `mean(n, mu)` must enclose E f(mu + sZ)^n.
    """
    centre = ball(model._phi) * x
    tilt = n * (ball(model._sigma * model._k2) + slope * s)
    drift = n * (ball(model._values["mean_growth"]) + slope * centre) + n * n * ball(model._own_variance) / 2
    return (drift + tilt * tilt / 2).exp() * mean(n, centre + tilt * s)


def risk_free(model: CampbellCochrane, x: arb, s: arb) -> arb:
    """The gross rate of (46), which is exp(risk_free - B x) up to x*."""
    exposure = ball(model._gamma) * (ball(model._sigma) + s)
    at_zero = ball(model._rate + (model._k1 - model._slope) / 2)
    return (at_zero - ball(model._k1) * x - exposure * exposure / 2).exp()
