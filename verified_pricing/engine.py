"""Runs search and checker in turn, with more effort each time, until the digits asked for are proved."""

from __future__ import annotations

import importlib
import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from flint import fmpq

from .balls.enclosure import Enclosure, bounds, digits_reached, enclose, has_digits
from .balls.formula import Real, sign
from .certify.base import BaseSolution, Constant, Decision, Values, Witness, checker, reported
from .errors import NoPriceError, OutsideError, UndecidedError
from .models.base import Model, State
from .results import Condition, Existence

MAX_ATTEMPTS = 8
Bounds = dict[str, tuple[fmpq, fmpq] | None]


class Proved(NamedTuple):
    """The enclosures at one state, the witness behind them, and roughly how many digits the widest has."""

    bounds: Bounds
    witness: Witness
    digits: float


@cache
def searcher(method: str) -> Any:
    """The search module of a method: `propose_existence(model)` and `propose(model, states, digits, quantity)`."""
    return importlib.import_module(f".search.{method}", __package__)


def decision(model: Model) -> tuple[Decision, Witness]:
    """The verdict on existence, with its witness."""
    if "decision" not in model._cache:
        witness: Witness = {}
        try:
            witness = searcher(model._method).propose_existence(model)
            found = checker(model._method).decide(model, witness)
        except UndecidedError as error:
            found = Decision("undecided", str(error), None)
        model._cache["decision"] = found, witness
    result: tuple[Decision, Witness] = model._cache["decision"]
    return result


def condition(constant: Constant) -> Condition:
    name, value, meaning, threshold = reported(constant)
    if isinstance(value, tuple):
        return Condition(name, Enclosure(bounds(value[0])[0], bounds(value[1])[1], 10), meaning)
    return Condition(name, enclose(value, 15 + _shared_digits(value, threshold)), meaning)


def _shared_digits(value: Real, threshold: int | None) -> int:
    """How many leading digits do not yet tell a value from a threshold that it is very near."""
    if not threshold or not sign(value - threshold):
        return 0
    gap = enclose(value - threshold, 3)
    return max(0, math.ceil(digits_reached(fmpq(threshold), threshold + abs(gap._low))) - 8)


def existence(model: Model) -> Existence:
    """The verdict with every constant that the family reports."""
    found, witness = decision(model)
    conditions = []
    try:
        for constant in checker(model._method).conditions(model, witness):
            conditions.append(condition(constant))
    except UndecidedError as error:
        return Existence(*found, tuple(conditions), (*model._notes(), f"Not every constant is shown: {error}."))
    return Existence(*found, tuple(conditions), tuple(model._notes()))


def require_price(model: Model) -> None:
    """Raise unless a finite price is proved to exist."""
    found, _ = decision(model)
    if found.verdict == "diverges":
        report = existence(model)
        shown = "".join(f" ({c.name} = {c})" for c in report.conditions[:1])
        raise NoPriceError(f"{model.name} has no finite price: {found.reason}{shown}", report)
    if found.verdict == "undecided":
        raise UndecidedError(f"it is undecided whether {model.name} has a price: {found.reason}")


def _measure(values: Values, witness: Witness, digits: int) -> Proved:
    exact = {name: None if value is None else bounds(value) for name, value in values.items()}
    short = [digits_reached(*ends) for ends in exact.values() if ends and not has_digits(*ends, digits)]
    return Proved(exact, witness, min([*short, digits - 0.1]) if short else math.inf)


def prove(model: Model, states: Sequence[State], digits: int, quantity: str) -> list[Proved]:
    """Enclosures with `digits` digits at every state. Otherwise `UndecidedError`, with the best ones in `best`."""
    best: dict[int, Proved] = {}
    pending = list(range(len(states)))
    obstacle = "more precision did not narrow the result, which may be exactly zero"

    def attempt(solution: BaseSolution, witness: Witness) -> None:
        nonlocal pending, obstacle
        for index in pending:
            try:
                found = _measure(solution.evaluate(states[index], quantity), witness, digits)
            except OutsideError:
                raise
            except UndecidedError as error:
                obstacle = str(error)
                continue
            if index not in best or found.digits >= best[index].digits:
                best[index] = found
        pending = [index for index in pending if index not in best or best[index].digits < digits]

    if "solution" in model._cache:
        attempt(*model._cache["solution"])
    effort = digits
    for _ in range(MAX_ATTEMPTS):
        if not pending:
            break
        try:
            witness = searcher(model._method).propose(model, [states[i] for i in pending], effort, quantity)
        except UndecidedError as error:
            obstacle = str(error)
            break
        try:
            solution = checker(model._method).Solution(model, witness)
        except UndecidedError as error:
            obstacle = str(error)
        else:
            attempt(solution, witness)
            if solution.reusable:
                model._cache["solution"] = solution, witness
        reached = min((best[index].digits if index in best else 0 for index in pending), default=digits)
        effort += math.ceil(digits - reached) + 1 if reached >= 1 else max(effort, 8)
    if pending:
        first = best.get(pending[0])
        got = f"only about {max(0, math.floor(first.digits))}" if first else "none"
        raise UndecidedError(
            f"{got} of {digits} digits could be proved at {states[pending[0]].text}: {obstacle}",
            [best.get(index) for index in range(len(states))],
        )
    return [best[index] for index in range(len(states))]
