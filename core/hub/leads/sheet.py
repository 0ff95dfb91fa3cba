"""Reads a CSV file of leads, as a spreadsheet saved it, into rows of named cells."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from core import text_files
from core.errors import TooLarge
from core.exports import formats
from core.hub.leads.tables import folded
from core.text_files import UnreadableFile

LARGEST_MEGABYTES = 10
LARGEST_FILE = LARGEST_MEGABYTES * 1024 * 1024
MOST_ROWS = 20_000

# A spreadsheet may save every one of its rows, although they are empty.
_MOST_LINES = 2**20
_DELIMITERS = ",;\t|"
_LINES_TO_THE_HEADER = 50
_LONGEST_HEADER = 10_000
_MARKED = ("'", *formats.FORMULA_SIGNS)
_OTHER_NAMES = {
    "institution": ("institutionname", "organization", "organisation", "company", "companyname"),
    "type": ("institutiontype",),
    "status": ("stage",),
    "website": ("url", "homepage"),
    "city": ("town",),
    "country": (),
    "notes": ("note", "comment", "comments"),
    "contact": ("contactname", "contactperson"),
    "position": ("jobtitle", "role"),
    "email": ("emailaddress", "contactemail", "mail"),
    "phone": ("phonenumber", "contactphone", "telephone"),
}
_COLUMNS = {name: column for column, others in _OTHER_NAMES.items() for name in (column, *others)}


@dataclass(frozen=True)
class Row:
    """`number` is the one that a spreadsheet shows. Empty cells are left out."""

    number: int
    cells: dict[str, str]
    is_too_wide: bool


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]
    ignored_columns: list[str]
    encoding: str


def read(data: bytes) -> Sheet:
    if len(data) > LARGEST_FILE:
        raise TooLarge(f"The file is larger than {LARGEST_MEGABYTES} MB. Split it.")
    decoded = text_files.decode(data)
    if max(map(decoded.text.count, "\r\n")) > _MOST_LINES:
        raise TooLarge(f"The file has more than {_MOST_LINES:,} lines. Split it.")
    lines = io.StringIO(decoded.text, newline=None)
    above, delimiter = _find_header(list(islice(lines, _LINES_TO_THE_HEADER)))
    lines.seek(0)
    records = _records(islice(lines, above, None), delimiter, above + 1)
    _, header = next(records)
    columns = _columns(header)
    if twice := [it for it in _OTHER_NAMES if columns.count(it) > 1]:
        same = [name for name, it in zip(header, columns, strict=True) if it == twice[0]]
        raise UnreadableFile(f"The columns {' and '.join(same)} mean the same. Keep one of them.")
    rows: list[Row] = []
    for number, cells in records:
        if cells == header:
            continue
        if len(rows) == MOST_ROWS:
            raise TooLarge(f"The file has more than {MOST_ROWS:,} rows. Split it.")
        named = {it: _text(cell) for it, cell in zip(columns, cells, strict=False) if it and cell}
        rows.append(Row(number, named, len(cells) > len(header)))
    ignored = [name[:100] for name, it in zip(header, columns, strict=True) if name and not it]
    return Sheet(rows, ignored, decoded.encoding)


def _find_header(lines: list[str]) -> tuple[int, str]:
    """The lines above the one that names the most columns, and the delimiter that shows them."""
    best, most = None, 0
    for above, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line[:_LONGEST_HEADER]], delimiter=delimiter), [])
            columns = _columns([cell for cell in cells if cell.strip()])
            known = len(set(columns) - {""})
            # In a file without a header, a later cell that says "company" is a lead's type.
            if known > most and "institution" in (columns if known > 1 else columns[:1]):
                best, most = (above, delimiter), known
    if best is None:
        raise UnreadableFile(
            f"None of the file's first {_LINES_TO_THE_HEADER} lines is a header. It needs the "
            f"column institution, and may have {', '.join(list(_OTHER_NAMES)[1:])}."
        )
    return best


def _columns(header: list[str]) -> list[str]:
    """A column called "name" is the contact's if another is the institution's."""
    names = ["".join(filter(str.isalnum, folded(cell))) for cell in header]
    has_institution = any(_COLUMNS.get(name) == "institution" for name in names)
    meanings = _COLUMNS | {"name": "contact" if has_institution else "institution"}
    return [meanings.get(name, "") for name in names]


def _records(lines: Iterator[str], delimiter: str, first: int) -> Iterator[tuple[int, list[str]]]:
    """Those with a letter or a digit, without the empty cells at their end."""
    number = first - 1
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for number, record in enumerate(reader, first):
            if any(map(str.isalnum, "".join(record))):
                cells = [cell.strip() for cell in record]
                while not cells[-1]:
                    cells.pop()
                yield number, cells
    except csv.Error as error:
        cause = f"Row {number + 1} is not valid CSV ({error}). Check its quotation marks."
        raise UnreadableFile(cause) from None


def _text(cell: str) -> str:
    """Without the apostrophe that an export puts before a formula, or before an apostrophe."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_MARKED) else cell
