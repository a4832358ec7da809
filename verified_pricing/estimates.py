"""Uncertified numbers for the production economy, where no proof is available."""

from __future__ import annotations

import math

from . import engine
from .errors import InputError
from .models.base import Model, State
from .models.families.production import Production
from .results import Estimate

SHOWN_DIGITS = 8


def estimates(model: Model, states: list[State] | None) -> list[dict[str, Estimate]]:
    """Every quantity at each state, or without states their means over the stationary law."""
    import numpy as np

    from .search.growth_estimate import FloatSolution

    if not isinstance(model, Production):
        raise InputError("estimates and ergodic means are offered for family production only")
    engine.decision(model)  # finds the invariant box, on which the estimate is better, if there is one
    with np.errstate(all="ignore"):
        if "estimate" not in model._cache:
            model._cache["estimate"] = FloatSolution(model)
        solution = model._cache["estimate"]
        found = (
            [solution.ergodic()]
            if states is None
            else [solution.at(*map(float, state.coordinates)) for state in states]
        )
    method = "collocation in doubles, not certified"
    return [
        {
            name: Estimate(f"{x:.{SHOWN_DIGITS}g}", method)
            if math.isfinite(x)
            else Estimate(None, "it is not defined, or did not converge")
            for name, x in row.items()
        }
        for row in found
    ]
