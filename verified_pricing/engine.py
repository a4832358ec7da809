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
from .errors import InputError, NoPriceError, OutsideError, UndecidedError
from .models.base import Model, State
from .progress import counted
from .results import Condition, Existence

MAX_ATTEMPTS = 8
Solved = tuple[BaseSolution, Witness]
Bounds = dict[str, tuple[fmpq, fmpq] | None]


class Proved(NamedTuple):
    """The enclosures at one state, the solution and witness behind them, and roughly how many digits the widest has."""

    bounds: Bounds
    solution: BaseSolution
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


def _measure(values: Values, solved: Solved, digits: int) -> Proved:
    exact = {name: None if value is None else bounds(value) for name, value in values.items()}
    short = [digits_reached(*ends) for ends in exact.values() if ends and not has_digits(*ends, digits)]
    return Proved(exact, *solved, min([*short, digits - 0.1]) if short else math.inf)


class Outcomes:
    """Works towards `digits` digits at every state, and keeps for each the best result and the last obstacle."""

    def __init__(self, model: Model, states: Sequence[State], digits: int, quantity: str) -> None:
        self.model, self.states, self.digits, self.quantity = model, states, digits, quantity
        self.best: dict[int, Proved] = {}
        self.obstacles: dict[int, ArithmeticError] = {}
        pending = []
        for index, state in enumerate(states):
            try:
                model._check_covered(state)
                pending.append(index)
            except OutsideError as error:
                self.obstacles[index] = error
        if "solution" in model._cache:
            pending = self._evaluate(model._cache["solution"], pending)
        self._pursue(pending)

    def reached(self, index: int) -> float:
        return self.best[index].digits if index in self.best else 0

    def _evaluate(self, solved: Solved, indices: list[int]) -> list[int]:
        """Returns the states for which more effort may help."""
        pending = []
        for index in counted(indices, "enclosing state"):
            try:
                found = _measure(solved[0].evaluate(self.states[index], self.quantity), solved, self.digits)
                if index not in self.best or found.digits >= self.reached(index):
                    self.best[index] = found
                    self.obstacles.pop(index, None)
            except (UndecidedError, NoPriceError) as error:
                self.obstacles[index] = error
                if isinstance(error, (OutsideError, NoPriceError)):
                    continue
            if self.reached(index) < self.digits:
                pending.append(index)
        return pending

    def _pursue(self, pending: list[int]) -> None:
        model, effort = self.model, self.digits
        if not pending:
            return
        check, history = checker(model._method).Solution, []
        for _ in range(MAX_ATTEMPTS):
            try:
                witness = searcher(model._method).propose(
                    model, [self.states[i] for i in pending], effort, self.quantity
                )
            except UndecidedError as error:
                self.obstacles.update(dict.fromkeys(pending, error))
                if len(pending) > 1 and not check.reusable:  # one extreme state must not sink the others
                    self._pursue(pending[: len(pending) // 2])
                    self._pursue(pending[len(pending) // 2 :])
                return
            try:
                solved = check(model, witness), witness
            except (
                UndecidedError,
                InputError,
            ) as error:  # the latter if the witness is beyond the checker's limits
                self.obstacles.update(dict.fromkeys(pending, UndecidedError(str(error))))
            else:
                pending = self._evaluate(solved, pending)
                if check.reusable:
                    model._cache["solution"] = solved
            if not pending:
                return
            history.append(reached := min(map(self.reached, pending)))
            if (
                check.reusable and len(history) > 2 and reached < history[-3] + 0.5
            ):  # dear attempts that gain nothing
                return
            effort += (
                math.ceil(self.digits - reached) + 1 if reached >= 0.5 else 8 if check.reusable else max(effort, 8)
            )


def prove(model: Model, states: Sequence[State], digits: int, quantity: str) -> list[Proved]:
    """Enclosures with `digits` digits at every state. Otherwise `UndecidedError`, with the best ones in `best`."""
    outcomes = Outcomes(model, states, digits, quantity)
    for index, state in enumerate(states):
        if outcomes.reached(index) >= digits:
            continue
        obstacle = outcomes.obstacles.get(index)
        if isinstance(obstacle, NoPriceError):
            raise obstacle
        got = f"only about {max(0, math.floor(outcomes.reached(index)))}" if index in outcomes.best else "none"
        cause = obstacle or "more precision did not narrow the result, which may be exactly zero"
        best = [outcomes.best.get(index) for index in range(len(states))]
        raise UndecidedError(f"{got} of {digits} digits could be proved at {state.text}: {cause}", best)
    return [outcomes.best[index] for index in range(len(states))]
