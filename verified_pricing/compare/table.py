"""Reads two columns of a CSV file."""

from __future__ import annotations

import csv

from ..errors import InputError, unknown
from ..files import Path, decode, read_bytes

MAX_BYTES = 100_000_000


def read_columns(path: Path, state: str | None, value: str | None) -> tuple[list[str], list[str]]:
    """The state and value columns, each given by name, by number from 1, or left to be found."""
    try:
        rows = [row for row in csv.reader(decode(read_bytes(path, MAX_BYTES)).splitlines()) if row]
    except csv.Error as error:
        raise InputError(f"the file is not CSV: {error}") from None
    if not rows or len({len(row) for row in rows}) > 1:
        raise InputError("the file must have rows, all with the same number of cells")
    names = [str(number + 1) for number in range(len(rows[0]))]
    header = rows.pop(0) if any(cell[:1].isalpha() for cell in rows[0]) else names
    chosen = {}
    for flag, wanted in (("state", state), ("value", value)):
        if wanted is not None:
            if wanted not in header + names:
                raise unknown("column", wanted, header)
            chosen[flag] = (header if wanted in header else names).index(wanted)
    free = [index for index, name in enumerate(header) if name and index not in chosen.values()]
    if len(chosen) < 2 and len(free) + len(chosen) != 2:
        raise InputError("choose the columns with --state and --value")
    first, second = (chosen[flag] if flag in chosen else free.pop(0) for flag in ("state", "value"))
    return [row[first] for row in rows], [row[second] for row in rows]
