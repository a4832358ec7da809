"""Laws of the innovation, each known through its moment generating function."""

from __future__ import annotations

from typing import Any, NamedTuple

from flint import arb, arb_series, fmpq

from ..balls.formula import ZERO, Real, ball, erfc, log, sign, sqrt
from ..balls.normal import edge, partial_moments
from ..errors import require


def _like(parameter: Real, k: Any) -> Any:
    """A parameter in the arithmetic of `k`: exact beside an exact number, and otherwise a ball."""
    return ball(parameter) if isinstance(k, (arb, arb_series)) else parameter


class Normal(NamedTuple):
    """N(0, sigma^2)."""

    sigma: Real

    def log_mgf(self, k: Any) -> Any:
        """log E exp(k eps), for an exact number, a ball or a power series."""
        scaled = k * _like(self.sigma, k)
        return scaled * scaled / 2

    def spread(self, k: arb) -> arb:
        """A v with log mgf(k + t) <= log mgf(k) + t (log mgf)'(k) + v t^2/2 for all real t. Lemma S2."""
        return ball(self.sigma * self.sigma)

    def support(self) -> tuple[Real, Real] | None:
        """The least and greatest innovation, or None if there is no bound."""
        return (ZERO, ZERO) if sign(self.sigma) == 0 else None


class TruncatedNormal(NamedTuple):
    """N(0, sigma^2) given that it lies in [-bound, bound]. Both numbers are positive."""

    sigma: Real
    bound: Real

    def chi(self, k: Any) -> Any:
        """The factor by which truncation changes the moment generating function. Lemma S2."""
        if isinstance(k, fmpq) and k == 0:
            return fmpq(1)
        root = _like(sqrt(fmpq(2)), k)
        cut, shift = _like(self.bound / self.sigma, k) / root, k * _like(self.sigma, k) / root
        if float(shift[0] if isinstance(shift, arb_series) else shift) < 0:
            shift = -shift  # chi is even, and this sign avoids cancellation
        return (erfc(shift - cut) - erfc(shift + cut)) * (1 / (2 - 2 * erfc(cut)))

    def log_mgf(self, k: Any) -> Any:
        chi = self.chi(k)
        if isinstance(chi, arb_series):
            require(chi[0] > 0, "chi is positive at this precision")
        return Normal(self.sigma).log_mgf(k) + log(chi)

    def spread(self, k: arb) -> arb:
        return ball(self.sigma * self.sigma).min(ball(self.bound * self.bound))

    def support(self) -> tuple[Real, Real] | None:
        return -self.bound, self.bound


Shock = Normal | TruncatedNormal


def normal(sigma: Real, bound: Real | None = None) -> Shock:
    """A centred normal law, truncated if `bound` is given."""
    if sign(sigma) == 0 or (bound is not None and sign(bound) == 0):
        return Normal(ZERO)
    return Normal(sigma) if bound is None else TruncatedNormal(sigma, bound)


def bounded_moments(shock: Shock, count: int) -> list[arb]:
    """E e^j for j < count, where e is a bounded normal innovation divided by its bound. Lemma R2."""
    if not isinstance(shock, TruncatedNormal):
        return [arb(int(j == 0)) for j in range(count)]
    cut = ball(shock.bound / shock.sigma)
    moments = partial_moments(arb(0), 1 / cut, edge(-cut), edge(cut), count)
    return [arb(0) if j % 2 else moment / moments[0] for j, moment in enumerate(moments)]
