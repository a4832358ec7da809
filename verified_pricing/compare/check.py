"""Proves that another code's numbers are, or are not, within a tolerance."""

from __future__ import annotations

from typing import Any

from flint import fmpq

from .. import engine
from ..api import read_states
from ..balls.enclosure import Enclosure
from ..balls.parser import as_text, decimal, exact
from ..errors import InputError, NoPriceError, UndecidedError, quote
from ..models.base import Model, State, is_sequence
from ..models.catalogue import model as load
from .report import Check, Flaw, Point, absolute

MAX_DIGITS = 2000


def tolerance(rtol: Any) -> fmpq:
    value = exact(rtol, "rtol")
    if not isinstance(value, fmpq) or value < 0:
        raise InputError(f"rtol must be a rational number that is not negative, not {quote(rtol)}")
    return value


def _point(row: int, state: State, text: str, low: fmpq, high: fmpq, digits: int) -> Point:
    value = decimal(text)
    ratios = sorted([value / low - 1, value / high - 1])
    errors = Enclosure(value - high, value - low), Enclosure(ratios[0], ratios[1])
    return Point(row, state.text, text, Enclosure(low, high, digits), *errors)


def _largest(errors: list[Enclosure]) -> Enclosure:
    sizes = [absolute(error) for error in errors]
    return Enclosure(max(size._low for size in sizes), max(size._high for size in sizes))


def check(model: Model | str, states: Any, values: Any, rtol: Any = 1e-6) -> Check:
    """Decide whether |value - price| <= rtol |price| at every state. `values` may be a function of the state."""
    model, limit = load(model), tolerance(rtol)
    points, _ = read_states(model, states)
    given = (
        [values(float(p.x)) for p in points]
        if callable(values)
        else list(values)
        if is_sequence(values)
        else [values]
    )
    if len(given) != len(points) or not points:
        raise InputError(f"there are {len(points)} states and {len(given)} values")
    result = Check("undecided", "", len(points), as_text(rtol), notes=model._notes())
    rows = []
    for row, (state, value) in enumerate(zip(points, given), 1):
        try:
            decimal(as_text(value))
            rows.append((row, state, as_text(value)))
        except InputError as error:
            result.invalid.append(Flaw(row, str(error)))
    try:
        engine.require_price(model)
        digits = 20
        while rows and digits <= MAX_DIGITS:
            proofs = engine.prove(model, [state for _, state, _ in rows], digits, "price")
            result._rows = [_point(*row, *proof.bounds["price"], digits) for row, proof in zip(rows, proofs)]  # type: ignore[misc,call-arg]
            result.worst = max(result._rows, key=lambda point: absolute(point.relative_error)._low)
            result.max_relative_error = worst = _largest([point.relative_error for point in result._rows])
            result.max_absolute_error = _largest([point.absolute_error for point in result._rows])
            if worst._low > limit or worst._high <= limit:
                result.verdict = "fail" if worst._low > limit else "pass"
                break
            digits *= 3
    except NoPriceError as error:
        result.verdict, result.reason = "fail", f"the numbers approximate nothing, because {error}"
        return result
    except UndecidedError as error:
        result.reason = str(error)
        return result
    result.reason = {
        "pass": f"every value is proved to be within rtol {result.rtol}",
        "fail": f"the error is proved to exceed rtol {result.rtol}",
        "undecided": "the error cannot be told from the tolerance",
    }[result.verdict]
    if result.invalid:
        result.verdict, result.reason = "fail", "not every value is a finite number"
    return result
