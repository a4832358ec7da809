"""An assertion for the test suites of other projects."""

from __future__ import annotations

from typing import Any

from .compare.check import check
from .compare.report import Check
from .models.base import Model

__all__ = ["assert_accurate"]


def assert_accurate(model: Model | str, states: Any, values: Any, rtol: Any = 1e-6, **conventions: Any) -> Check:
    """Raise `AssertionError`, with the whole report, unless `check` proves that the values pass."""
    __tracebackhide__ = True
    result = check(model, states, values, rtol, **conventions)
    if not result:
        raise AssertionError(str(result))
    return result
