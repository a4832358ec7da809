"""A printed claim, the readings that it may have, and the rule that turns those into a verdict."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb, fmpq

from ..balls.enclosure import Enclosure, bounds
from ..results import Estimate

SHOWN_DIGITS = 7
AGREES, CHOPPED, EXCLUDED, OPEN = "agrees", "agrees if truncated", "excluded", "open"
Value = Enclosure | Estimate | arb


def exact(x: str | Fraction) -> arb:
    """A ball around a printed decimal or a fraction."""
    return arb(fmpq(*Fraction(x).as_integer_ratio()))


def shown(value: Value) -> Enclosure | Estimate:
    if isinstance(value, Estimate):
        return value
    if isinstance(value, arb):
        return Enclosure(*bounds(value), SHOWN_DIGITS)
    return Enclosure(fmpq(*value.lower.as_integer_ratio()), fmpq(*value.upper.as_integer_ratio()), SHOWN_DIGITS)


def _outcome(holds: bool, fails: bool) -> str:
    return AGREES if holds else EXCLUDED if fails else OPEN


def to_digits(printed: str, low: Fraction, high: Fraction) -> str:
    """Whether every number from `low` to `high`, or none, rounds or truncates to the printed figure."""
    centre, unit = Fraction(printed), Fraction(10) ** int(Decimal(printed).as_tuple().exponent)
    if centre < 0:
        centre, low, high = -centre, -high, -low
    if low >= centre - unit / 2 and high < centre + unit:
        return CHOPPED if high > centre + unit / 2 else AGREES
    return _outcome(False, high < centre - unit / 2 or low >= centre + unit)


def at_most(printed: str, low: Fraction, high: Fraction) -> str:
    return _outcome(high <= Fraction(printed), low > Fraction(printed))


def at_least(printed: str, low: Fraction, high: Fraction) -> str:
    return _outcome(low >= Fraction(printed), high < Fraction(printed))


class Reading(NamedTuple):
    """One way to understand a claim, our value for it, and how that compares. An estimate is never "excluded"."""

    name: str
    value: Enclosure | Estimate
    outcome: str

    def to_json(self) -> dict[str, Any]:
        return {"reading": self.name, "value": self.value.to_json(), "outcome": self.outcome}


def reading(name: str, value: Value, *, holds: bool, fails: bool) -> Reading:
    """For a claim that is no single figure. Where neither `holds` nor `fails` is certain, it stays open."""
    return Reading(name, shown(value), _outcome(holds, fails and not isinstance(value, Estimate)))


def equality(name: str, difference: arb) -> Reading:
    """Two formulas agree if they differ by under 1e-20, and are excluded if they certainly differ by more."""
    size, tolerance = abs(difference), exact("1e-20")
    return reading(name, difference, holds=size < tolerance, fails=size > tolerance)


def positive(name: str, value: arb) -> Reading:
    return reading(name, value, holds=value > 0, fails=value <= 0)


@dataclass(frozen=True)
class Claim:
    """`readings` decide the verdict. The values in `beside` are shown for comparison and decide nothing."""

    where: str
    subject: str
    printed: str
    readings: tuple[Reading, ...]
    beside: tuple[tuple[str, Enclosure | Estimate], ...]
    note: str
    paper: str = ""

    @property
    def taken(self) -> Reading | None:
        """The reading that is most favourable to the source; the first of several."""
        order = (AGREES, CHOPPED, OPEN, EXCLUDED)
        return min(self.readings, key=lambda r: order.index(r.outcome), default=None)

    @property
    def verdict(self) -> str:
        """One reading that agrees confirms. To refute, an enclosure must exclude the claim under every reading."""
        outcome = self.taken.outcome if self.taken else OPEN
        return {OPEN: "undecidable", EXCLUDED: "refuted"}.get(outcome, "confirmed")

    @property
    def basis(self) -> str | None:
        """What the verdict rests on: "enclosure", "estimate", or None if it is undecidable."""
        if self.taken is None or self.verdict == "undecidable":
            return None
        return "estimate" if isinstance(self.taken.value, Estimate) else "enclosure"

    def to_json(self) -> dict[str, Any]:
        taken = self.taken
        return {
            "paper": self.paper,
            "where": self.where,
            "subject": self.subject,
            "printed": self.printed,
            "verdict": self.verdict,
            "basis": self.basis,
            "reading": taken.name if taken else None,
            "value": taken.value.to_json() if taken else None,
            "readings": [r.to_json() for r in self.readings],
            "beside": [{"name": name, "value": value.to_json()} for name, value in self.beside],
            "note": self.note,
        }


def statement(
    where: str,
    subject: str,
    printed: str,
    *readings: Reading,
    beside: Mapping[str, Value] | None = None,
    note: str = "",
) -> Claim:
    return Claim(where, subject, printed, readings, tuple((k, shown(v)) for k, v in (beside or {}).items()), note)


def figure(
    where: str,
    subject: str,
    printed: str,
    values: Mapping[str, Value],
    test: Callable[[str, Fraction, Fraction], str] = to_digits,
    *,
    beside: Mapping[str, Value] | None = None,
    note: str = "",
) -> Claim:
    """A printed number, and our value of it under each reading."""
    readings = []
    for name, value in values.items():
        ours = shown(value)
        if isinstance(ours, Estimate):
            outcome = test(printed, Fraction(float(ours)), Fraction(float(ours))).replace(EXCLUDED, OPEN)
        else:
            outcome = test(printed, ours.lower, ours.upper)
        readings.append(Reading(name, ours, outcome))
    relation = "at most " if test is at_most else "at least " if test is at_least else ""
    return statement(where, subject, relation + printed, *readings, beside=beside, note=note)
