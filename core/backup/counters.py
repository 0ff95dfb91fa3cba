"""The counters that give rows their ids."""

from sqlalchemy import Connection, Table, func, select, text


def _sequence(connection: Connection, table: Table) -> str | None:
    if (column := table.autoincrement_column) is None:
        return None
    quoted = connection.dialect.identifier_preparer.quote(table.name)
    name: str | None = connection.scalar(select(func.pg_get_serial_sequence(quoted, column.name)))
    return name


def read(connection: Connection, table: Table) -> int | None:
    if connection.dialect.name == "sqlite":
        query, name = "SELECT seq FROM sqlite_sequence WHERE name = :name", table.name
    elif sequence := _sequence(connection, table):
        query, name = "SELECT pg_sequence_last_value(CAST(:name AS regclass))", sequence
    else:
        return None
    last: int | None = connection.scalar(text(query), {"name": name})
    return last


def advance(connection: Connection, table: Table, counter: int | None) -> None:
    """Past `counter` and past every row that the table holds."""
    if (column := table.autoincrement_column) is None:
        return
    last = max(counter or 0, connection.scalar(select(func.max(column))) or 0)
    if not last:
        return
    values = {"name": table.name, "last": last}
    if connection.dialect.name == "sqlite":
        connection.execute(text("DELETE FROM sqlite_sequence WHERE name = :name"), values)
        connection.execute(text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), values)
    elif sequence := _sequence(connection, table):
        setting = text("SELECT setval(CAST(:name AS regclass), :last)")
        connection.execute(setting, values | {"name": sequence})
