"""Picks a table's columns of states and values, by name, by number, or because nothing else is possible."""

from __future__ import annotations

from ..errors import InputError, quote, unknown
from ..models.base import Model
from ..tables.table import Column, Table

_STATE_NAMES = {"x", "d", "y", "s", "k", "g", "z", "lnz", "state", "states", "grid", "dividend", "growth", "at"}
_NOT_VALUES = {"lower", "upper"}  # of the files that `price --output` writes


def label(table: Table, column: Column) -> str:
    return column.name or f"column {next(n for n, other in enumerate(table.columns, 1) if other is column)}"


def _listing(table: Table) -> str:
    return ", ".join(
        f"{n} {quote(column.name)}" if column.name else str(n) for n, column in enumerate(table.columns[:30], 1)
    )


def _short(name: str) -> str:
    """A nested name such as results.price, by its last part."""
    return name.rpartition(".")[2].casefold()


def _named(table: Table, word: str) -> list[Column]:
    for fold in (str, str.casefold, _short):
        if found := [
            column
            for column in table.columns
            if column.name and fold(column.name) == (word if fold is str else word.casefold()).strip()
        ]:
            return found
    return []


def _find(table: Table, words: list[str]) -> list[Column]:
    chosen = []
    for word in [part for given in words for part in ([given] if _named(table, given) else given.split(","))]:
        found, number = _named(table, word), word.strip()
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are named {quote(word)}; give a number: {_listing(table)}")
        if not found and number.isascii() and number.isdigit():
            if len(number) > 9 or not 1 <= int(number) <= len(table.columns):
                raise InputError(f"there is no column {quote(number)}; the columns are {_listing(table)}")
            found = [table.columns[int(number) - 1]]
        if not found:
            raise InputError(
                f"{unknown('column', word, [c.name for c in table.columns if c.name])} Numbers: {_listing(table)}"
            )
        chosen += found
    return chosen


def _may_hold_data(table: Table, column: Column) -> bool:
    """Without a header, 1, 2, 3 may be states; and a named column of NaN is a result, not a label."""
    if column.is_index:
        return not any(other.name for other in table.columns)
    first = column.text(0).strip().casefold().lstrip("+-") if len(column.values) else ""
    return not column.is_text or first in ("nan", "inf", "na") or (not first and bool(column.name))


def choose(model: Model, table: Table, state: list[str], value: list[str]) -> tuple[list[Column], list[Column]]:
    """The columns that `--state` and `--value` name, completed where the file leaves no doubt."""
    states, values, wanted = _find(table, state), _find(table, value), len(model._STATES)
    free = [c for c in table.columns if _may_hold_data(table, c) and not any(c is used for used in states + values)]
    length = len((states + values)[0].values) if states + values else max((len(c.values) for c in free), default=0)
    free = [c for c in free if len(c.values) == length and _short(c.name) not in _NOT_VALUES]
    if not states:
        plausible = [column for column in free if _short(column.name) in _STATE_NAMES]
        if len(plausible) == wanted:
            states = plausible
        elif len(free) == wanted + (not values):
            states = free[:wanted]
        free = [column for column in free if not any(column is used for used in states)]
    if states and not values and len(free) == 1:
        values = free
    if not states or not values:
        flags = "--value (it repeats)" if states else "--state" if values else "--state and --value"
        raise InputError(f"the file leaves a doubt: choose with {flags} among the columns {_listing(table)}")
    if len(states) != wanted:
        raise InputError(
            f"{model.name} needs {wanted} state column(s), {','.join(model._STATES)}, not {len(states)}"
        )
    if len({len(column.values) for column in states + values}) > 1:
        sizes = ", ".join(f"{label(table, column)} has {len(column.values):,}" for column in states + values)
        raise InputError(f"the columns differ in length: {sizes}")
    return states, values
