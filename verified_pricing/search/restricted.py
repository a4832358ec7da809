"""Candidates for the restricted Campbell-Cochrane model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..balls.formula import Real, log
from ..certify.restricted import bound_of, q_bound
from ..models.base import State
from ..models.families.campbell_cochrane import CampbellCochrane


def propose_existence(model: CampbellCochrane) -> dict[str, Any]:
    return {}


def propose(model: CampbellCochrane, states: Sequence[State], digits: int, quantity: str) -> dict[str, Any]:
    from .collocation import SPARE_DIGITS, approximate

    spare = SPARE_DIGITS.get(quantity, 2)
    return approximate(
        model._q_operator, -bound_of(model), bound_of(model), digits + spare, float(log(q_bound(model)))
    )


def propose_taylor(model: CampbellCochrane, order: int, width: Real, digits: int) -> dict[str, Any]:
    witness = propose(model, (), digits, "price")
    return witness | {"series_bits": witness["bits"] + 4 * order}
