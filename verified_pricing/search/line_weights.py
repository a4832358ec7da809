"""Chooses how far the whole-line candidate must reach, and how fast its tolerance may loosen towards the ends."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..balls.formula import ball
from ..balls.precision import working
from ..certify.line_cells import UNIT
from ..errors import UndecidedError
from ..models.families.campbell_cochrane import CampbellCochrane
from ..models.habit_line import Line, Quadratic

LN2 = math.log(2)
FARTHEST = 30_000  # in u = sqrt(1 - 2x)


class Demand(NamedTuple):
    """The lowest state asked about, and whether second moments are, which weigh high states more than prices do."""

    leftmost: float
    moments: bool


class Weights:
    """The allowance in doubles, for a residual of exp(`log_error`) and a candidate of at most exp(`log_size`)."""

    def __init__(self, model: CampbellCochrane, log_error: float, log_size: float, demand: Demand) -> None:
        with working(128):
            line = Line(model)
            self.m, self.d = (Quadratic(*map(float, q)) for q in (line.m, line.d))
            self.c, self.sigma, self.s_bar, self.x_star = map(float, (line.c, line.sigma, line.s_bar, line.x_star))
            self.gamma, self.k1, self.log_k3 = map(float, (line.gamma, line.k1, line.log_k3))
            self.forgetting = float(ball(1 - model._phi))
        self.log_error, self.log_size = log_error, log_size
        if not (self.c > 1e-4 and self.forgetting > 1e-6):
            raise UndecidedError("the state moves too slowly for the search to cover the line")
        self._choose_left(math.sqrt(1 - 2 * demand.leftmost))
        self._choose_right(demand.moments)

    def _exponent(self, theta: Any, u: Any) -> Any:
        return self.m(u) + theta * self.d(u) / u + (theta * self.c) ** 2 / 2

    def _choose_left(self, wanted: float) -> None:
        """Of many rates theta, take the one that ends the domain soonest."""
        theta, u = np.geomspace(1e-4, 30, 400)[:, None], np.geomspace(self.s_bar, FARTHEST, 1500)
        exponent = self._exponent(theta, u) + 1e-5
        with np.errstate(all="ignore"):
            gap = theta * u + np.log(np.abs(np.expm1(np.minimum(exponent, 500)))) + np.maximum(exponent - 500, 0)
        leak = np.maximum(
            np.where(exponent > 0, gap, -np.inf).max(axis=1, keepdims=True) + 1.5, theta * (wanted + 1)
        )
        factor = self.log_error - 1.5 - leak
        needed = self.log_size + 1.5 + np.maximum(np.maximum.accumulate(self.m(u)[::-1])[::-1], 0)
        short = (exponent >= 0) | (factor + gap < needed) | (u < 1.2 * wanted)
        reach = short.shape[1] - np.argmax(short[:, ::-1], axis=1)
        best = int(np.argmin(reach))
        if reach[best] >= len(u):
            raise UndecidedError("far states lose their weight too slowly, as dividends bear little priced risk")
        self.theta, self.left = round(theta[best, 0] * UNIT**2) / UNIT**2, math.ceil(-factor[best, 0] / LN2)
        self.low = -math.ceil(u[reach[best]] ** 2 / 2)

    def _choose_right(self, moments: bool) -> None:
        steepest = (1 + 2 * self.d.square) / self.c**2
        kappa = 0.9 * min(steepest, (1 - moments * self.forgetting) / self.c**2 - moments * self.gamma)
        self.kappa = round(max(kappa, min(2 * self.gamma, (self.gamma + steepest) / 2)) * UNIT**2) / UNIT**2
        u = self.s_bar + np.geomspace(1e-6, 1000, 2000)
        s, mu = self.c * u - self.sigma, (1 - u * u) / 2 - self.d(u)
        leak = max(0, np.max(self.m(u) + self.kappa * (mu - self.x_star) + (self.kappa * s) ** 2 / 2))
        self.right = math.ceil((leak + 1.5 - self.log_error) / LN2)
        high = self.x_star
        while self.log_credit(high) < self.log_size + 1.5 + max(0, self.log_k3 + self.k1 * high) + self.gamma * (
            high - self.x_star
        ):
            high += 0.25 / self.kappa
        self.high = math.ceil(high * UNIT + 1)

    def log_credit(self, x: float) -> float:
        """About log(v - Tv) at x, or minus infinity."""
        if x >= self.x_star:
            exponent = self.log_k3 + (self.k1 - self.kappa * self.forgetting) * x
            level = self.kappa * (x - self.x_star) - self.right * LN2
        else:
            exponent, level = (
                self._exponent(self.theta, math.sqrt(1 - 2 * x)),
                self.theta * math.sqrt(1 - 2 * x) - self.left * LN2,
            )
        return level + math.log(-math.expm1(exponent)) if exponent < 0 else -math.inf

    def log_tolerance(self, start: float, stop: float) -> float:
        """The residual that a cell may have."""
        return max(self.log_error, min(self.log_credit(start), self.log_credit(stop)) - 0.3)

    def to_json(self) -> dict[str, int]:
        rates = {"theta": round(self.theta * UNIT**2), "kappa": round(self.kappa * UNIT**2)}
        return {"low": self.low * UNIT, "high": self.high, "left": self.left, "right": self.right, **rates}
