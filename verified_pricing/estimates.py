"""`estimate`: uncertified numbers for the production economy, where no proof is available."""

from __future__ import annotations

import math
from typing import Any

from . import engine
from .api import read_states
from .errors import InputError
from .models.base import Model
from .models.catalogue import model as load
from .results import Estimate

SHOWN_DIGITS = 8


def estimate(model: Model | str, at: Any = None, *, ergodic: bool = False) -> Any:
    """A dict of `Estimate`s of the price, value, consumption and moments; a list of them for several states.

    With `ergodic`, their means over the stationary law instead. No error is bounded, and existence is not implied.
    """
    import numpy as np

    from .models.families.production import Production
    from .search.growth_estimate import FloatSolution

    model = load(model)
    if not isinstance(model, Production):
        raise InputError("estimates and ergodic means are offered for family production only")
    if ergodic and at is not None:
        raise InputError("an ergodic mean belongs to no state")
    states, several = read_states(model, at)
    engine.decision(model)  # finds the invariant box, on which the estimate is better, if there is one
    with np.errstate(all="ignore"):
        if "estimate" not in model._cache:
            model._cache["estimate"] = FloatSolution(model)
        solution = model._cache["estimate"]
        found = (
            [solution.ergodic()] if ergodic else [solution.at(*map(float, state.coordinates)) for state in states]
        )
    method = "collocation in doubles, not certified"
    results = [
        {
            name: Estimate(f"{x:.{SHOWN_DIGITS}g}", method)
            if math.isfinite(x)
            else Estimate(None, "it is not defined, or did not converge")
            for name, x in row.items()
        }
        for row in found
    ]
    return results if several else results[0]
