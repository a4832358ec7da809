"""Conditional moments in the Campbell-Cochrane model. Lemma R6 of proofs/residual.md."""

from __future__ import annotations

from flint import arb

from ..balls.formula import ball
from ..models.families.campbell_cochrane import CampbellCochrane
from .returns import Growth


def payout_growth(model: CampbellCochrane) -> Growth:
    return Growth(*map(ball, (model._values["mean_growth"], model._sigma * model._k2, model._own_variance)))


def risk_free(model: CampbellCochrane, x: arb, s: arb) -> arb:
    """The gross rate of (46), which is exp(risk_free - B x) up to x*."""
    exposure = ball(model._gamma) * (ball(model._sigma) + s)
    at_zero = ball(model._rate + (model._k1 - model._slope) / 2)
    return (at_zero - ball(model._k1) * x - exposure * exposure / 2).exp()
