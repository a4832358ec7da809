"""Candidates for a user's model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ..balls.formula import ball
from ..balls.precision import working
from ..certify.piecewise import Piecewise
from ..models.base import State
from ..models.families.custom import Custom


def _candidate(model: Custom, digits: float) -> dict[str, Any]:
    """The layout depends on the solution's size, which is guessed first and then remembered."""
    from .collocation import approximate

    low, high = model._interval()
    with working(64):
        guess = 7 + max(float(ball(-model._values["outside_slope"] * end)) for end in (low, high))
    for _ in range(2):
        size = model._cache.get("log size", guess)
        witness = approximate(model._q_operator, low, high, digits, size, model._beyond())
        with working(64):
            actual = float(Piecewise.read(low, high, witness).size.log())
        model._cache["log size"] = actual + 0.5 if math.isfinite(actual) else guess
        if not actual > size + 0.5:
            break
    return witness


def propose_existence(model: Custom) -> dict[str, Any]:
    return _candidate(model, 2)


def propose(model: Custom, states: Sequence[State], digits: int, quantity: str) -> dict[str, Any]:
    from .collocation import SPARE_DIGITS

    return _candidate(model, digits + (SPARE_DIGITS.get(quantity, 2)))
