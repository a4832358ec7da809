"""Proofs of existence, certified reference values and accuracy checks for asset pricing models.

The names in `__all__` are the public interface. Modules and names with a leading underscore are not.
"""

from .adaptive.api import grid
from .api import estimate, exists, moments, price
from .audits.api import audit
from .balls.enclosure import Enclosure
from .certificates.verify import verify
from .compare.check import check
from .errors import InputError, NoPriceError, UndecidedError
from .expansions import taylor
from .models.base import Model
from .models.catalogue import model, models
from .results import Estimate
from .sweeps.api import open_sweep, sweep
from .version import VERSION as __version__

__all__ = [
    "Enclosure",
    "Estimate",
    "InputError",
    "Model",
    "NoPriceError",
    "UndecidedError",
    "__version__",
    "audit",
    "check",
    "estimate",
    "exists",
    "grid",
    "model",
    "models",
    "moments",
    "open_sweep",
    "price",
    "sweep",
    "taylor",
    "verify",
]
