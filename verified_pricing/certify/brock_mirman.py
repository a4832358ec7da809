"""The Brock-Mirman economy in closed form. Theorem P1 of proofs/production.md."""

from __future__ import annotations

from flint import arb, fmpq

from ..balls.formula import Real, ball, exp, log, sign
from ..balls.precision import working
from ..models.base import State
from ..models.families.production import Production
from .base import BaseSolution, Constant, Decision, Values, Witness, integer, return_moments

MAX_BITS = 200_000


def decide(model: Production, witness: Witness) -> Decision:
    return Decision("exists", "with log utility and beta < 1 the price is beta/(1 - beta) times consumption", True)


def conditions(model: Production, witness: Witness) -> list[Constant]:
    beta = model._values["beta"]
    return [
        Constant("beta", beta, "must be below 1", 1),
        Constant("ratio", beta / (1 - beta), "price over consumption"),
    ]


class Solution(BaseSolution):
    """The witness holds only `bits`."""

    reusable = False

    def __init__(self, model: Production, witness: Witness) -> None:
        self.model, self.bits = model, integer(witness, "bits", 2, MAX_BITS)

    def _moments(self, log_output: Real, k: Real, y: Real) -> Values:
        v, shock = self.model._values, self.model._shock
        log_next = log(v["capital_share"] * v["beta"]) + log_output
        level = ball(exp((v["persistence"] - 1) * y + v["capital_share"] * (log_next - log(k))) / v["beta"])
        down, up, twice = (arb(ball(shock.log_mgf(fmpq(t)))).exp() for t in (-1, 1, 2))
        return return_moments(level / down, level * up, level * level * twice, riskless=sign(shock.sigma) == 0)

    def evaluate(self, state: State, quantity: str) -> Values:
        (k, y, _), v = state.coordinates, self.model._values
        alpha, beta, log_output = v["capital_share"], v["beta"], self.model._log_output(k, y)
        saving = alpha * beta
        consumption = (1 - saving) * exp(log_output)
        with working(self.bits):
            if quantity == "moments":
                return self._moments(log_output, k, y)
            if quantity != "value":
                return {quantity: ball(consumption * beta / (1 - beta) if quantity == "price" else consumption)}
            level = log((1 - saving) * v["productivity"]) + saving * log(saving * v["productivity"]) / (1 - saving)
            return {
                quantity: ball(
                    level / (1 - beta) + (alpha * log(k) + y / (1 - beta * v["persistence"])) / (1 - saving)
                )
            }
