"""Columns that leave the store as the text that a file would hold. For exports of many rows."""

import json
from typing import Any

from sqlalchemy import ColumnElement, Dialect, SQLColumnExpression, Text, case, cast, func
from sqlalchemy.types import TypeDecorator


class _Document(TypeDecorator[str]):
    impl = Text
    cache_ok = True

    def process_result_value(self, value: str | None, dialect: Dialect) -> str | None:
        """The store holds every letter beyond ASCII as an escape."""
        if value and "\\u" in value:
            return json.dumps(json.loads(value), ensure_ascii=False)
        return value


def moment(column: SQLColumnExpression[Any], is_sqlite: bool) -> ColumnElement[str]:
    if is_sqlite:
        # strftime would round the milliseconds, where the API cuts them.
        return func.replace(func.substr(column, 1, 23), " ", "T", type_=Text) + "Z"
    return func.to_char(column, 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"', type_=Text)


def truth(column: SQLColumnExpression[bool]) -> ColumnElement[str]:
    return case((column, "true"), (~column, "false"))


def document(column: SQLColumnExpression[Any]) -> ColumnElement[str]:
    return cast(column, _Document)
