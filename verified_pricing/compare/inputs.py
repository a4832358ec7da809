"""Python sequences, arrays and functions as the columns that a check works on."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..balls.enclosure import enclose
from ..balls.parser import as_text, exact
from ..errors import InputError
from ..models.base import Model, bounded, is_sequence
from ..tables.table import Column, column_from_array


def _spelled_out(item: Any) -> str | None:
    """The exact text of an mpmath number or of an expression, which a table's cell could not hold."""
    if hasattr(item, "_mpf_") or (isinstance(item, str) and set(item) & set("^(*/")):
        with contextlib.suppress(InputError):
            bounded(exact(item, "a cell"), "a cell")
            return as_text(item)
    return None


def _column(name: str, given: Any) -> Column:
    items = (
        given if hasattr(given, "dtype") and is_sequence(given) else list(given) if is_sequence(given) else [given]
    )
    if getattr(items, "dtype", object) != object:  # noqa: E721
        return column_from_array(name, items)
    texts = {index: text for index, item in enumerate(items) if (text := _spelled_out(item))}
    plain = [float(item) if hasattr(item, "_mpf_") else item for item in items]
    column = column_from_array(name, plain)
    if not texts:
        return column
    values = column.values.copy()
    for index, text in texts.items():
        values[index] = float(enclose(exact(text, "a cell"), 40))
    return Column(name, values, lambda index: texts.get(index) or column.text(index))


def state_columns(model: Model, states: Any) -> list[Column]:
    names = list(model._STATES)
    if len(names) == 1:
        return [_column(names[0], states)]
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
