"""`exists`, `price`, `moments` and `estimate`."""

from __future__ import annotations

import contextlib
import operator
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from . import engine
from .balls.enclosure import Enclosure
from .certify.base import MOMENTS
from .errors import InputError, NoPriceError, UndecidedError, quote, unknown
from .files import Path
from .models.base import Model, State, is_sequence
from .models.catalogue import model as load
from .results import Existence, Moments, Price, Prices

MAX_DIGITS = 10_000
MAX_STATES, MAX_ESTIMATES = 1_000_000, 20


def whole_number(value: Any, what: str, low: int, high: int) -> int:
    """An integer argument within its limits."""
    with contextlib.suppress(TypeError):
        if not isinstance(value, bool) and low <= operator.index(value) <= high:
            return operator.index(value)
    shown = "a huge number" if isinstance(value, int) and value.bit_length() > 200 else quote(value)
    raise InputError(f"{what} must be a whole number from {low} to the limit of {high:,}, not {shown}")


def read_digits(model: Model, digits: Any, quantity: str) -> int:
    """The digits asked for. The default is 15, or fewer in a family where 15 would be slow."""
    default = model._moment_digits if quantity == "moments" and model._moment_digits else model._default_digits
    return default if digits is None else whole_number(digits, "digits", 1, MAX_DIGITS)


def read_states(model: Model, at: Any) -> tuple[list[State], bool]:
    """The states that `at` names, and whether it was a sequence of them."""
    if at is None:
        return [model._state(model._steady_state())], False
    if not is_sequence(at):
        return [model._state(at)], False
    if hasattr(at, "__len__") and len(at) > MAX_STATES:
        raise InputError(f"there are more states than the limit of {MAX_STATES:,}")
    items = list(at)
    if len(model._STATES) > 1 and items and not is_sequence(items[0]) and "," not in str(items[0]):
        return [model._state(items)], False
    return [model._state(item) for item in items], True


def save_certificate(path: Path | None, model: Model, **claims: Any) -> None:
    """Write a certificate if one is asked for, and if anything is proved."""
    if path is not None and engine.decision(model)[0].verdict != "undecided":
        from .certificates.write import write

        write(path, model, **claims)


def _offer_estimates(error: UndecidedError, model: Model, states: list[State], quantity: str) -> None:
    """Where nothing at all is proved, attach the floating-point solution, if the family has one."""
    if model._ESTIMATES and not error.best:
        from .estimates import estimates

        for state in states[:MAX_ESTIMATES]:
            with contextlib.suppress(UndecidedError):
                (found,) = estimates(model, [state])
                error.estimates[state.text] = {
                    key: found[key] for key in (MOMENTS if quantity == "moments" else [quantity])
                }


def _solve(
    model: Model,
    states: list[State],
    digits: int,
    quantity: str,
    wrap: Callable[..., Any],
    certificate: Path | None = None,
) -> list[Any]:
    try:
        if quantity != "formal":
            engine.require_price(model)
        proofs = engine.prove(model, states, digits, quantity)
    except UndecidedError as error:
        error.best = [wrap(state, found.bounds) for state, found in zip(states, error.best or ()) if found]
        _offer_estimates(error, model, states, quantity)
        raise
    save_certificate(certificate, model, values=(states, proofs, digits))
    return [wrap(state, found.bounds) for state, found in zip(states, proofs)]


def exists(model: Model | str, *, cross_check: bool = False, certificate: Path | None = None) -> Existence:
    """Decide whether the model has a finite price.

    `cross_check` adds uncertified mpmath values. `certificate` is a file to write the proof to.
    """
    model = load(model)
    result = engine.existence(model)
    if cross_check:
        from .second_opinion import add_to_conditions

        add_to_conditions(model, result)
    save_certificate(certificate, model)
    return result


def price(
    model: Model | str,
    at: Any = None,
    digits: int | None = None,
    *,
    quantity: str = "price",
    cross_check: bool = False,
    certificate: Path | None = None,
) -> Any:
    """The price at a state (by default the steady state), or a list of prices at a sequence of states.

    Each has `upper - lower <= 10^-digits * |value|`. Raises `NoPriceError` if there is provably no price, and
    `UndecidedError` if the digits cannot be proved. In family production `quantity` may be "value" or "consumption".
    """
    model = load(model)
    if quantity not in model._QUANTITIES:
        raise unknown(f"quantity of family {model.family}:", quantity, model._QUANTITIES)
    digits = read_digits(model, digits, quantity)
    states, several = read_states(model, at)

    def wrap(state: State, bounds: Any) -> Price:
        ((low, high),) = bounds.values()
        return Price(state.text, low, high, digits)

    try:
        results = _solve(model, states, digits, quantity, wrap, certificate)
    except NoPriceError as error:
        if error.existence is None:  # only these states have no price
            raise
        save_certificate(certificate, model)
        if error.existence.converges:
            with contextlib.suppress(UndecidedError):
                error.formal = _solve(model, states, digits, "formal", wrap)
        raise
    if cross_check:
        from .second_opinion import add_to_prices

        add_to_prices(model, states, results, quantity)
    return Prices(results, model, quantity) if several else results[0]


def moments(model: Model | str, at: Any = None, digits: int | None = None, *, higher: bool = False) -> Any:
    """The risk-free rate and the moments of the next return, given the state; a list for a sequence of states.

    `higher` adds skewness and kurtosis.
    """
    model = load(model)
    digits = read_digits(model, digits, "moments")
    states, several = read_states(model, at)

    def enclosures(bounds: Any) -> dict[str, Any]:
        return {name: ends and Enclosure(ends[0], ends[1], digits) for name, ends in bounds.items()}

    results = _solve(
        model, states, digits, "moments", lambda state, found: Moments(state.text, **enclosures(found))
    )
    if higher:
        try:
            shapes = engine.prove(model, states, digits, "shape")
        except UndecidedError as error:
            raise UndecidedError(f"of skewness and kurtosis, {error}", results) from None
        results = [replace(result, **enclosures(found.bounds)) for result, found in zip(results, shapes)]
    return results if several else results[0]


def estimate(model: Model | str, at: Any = None, *, ergodic: bool = False) -> Any:
    """For family production: a dict of `Estimate`s of every quantity, or a list of such dicts for several states.

    With `ergodic`, their means over the stationary law instead. No error is bounded, and existence is not implied.
    """
    from .estimates import estimates

    model = load(model)
    if ergodic and at is not None:
        raise InputError("an ergodic mean belongs to no state")
    states, several = read_states(model, at)
    results = estimates(model, None if ergodic else states)
    return results if several else results[0]
