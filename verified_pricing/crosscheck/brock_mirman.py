"""The Brock-Mirman economy by adding up its future, period by period."""

from __future__ import annotations

from typing import Any

from .context import NoEstimate, parameters

MAX_TERMS = 300_000
PRICE_METHOD = "mpmath, period by period"


def conditions(mp: Any, model: Any) -> dict[str, tuple[Any, str]]:
    return {}


def _horizon(mp: Any, beta: Any) -> range:
    if (count := int(-mp.dps / mp.log10(beta))) > MAX_TERMS:
        raise NoEstimate(f"the sum would take more than {MAX_TERMS:,} terms")
    return range(count)


def consumption(mp: Any, model: Any, k: Any, y: Any, _: Any) -> Any:
    p = parameters(mp, model)
    return (1 - p["capital_share"] * p["beta"]) * p["productivity"] * mp.exp(y) * k ** p["capital_share"]


def price(mp: Any, model: Any, *state: Any) -> Any:
    beta = parameters(mp, model)["beta"]
    return consumption(mp, model, *state) * mp.fsum(beta ** (t + 1) for t in _horizon(mp, beta))


def value(mp: Any, model: Any, k: Any, y: Any, _: Any) -> Any:
    """Log consumption is linear in the shocks, so its mean follows the path without them."""
    p = parameters(mp, model)
    saving, log_k, total = p["capital_share"] * p["beta"], mp.log(k), mp.zero
    for t in _horizon(mp, p["beta"]):
        log_output = mp.log(p["productivity"]) + y + p["capital_share"] * log_k
        total += p["beta"] ** t * (mp.log(1 - saving) + log_output)
        log_k, y = mp.log(saving) + log_output, p["persistence"] * y
    return total
