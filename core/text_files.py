"""Turns the bytes of a file into text, however an editor or a spreadsheet saved it."""

import codecs
from dataclasses import dataclass

from core.errors import Invalid

LEGACY = "Windows-1252"

# The mark of UTF-32-LE begins with that of UTF-16-LE, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_SIGNATURES = {
    b"PK\x03\x04": "a ZIP archive or an office document",
    b"\xd0\xcf\x11\xe0": "an office document",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a rich text document",
}


class UnreadableFile(Invalid):
    code = "unreadable_file"


@dataclass(frozen=True)
class Decoded:
    """An `encoding` of `LEGACY` is a guess, which the user should be told of."""

    text: str
    encoding: str


def decode(data: bytes) -> Decoded:
    """Reads UTF-8, UTF-16 and UTF-32 with or without a byte-order mark, and else Windows-1252.

    The text holds neither the mark nor a NUL. Line ends stay as they are.
    """
    for signature, what in _SIGNATURES.items():
        if data.startswith(signature):
            raise UnreadableFile(f"The file is {what}, not plain text.")
    encoding = _evident_encoding(data) or _likely_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding).count("\n") + 1
        cause = f"Line {line} of the file is not valid {encoding}. Save the file as UTF-8."
        raise UnreadableFile(cause) from None
    # DOS ended a file with Ctrl-Z, and `copy` still does.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise UnreadableFile(f"Line {line} of the file holds a NUL character: it is not text.")
    return Decoded(text, encoding)


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, the zero bytes of a first Latin letter or bracket give a wide encoding away.
    match [byte == 0 for byte in data[:4]]:
        case [False, True, True, True]:
            return "UTF-32-LE"
        case [True, True, True, False]:
            return "UTF-32-BE"
        case [False, True, *_]:
            return "UTF-16-LE"
        case [True, False, *_]:
            return "UTF-16-BE"
    return None


def _likely_encoding(data: bytes) -> str:
    """A damaged UTF-8 file is still UTF-8: as Windows-1252 its good letters would be garbled."""
    try:
        data.decode()
    except UnicodeDecodeError:
        valid = data.decode(errors="ignore")
        wide_letters = len(valid) - len(valid.encode("ascii", errors="ignore"))
        stray_bytes = len(data) - len(valid.encode())
        return "UTF-8" if wide_letters >= stray_bytes else LEGACY
    return "UTF-8"
