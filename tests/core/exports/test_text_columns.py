import pytest
from hypothesis import given, strategies

from core.exports.formats import DELIMITERS, Layout

pytestmark = pytest.mark.one_store

CELL = strategies.none() | strategies.text('a"=+-@＝,; \t\r\n\0\u00a0\u2028', max_size=4)


@given(
    strategies.lists(strategies.tuples(CELL, CELL), min_size=1, max_size=4),
    strategies.sampled_from(DELIMITERS),
)
def test_text_alone_is_written_as_it_is_beside_a_number(rows, delimiter):
    def written(rows):
        return list(Layout("csv", delimiter).pieces(["a", "b"], [rows]))[1]

    beside_a_number = written([(*row, 7) for row in rows])
    assert written(rows) == beside_a_number.replace(f"{delimiter}7\r\n", "\r\n")
