"""Stochastic growth with habit and adjustment costs, after Gruene and Semmler (2006)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from flint import fmpq

from ...balls.formula import ZERO, Real, exp, log, power, sign
from ...errors import InputError
from ..base import NOT_NEGATIVE, POSITIVE, Model, Parameter, Range, nearby_decimal, same
from ..shocks import normal


class Production(Model):
    family = "production"
    _PARAMETERS = {
        "productivity": Parameter("A in output A exp(lnz) k^capital_share", POSITIVE),
        "capital_share": Parameter("elasticity of output to capital", Range(0, 1)),
        "beta": Parameter("time discount factor", Range(0, 1)),
        "gamma": Parameter("curvature of utility in surplus consumption", POSITIVE),
        "persistence": Parameter("autocorrelation of lnz", Range(-1, 1)),
        "sigma": Parameter("standard deviation of the innovation, before truncation", NOT_NEGATIVE),
        "shock_bound": Parameter("largest absolute innovation, or none", NOT_NEGATIVE, "4*sigma", ("none",)),
        "habit": Parameter("b in surplus consumption c - b X", Range(0, 1, "[)"), "0"),
        "adjustment_cost": Parameter("curvature of the cost of investing", NOT_NEGATIVE, "0"),
        "discount_factor": Parameter(
            "literal: u'(c - bX) alone; full: with tomorrow's habit", None, "literal", ("literal", "full")
        ),
    }
    _EQUATIONS = (
        "V = max E sum of beta^t u(c - habit X),  u(s) = (s^(1 - gamma) - 1)/(1 - gamma),  X' = c",
        "I = productivity exp(lnz) k^capital_share - c,  a = adjustment_cost",
        "k' = k (1 + ((I/k)^(1 - a) - 1)/(1 - a))",
        "lnz' = persistence lnz + eps,  eps ~ N(0, sigma^2) within +-shock_bound",
        "p = E[m (c' + p')],  m = beta mu'/mu (literal) or beta lambda'/lambda (full)",
        "mu = (c - habit X)^(-gamma),  lambda = mu - habit beta E mu'",
    )
    _STATES = {"k": "capital", "lnz": "log productivity", "X": "last period's consumption"}
    _UNITS = "price of the claim to consumption, in units of consumption, ex dividend"
    _QUANTITIES = ("price", "value", "consumption")
    _ESTIMATES = True
    _RESULT, _PAYOUT, _CONVERTED_STATE = "price", "consumption", 1

    def _prepare(self) -> None:
        v = self._values
        self._shock = normal(v["sigma"], v.get("shock_bound"))
        self._has_habit, self._has_costs = sign(v["habit"]) != 0, sign(v["adjustment_cost"]) != 0
        self._closed_form = not (self._has_habit or self._has_costs) and sign(v["gamma"] - 1) == 0
        self._full = self._has_habit and self._words["discount_factor"] == "full"
        if not self._closed_form:
            self._default_digits, self._moment_digits = 9, 6
        saving = v["capital_share"] * v["beta"]
        self._log_capital: Real = log(saving * v["productivity"]) / (1 - v["capital_share"])  # in the steady state
        self._log_consumption: Real = self._log_capital + log(1 / saving - 1)
        if sign(200 - abs(self._log_capital)) != 1:
            raise InputError("the steady-state capital stock is extremely large or small; rescale productivity")

    @property
    def _method(self) -> str:
        return "brock_mirman" if self._closed_form else "production"

    def _steady_state(self) -> Any:
        return f"{nearby_decimal(exp(self._log_capital))},0,{nearby_decimal(exp(self._log_consumption))}"

    def _log_output(self, k: Real, y: Real) -> Real:
        result: Real = log(self._values["productivity"]) + y + self._values["capital_share"] * log(k)
        return result

    def _check_state(self, point: tuple[Real, ...]) -> None:
        (k, y, past), cost = point, self._values["adjustment_cost"]
        if sign(k) != 1 or sign(past) not in (0, 1):
            raise InputError("the state is infeasible: capital k must be positive, and X not negative")
        if sign(1000 - abs(y)) != 1:
            raise InputError("lnz must be between -1000 and 1000")
        upkeep = (
            ZERO if not self._has_costs else exp(fmpq(-1)) if sign(1 - cost) == 0 else power(cost, 1 / (1 - cost))
        )
        if sign(exp(self._log_output(k, y)) - self._values["habit"] * past - upkeep * k) != 1:
            raise InputError(
                "the state is infeasible: output cannot cover both the habit and the upkeep of capital"
            )

    def _state_forms(self) -> dict[str, Callable[[Any], Any]]:
        return {"log": same, "level": log}

    def _units(self, quantity: str) -> str:
        return {"price": self._UNITS, "value": "lifetime utility V", "consumption": "consumption c"}[quantity]

    def _notes(self) -> list[str]:
        return [f"The discount factor is the {self._words['discount_factor']} one."] if self._has_habit else []


FAMILY = Production
