"""What every checker offers, and how it reads a witness.

A checker is a module with `decide(model, witness)`, `conditions(model, witness)` and a class
`Solution(model, witness)`. A witness is plain JSON data, and nothing in it is trusted.
"""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, NamedTuple

from flint import arb, fmpq

from ..balls.formula import Real
from ..errors import InputError
from ..models.base import State

Witness = Mapping[str, Any]
Number = arb | fmpq
Values = dict[str, Number | None]  # None marks a quantity that is not defined, such as 0/0
MOMENTS = ("risk_free", "expected_return", "premium", "volatility", "sharpe")


class Decision(NamedTuple):
    """`converges` is False when the sum of discounted payouts is infinite, and None when that is unknown."""

    verdict: Literal["exists", "diverges", "undecided"]
    reason: str
    converges: bool | None


class Constant(NamedTuple):
    """A number that `exists` reports. It is shown with enough digits to tell it from `threshold`."""

    name: str
    value: Real | arb
    meaning: str
    threshold: int | None = None


class BaseSolution:
    """A model with a checked witness: encloses quantities at any state that the proof covers."""

    reusable = True  # whether the witness is likely to serve other states too

    def evaluate(self, state: State, quantity: str) -> Values:
        """`{quantity: enclosure}`, or all of `MOMENTS` if `quantity` is "moments"."""
        raise NotImplementedError


@cache
def checker(method: str) -> Any:
    """The checking module of a method."""
    return importlib.import_module(f".{method}", __package__)


def integer(witness: Witness, key: str, low: int, high: int) -> int:
    """A whole number of the witness, within limits that keep checking affordable."""
    value = witness.get(key) if isinstance(witness, Mapping) else None
    if type(value) is not int or not low <= value <= high:
        raise InputError(f"the witness needs a whole number {key!r} from {low:,} to {high:,}")
    return value


def return_moments(risk_free: arb, mean: arb, square: arb, *, riskless: bool = False, fair: bool = False) -> Values:
    """The five moments from the risk-free rate, E R and E R^2.

    The caller may know that the return is certain (`riskless`) or that the discount factor is (`fair`). Either
    makes the premium exactly zero, which no ball could show.
    """
    if riskless:
        return dict(zip(MOMENTS, (risk_free, risk_free, fmpq(0), fmpq(0), None)))
    variance = square - mean * mean
    volatility = variance.nonnegative_part().sqrt() if variance.is_finite() else variance
    if fair:
        return dict(zip(MOMENTS, (risk_free, risk_free, fmpq(0), volatility, fmpq(0))))
    premium = mean - risk_free
    return dict(zip(MOMENTS, (risk_free, mean, premium, volatility, premium / volatility)))
