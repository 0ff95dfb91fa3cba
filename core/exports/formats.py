"""Turns rows into the text of a CSV or JSON file, a batch at a time."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import date, datetime
from types import NoneType
from typing import Any

FORMATS = ("csv", "json")
DELIMITERS = (",", ";", "\t")

Rows = Sequence[Sequence[Any]]

# A spreadsheet may skip blanks before the sign, and takes the full-width signs for plain ones.
FORMULA_SIGNS = tuple("=+-@＝＋－＠")
_SUSPECT_START = re.compile(rf"\0[\s{re.escape(''.join(FORMULA_SIGNS))}]")


@dataclass(frozen=True)
class Layout:
    format: str = "csv"
    delimiter: str = ","

    @property
    def content_type(self) -> str:
        return "text/csv; charset=utf-8" if self.format == "csv" else "application/json"

    def as_stored(self) -> dict[str, str]:
        return asdict(self)

    def pieces(self, columns: Sequence[str], batches: Iterable[Rows]) -> Iterator[str]:
        if self.format == "csv":
            return _csv(columns, batches, self.delimiter)
        return _json(columns, batches)


def _plain(value: Any) -> str:
    if isinstance(value, datetime):
        return value.isoformat(timespec="milliseconds").replace("+00:00", "Z")
    return value.isoformat() if isinstance(value, date) else str(value)


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, date):
        return _plain(value)
    if isinstance(value, str) and (
        value.lstrip().startswith(FORMULA_SIGNS) or value.startswith(("\t", "\r"))
    ):
        return f"'{value}"
    return value


def _texts(column: Sequence[Any]) -> Sequence[str] | None:
    """What goes between the quotes of each cell, or None if the column holds more than text.

    One search of the whole column shows that no cell needs care, as is nearly always so.
    """
    try:
        joined = "\0" + "\0".join(column)
    except TypeError:
        is_text = set(map(type, column)) <= {str, NoneType}
        return _texts([cell or "" for cell in column]) if is_text else None
    if _SUSPECT_START.search(joined):
        column = list(map(_cell, column))
    return [cell.replace('"', '""') for cell in column] if '"' in joined else column


def _lines(rows: Rows, delimiter: str) -> str:
    """Quoting all text keeps it one cell where a spreadsheet splits at another delimiter too."""
    columns = list(map(_texts, zip(*rows, strict=True)))
    if rows and len(texts := list(filter(None, columns))) == len(columns):
        # What csv.writer would give, which takes its time over every character.
        lines = map(f'"{delimiter}"'.join, zip(*texts, strict=True))
        return '"' + '"\r\n"'.join(lines) + '"\r\n'
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _csv(columns: Sequence[str], batches: Iterable[Rows], delimiter: str) -> Iterator[str]:
    # Excel reads a file as UTF-8 only if it starts with a byte order mark.
    yield "\ufeff" + _lines([columns], delimiter)
    for rows in batches:
        yield _lines(rows, delimiter)


def _json(columns: Sequence[str], batches: Iterable[Rows]) -> Iterator[str]:
    encode = json.JSONEncoder(ensure_ascii=False, default=_plain).encode
    yield "["
    separator = "\n"
    for rows in batches:
        yield separator + ",\n".join(encode(dict(zip(columns, row, strict=True))) for row in rows)
        separator = ",\n"
    yield "\n]\n"
