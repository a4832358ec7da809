"""The result of a check."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flint import fmpq

from ..balls.enclosure import Enclosure, to_decimal
from ..results import aligned

ROWS_SHOWN = 10


def _rough(error: Enclosure, scale: int = 1, digits: int = 3) -> str:
    return str(Enclosure(error._low * scale, error._high * scale, digits))


def absolute(error: Enclosure) -> Enclosure:
    """An enclosure of the absolute value."""
    low, high = error._low, error._high
    return Enclosure(max(low, -high, fmpq(0)), max(high, -low), error._digits)


def describe_error(error: Enclosure) -> str:
    """A signed relative error in words, such as "0.27% too high"."""
    size = absolute(error)
    if size._high == 0:
        return "exact"
    if size._low == 0:
        return f"within {to_decimal(size._high, 2, 'up')}"
    amount = _rough(size, 100, 2) + "%" if fmpq(1, 10**5) <= size._high < 1 else _rough(size, 1, 2)
    return f"{amount} too {'high' if error._low > 0 else 'low'}"


class Point(NamedTuple):
    """One compared row. The errors are signed: the value minus the reference."""

    row: int
    at: str
    value: str
    reference: Enclosure
    absolute_error: Enclosure
    relative_error: Enclosure

    def to_json(self) -> dict[str, Any]:
        return {
            key: item.to_json() if isinstance(item, Enclosure) else item for key, item in self._asdict().items()
        }


class Flaw(NamedTuple):
    """A row that could not be compared."""

    row: int
    reason: str


@dataclass
class Check:
    """`verdict` is "pass", "fail" or "undecided". True in a test only if it is "pass".

    The errors cover the rows that could be compared, and are None if there are none.
    """

    verdict: str
    reason: str
    points: int
    rtol: str
    max_relative_error: Enclosure | None = None
    max_absolute_error: Enclosure | None = None
    worst: Point | None = None
    invalid: list[Flaw] = field(default_factory=list)
    outside: list[Flaw] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _rows: list[Point] = field(default_factory=list, repr=False)

    def __bool__(self) -> bool:
        return self.verdict == "pass"

    def to_json(self) -> dict[str, Any]:
        parts = {key: getattr(self, key) for key in ("max_relative_error", "max_absolute_error", "worst")}
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            "points": self.points,
            "rtol": self.rtol,
            **{key: part and part.to_json() for key, part in parts.items()},
            "invalid": [flaw._asdict() for flaw in self.invalid],
            "outside": [flaw._asdict() for flaw in self.outside],
            "notes": self.notes,
        }

    def __str__(self) -> str:
        lines = [f"{self.verdict.upper()}: {self.reason}."]
        if self.worst and self.max_relative_error and self.max_absolute_error:
            facts = [
                ["points", f"{self.points:,}"],
                ["largest relative error", f"{_rough(self.max_relative_error)} in row {self.worst.row}"],
                ["largest absolute error", _rough(self.max_absolute_error)],
            ]
            shown = self._rows if self.points <= ROWS_SHOWN else [self.worst]
            table = [
                [str(p.row), p.at, p.value, _rough(p.reference, 1, 10), describe_error(p.relative_error)]
                for p in shown
            ]
            lines += [aligned(facts), "", aligned([["row", "state", "value", "proved", "the value is"], *table])]
        lines += [f"Row {flaw.row}: {flaw.reason}." for flaw in sorted(self.invalid + self.outside)[:ROWS_SHOWN]]
        return "\n".join(lines + self.notes)
