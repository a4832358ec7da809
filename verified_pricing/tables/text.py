"""Reads delimited text: CSV, TSV and tables separated by semicolons or blanks."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice

import numpy as np

from ..errors import InputError, quote
from .arrays import TRANSPOSED, is_wide
from .body import Body
from .dialect import Row, find_delimiter, find_mark
from .header import Heading, Profile, commented_names, find_heading
from .limits import MAX_COLUMNS, at_most
from .lines import Lines, is_comment, is_empty, split, trimmed
from .options import Options
from .table import Table, column_from_cells, mark_index

_HEAD = 200
_SPREAD = 100
_SAMPLE_BYTES = 20_000_000
_SEPARATOR = re.compile(r'"?sep=([,;\t| ])"?[,;\t]*', re.I)
_CONTENT = re.compile(rb'[^\s,;|"]')


def read_text(data: bytes, options: Options) -> Table:
    """`data` is UTF-8 with Unix line ends."""
    lines = Lines(data)
    lines.join_quoted()
    top = int(np.searchsorted(lines.numbers, min(options.skip_rows, len(data)), side="right"))
    delimiter = options.delimiter
    if top < len(lines) and (declared := _SEPARATOR.fullmatch(lines[top])):
        delimiter, top = delimiter or declared[1], top + 1
    head = _content(lines, range(top, len(lines)), _HEAD) if _CONTENT.search(data) else []
    if not head:
        raise InputError("the file has no data rows")
    sample = head + _content(lines, range(head[-1] + 1, len(lines), len(lines) // _SPREAD + 1), _SPREAD)
    delimiter = delimiter or find_delimiter((lines[i] for i in sample), options.mark)
    if len(sample) > 16:
        at_most(len(split(lines[sample[-1]], delimiter)), MAX_COLUMNS, "columns")
    rows = [Row(i, int(lines.numbers[i]), lines[i], split(lines[i], delimiter)) for i in sample]

    notes: list[str] = []
    profile = Profile(rows, delimiter)
    _refuse_one_column_of_commas(rows, options, delimiter)
    heading = find_heading(rows[: len(head)], profile, options, notes)
    rows = [row for row in rows if row.place >= heading.start]
    if not rows:
        raise InputError("the file has no data rows")
    mark = find_mark(rows, options, delimiter)
    if mark == "," and not options.mark:
        notes.append("Commas were read as decimal marks.")
    comments = [i for i in range(top, heading.start) if is_comment(lines[i])]
    if heading.names is None and comments and options.header is not False:
        heading.names = commented_names(lines[comments[-1]], heading.width, delimiter)
        if heading.names:
            notes.append(f"The names come from the comment in {options.row_word} {lines.numbers[comments.pop()]}.")
    if heading.names is None and is_wide(len(rows), heading.width):
        return _transposed(rows, heading, mark, notes)

    labels = frozenset(j for j in profile.labels if j < heading.width)
    body = Body(lines, heading.width, delimiter, mark, labels, options.row_word)
    columns, places = body.read(heading.start, len(lines), heading.names or [""] * heading.width)
    mark_index(columns, has_header=heading.names is not None)
    if heading.row_names or (heading.names and len(columns) > 1 and _has_quoted_names(heading, rows)):
        columns[0].is_index = True
    comments += (i for i in body.skipped if is_comment(lines[i]))
    empty = [i for i in body.skipped if not is_comment(lines[i]) and (i < places[-1] or lines[i].strip())]
    for kind, found in (("comment", comments), ("empty", empty)):
        if found:
            word, first = options.row_word, lines.numbers[found[0]]
            many = f"{len(found):,} {kind} {word}s, from {word} {first}"
            notes.append(f"Skipped {many if len(found) > 1 else f'{kind} {word} {first}'}.")
    return Table(columns, notes, options.row_word, lines.numbers[places])


def _content(lines: Lines, places: Iterable[int], count: int) -> list[int]:
    """The first of the places that hold neither a comment nor an empty line."""
    found, size = [], 0
    for i in islice((i for i in places if not is_empty(lines[i]) and not is_comment(lines[i])), count):
        found.append(i)
        size += len(lines[i])
        if size > _SAMPLE_BYTES and len(found) > 16:
            break
    return found


def _has_quoted_names(heading: Heading, rows: list[Row]) -> bool:
    """Whether only the unnamed first column is quoted, as in R's `write.csv`."""
    unnamed = heading.names is not None and not heading.names[0]
    return unnamed and all(row.line.startswith('"') and not row.line.endswith('"') for row in rows)


def _refuse_one_column_of_commas(rows: list[Row], options: Options, delimiter: str) -> None:
    if delimiter != "," or options.delimiter or options.mark or len(rows) < 2 or len(rows[0].cells) > 1:
        return
    if all(re.fullmatch(r"-?\d+,\d+", row.line) for row in rows[1:]):
        raise InputError(
            f"line {rows[1].number} ({quote(rows[1].line)}) may be two integers or one number with a decimal comma; "
            "give --decimal point or --decimal comma"
        )


def _transposed(rows: list[Row], heading: Heading, mark: str, notes: list[str]) -> Table:
    length = max(len(trimmed(row.cells)) for row in rows)
    columns = [column_from_cells("", (row.cells + [""] * length)[:length], mark) for row in rows]
    return Table(columns, [*notes, TRANSPOSED.format("The table", len(rows), heading.width)])
