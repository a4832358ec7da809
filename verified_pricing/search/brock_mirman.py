"""A closed form needs only enough bits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..balls.precision import bits_for
from ..models.base import State
from ..models.families.production import Production


def propose_existence(model: Production) -> dict[str, Any]:
    return {}


def propose(model: Production, states: Sequence[State], digits: int, quantity: str) -> dict[str, Any]:
    return {"bits": bits_for(digits) + 64}
