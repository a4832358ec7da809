"""Candidates for the Campbell-Cochrane model on the whole line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..certify.base import OF_RETURNS
from ..errors import UndecidedError
from ..models.base import State
from ..models.families.campbell_cochrane import CampbellCochrane

MAX_DIGITS = 70


def propose_existence(model: CampbellCochrane) -> dict[str, Any]:
    return {}


def propose(model: CampbellCochrane, states: Sequence[State], digits: int, quantity: str) -> dict[str, Any]:
    from .line_mesh import approximate
    from .line_weights import Demand

    if digits > MAX_DIGITS:
        raise UndecidedError(f"the whole line is limited to about {MAX_DIGITS - 10} digits")
    leftmost = min([-100.0, *(float(state.x) for state in states)])
    moments = quantity in OF_RETURNS
    return approximate(model, digits + (4.5 if moments else 0.75), Demand(leftmost, moments))
