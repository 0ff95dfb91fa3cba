"""The backup file: a ZIP of a manifest, a file of JSON lines for each table, and the secrets."""

import json
from base64 import b64decode, b64encode
from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any
from zipfile import ZipFile

from sqlalchemy import JSON, Column, Connection, MetaData, Table, Text, event
from sqlalchemy import types as sql

from core.errors import Invalid

FORMAT = 1
MANIFEST = "manifest.json"
SECRET = "secret.key"

Progress = Callable[[int, int], object]


class BadBackup(Invalid):
    code = "bad_backup"


@dataclass(frozen=True)
class Stored:
    """`counter` is the highest id ever given out, which no new row may get again."""

    columns: list[str]
    rows: int
    counter: int | None


@dataclass(frozen=True)
class Manifest:
    format: int
    service: str
    version: str
    created_at: str
    revisions: list[str]
    fingerprint: str
    tables: dict[str, Stored]
    files: list[str]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())

    def write(self, archive: ZipFile) -> None:
        archive.writestr(MANIFEST, json.dumps(asdict(self), indent=2))

    @classmethod
    def read(cls, archive: ZipFile) -> "Manifest":
        try:
            given = json.loads(archive.read(MANIFEST))
            if given["format"] != FORMAT:
                raise BadBackup("The backup is of a newer release. Install that one first.")
            tables = {name: Stored(**table) for name, table in given["tables"].items()}
            return cls(**(given | {"tables": tables}))
        except (KeyError, TypeError, ValueError, AttributeError):
            raise BadBackup("The file is not a backup: it has no valid manifest.") from None


def table_member(name: str) -> str:
    return f"tables/{name}.jsonl"


def file_member(name: str) -> str:
    return f"files/{name}"


def reflected(connection: Connection, names: Collection[str]) -> list[Table]:
    """The tables as the store has them, which need not be as this release declares them.

    JSON stays text, so that it comes back letter for letter.
    """
    metadata = MetaData()

    @event.listens_for(metadata, "column_reflect")
    def keep_text(_inspector: object, _table: object, column: dict[str, Any]) -> None:
        if isinstance(column["type"], JSON):
            column["type"] = Text()

    metadata.reflect(connection, only=lambda name, _: name in names)
    return metadata.sorted_tables


def _plain(value: Any) -> str:
    if isinstance(value, bytes):
        return b64encode(value).decode()
    if isinstance(value, datetime):
        return (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)).isoformat()
    if isinstance(value, date | time | Decimal):
        return str(value)
    raise TypeError(f"a backup cannot hold a {type(value).__name__}")


encode = json.JSONEncoder(default=_plain, separators=(",", ":")).encode

_DECODERS: dict[type[Any], Callable[[Any], Any]] = {
    sql.LargeBinary: b64decode,
    sql.DateTime: datetime.fromisoformat,
    sql.Date: date.fromisoformat,
    sql.Time: time.fromisoformat,
    sql.Float: float,
    sql.Numeric: Decimal,
}


def decoder(column: Column[Any]) -> Callable[[Any], Any] | None:
    return next((it for kind, it in _DECODERS.items() if isinstance(column.type, kind)), None)
