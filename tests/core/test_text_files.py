import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.text_files import LEGACY, UnreadableFile, decode

pytestmark = pytest.mark.one_store

TEXT = "name;price\r\nMüller “Büro”;5 €\r\n"


@pytest.mark.parametrize("mark", ["", "\ufeff", "\ufeff\ufeff"])
@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16-LE", "UTF-16-BE", "UTF-32-LE", "UTF-32-BE"])
def test_unicode_is_read_with_and_without_a_mark(encoding, mark):
    decoded = decode((mark + TEXT).encode(encoding))
    assert (decoded.text, decoded.encoding) == (TEXT, encoding)


def test_anything_else_is_windows_1252():
    decoded = decode(TEXT.encode("cp1252") + b"\x1a")
    assert (decoded.text, decoded.encoding) == (TEXT, LEGACY)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (TEXT.encode() + b"M\xfcller", "Line 3 of the file is not valid UTF-8"),
        (TEXT.encode("utf-16") + b"x", "Line 3 of the file is not valid UTF-16"),
        (b"one\n\x81", "Line 2 of the file is not valid Windows-1252"),
        (b"one\nt\0wo", "Line 2 of the file holds a NUL"),
        (b"PK\x03\x04rest", "a ZIP archive"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(data, cause):
    with pytest.raises(UnreadableFile, match=cause):
        decode(data)


@given(st.sampled_from([b"", b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf", b"a\0\0\0"]), st.binary())
def test_any_bytes_give_storable_text_or_a_refusal(start, rest):
    try:
        text = decode(start + rest).text
    except UnreadableFile as refusal:
        assert "file" in refusal.detail
    else:
        assert b"\0" not in text.encode()
