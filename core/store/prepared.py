"""Statements that run on every request or job, compiled once and sent straight to the driver.

SQLAlchemy still writes the SQL and converts the values. What it does besides for each execution
costs several times as much as a look-up by key.
"""

from collections import namedtuple
from collections.abc import Callable, Sequence
from typing import Any

from sqlalchemy import Connection, Dialect, Insert, Select, Update, exc

Statement = Select[*tuple[Any, ...]] | Insert | Update
Convert = Callable[[Any], Any] | None


class Prepared:
    """Values fill the `bindparam`s; in an INSERT or UPDATE any others name columns to set.

    Rows are named tuples. Lists for `in_` and defaults that Python computes are not supported.
    """

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self._forms: dict[tuple[str, ...], _Form] = {}

    def first(self, connection: Connection, /, **values: Any) -> Any:
        rows = self.run(connection, **values)
        return rows[0] if rows else None

    def run(self, connection: Connection, /, **values: Any) -> list[Any]:
        dialect = connection.dialect
        if (form := self._forms.get(shape := (dialect.name, *values))) is None:
            form = self._forms[shape] = _Form(self.statement, dialect, list(values))
        driver: Any = connection.connection.driver_connection
        try:
            cursor = driver.execute(form.sql, form.parameters(values))
            return form.rows(cursor) if form.columns else []
        except dialect.loaded_dbapi.Error as error:
            if is_lost := dialect.is_disconnect(error, driver, None):
                connection.invalidate(error)
            base = dialect.loaded_dbapi.Error
            raise exc.DBAPIError.instance(
                form.sql, None, error, base, connection_invalidated=is_lost, dialect=dialect
            ) from error


class _Form:
    """A statement as one kind of store takes it, for one set of values."""

    def __init__(self, statement: Statement, dialect: Dialect, given: list[str]) -> None:
        compiled: Any = statement.compile(dialect=dialect, column_keys=given)
        if compiled.prefetch or compiled.post_compile_params:
            raise ValueError(f"cannot be prepared: {compiled}")
        self.sql: str = compiled.string
        self.columns = list(statement.exported_columns)
        self._dialect = dialect
        self._order: list[str] | None = compiled.positiontup
        binds = {name: bind for bind, name in compiled.bind_names.items()}
        self._senders: dict[str, Convert] = {
            name: bind.type.dialect_impl(dialect).bind_processor(dialect)
            for name, bind in binds.items()
        }
        # Raises if a value is missing.
        defaults = compiled.construct_params(dict.fromkeys(given))
        self._constants = self._sent({it: defaults[it] for it in defaults if it not in given})
        self._row: Any = None
        self._readers: list[Convert] = []

    def parameters(self, values: dict[str, Any]) -> Sequence[Any] | dict[str, Any]:
        named = self._constants | self._sent(values)
        return named if self._order is None else [named[name] for name in self._order]

    def rows(self, cursor: Any) -> list[Any]:
        if self._row is None:
            self._describe(cursor.description)
        return [
            self._row._make(
                [read(it) if read else it for read, it in zip(self._readers, row, strict=True)]
            )
            for row in cursor.fetchall()
        ]

    def _sent(self, values: dict[str, Any]) -> dict[str, Any]:
        return {
            name: send(value) if (send := self._senders[name]) else value
            for name, value in values.items()
        }

    def _describe(self, description: Sequence[Any]) -> None:
        """How a column is converted may depend on the type that the store reports for it."""
        self._readers = [
            column.type.dialect_impl(self._dialect).result_processor(self._dialect, reported[1])
            for column, reported in zip(self.columns, description, strict=True)
        ]
        self._row = namedtuple("Row", [column.key for column in self.columns], rename=True)  # type: ignore[misc]
