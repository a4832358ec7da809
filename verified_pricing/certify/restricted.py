"""The restricted Campbell-Cochrane model, equation (26) of Chen, Cosimano and Himonas. proofs/residual.md."""

from __future__ import annotations

from ..balls.formula import Real, ball, exp, sign
from ..balls.precision import working
from ..errors import require
from ..models.base import State
from ..models.families.campbell_cochrane import CampbellCochrane
from .base import Constant, Decision, Returns, Witness, integer, unless_below_one
from .bounded import BoundedSolution
from .habit_returns import payout_growth, risk_free
from .piecewise import MAX_BITS
from .residual import Certified


def bound_of(model: CampbellCochrane) -> Real:
    return model._values["bound"]


def q_bound(model: CampbellCochrane) -> Real:
    """The bound (27) on Q, for K3 < 1."""
    result: Real = exp(model._gamma * bound_of(model)) / (1 - exp(model._log_k3))
    return result


def decide(model: CampbellCochrane, witness: Witness) -> Decision:
    """T maps constants to K3 times themselves, so K3 < 1 is necessary and sufficient. Corollary R7."""
    reason = "K3 < 1, so the restricted model has exactly one bounded solution Q"
    return unless_below_one("K3", model._log_k3) or Decision("exists", reason, True)


def conditions(model: CampbellCochrane, witness: Witness) -> list[Constant]:
    found = [Constant(*constant) for constant in model._constants()]
    found.append(Constant("r_c", model._radius(), "(32): a lower bound on the radius of Q's Taylor series"))
    if sign(model._log_k3) == -1:
        found.append(Constant("Q_bound", q_bound(model), "(27): an upper bound on Q"))
    return found


class Solution(BoundedSolution):
    """The witness holds `bits`, a candidate for Q, and the cells on which its residual is bounded."""

    def __init__(self, model: CampbellCochrane, witness: Witness) -> None:
        self.model, self.bits = model, integer(witness, "bits", 2, MAX_BITS)
        self.slope = model._gamma
        require(sign(model._log_k3) == -1, "K3 < 1")
        with working(self.bits):
            self.q = Certified(model._q_operator(), -bound_of(model), bound_of(model), witness)

    def returns(self, state: State) -> Returns:
        model, x = self.model, ball(state.x)
        model._check_priced(state)
        s = model._volatility(x)
        return Returns(
            risk_free(model, x, s), self.raw_returns(state, payout_growth(model), ball(model._phi) * x, s)
        )
