"""Python sequences, arrays and functions as the columns that a check works on."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..balls.parser import as_text, exact
from ..errors import InputError
from ..models.base import Model, is_sequence, nearby_decimal
from ..tables.table import Column, column_from_array


def _column(name: str, given: Any) -> Column:
    if not is_sequence(given):
        given = [given]
    if isinstance(given, (list, tuple)) and any(hasattr(item, "_mpf_") for item in given[:1]):
        given = [as_text(item) for item in given]
    return column_from_array(name, given if hasattr(given, "__len__") else list(given))


def _decimal(cell: Any) -> Any:
    """States may be expressions, as everywhere else."""
    return nearby_decimal(exact(cell, "state")) if isinstance(cell, str) and set(cell) & set("^(*") else cell


def state_columns(model: Model, states: Any) -> list[Column]:
    names = list(model._STATES)
    if len(names) == 1:
        return [
            _column(names[0], [_decimal(cell) for cell in states] if isinstance(states, (list, tuple)) else states)
        ]
    rows = [
        row.split(",") if isinstance(row, str) else row for row in ([states] if isinstance(states, str) else states)
    ]
    if rows and not is_sequence(rows[0]):
        rows = [rows]
    if any(not is_sequence(row) or len(row) != len(names) for row in rows):
        raise InputError(f"each state of {model.name} is {','.join(names)}")
    return [_column(name, [row[k] for row in rows]) for k, name in enumerate(names)]


def _evaluate(function: Callable[..., Any], states: list[Column]) -> Any:
    """State by state; or on whole arrays, if the function cannot take a single number."""
    points = list(zip(*(column.values.tolist() for column in states)))
    try:
        first = [function(*point) for point in points[:1]]
    except (TypeError, AttributeError, IndexError, ValueError):
        return function(*(column.values.copy() for column in states))
    results = first + [function(*point) for point in points[1:]]
    return [item.item() if isinstance(item, np.ndarray) and item.size == 1 else item for item in results]


def value_columns(values: Any, states: list[Column]) -> list[Column]:
    """One column, or one for each entry of a dict."""
    columns = []
    for name, given in values.items() if isinstance(values, Mapping) else [("", values)]:
        columns.append(_column(str(name), _evaluate(given, states) if callable(given) else given))
        if len(columns[-1].values) != len(states[0].values):
            raise InputError(f"there are {len(states[0].values):,} states and {len(columns[-1].values):,} values")
    if not columns or not len(states[0].values):
        raise InputError("there is nothing to check")
    return columns
