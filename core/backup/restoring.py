"""Fills a store from a backup, in one transaction."""

import json
import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import psycopg
from alembic import command
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Table, exc, insert, inspect

from core.backup import archive, counters
from core.backup.archive import BadBackup, Manifest, Progress
from core.discovery import ServiceName
from core.errors import Conflict
from core.jobs import presence
from core.jobs.tables import Process
from core.migrations import schema
from core.service import Service
from core.setting import BadSetting
from core.settings import DATA_DIR, SECRET_KEY
from core.store.engines import StoreUnavailable
from core.store.unit import Unit
from core.vault import Vault

Batch = list[list[Any]]

_BATCH_BYTES = 1_000_000


class StoreInUse(Conflict):
    code = "store_in_use"


def restore(
    service: Service, file: Path, *, replace: bool, progress: Progress = lambda *_: None
) -> Manifest:
    """The store ends at this release's schema. Open the service anew: its secret may differ."""
    try:
        with ZipFile(file) as zipped:
            manifest = Manifest.read(zipped)
            files = {name: zipped.read(archive.file_member(name)) for name in manifest.files}
            _check(service, manifest, files)
            with service.unit() as unit:
                unit.lock("migrations")
                _empty(unit, replace)
                _fill(unit, zipped, manifest, progress)
                schema.upgrade(unit)
    except (BadZipFile, zlib.error, EOFError, KeyError, ValueError) as error:
        raise BadBackup(f"The file is not a backup, or is damaged: {error}") from None
    except psycopg.OperationalError as error:
        raise StoreUnavailable(f"The store is not available: {_first_line(error)}") from None
    except (psycopg.Error, exc.IntegrityError) as error:
        raise BadBackup(f"The store refused the backup: {_first_line(error)}") from None
    _keep(service, files)
    return manifest


def _first_line(error: Exception) -> str:
    return str(getattr(error, "orig", error)).partition("\n")[0]


def _check(service: Service, manifest: Manifest, files: dict[str, bytes]) -> None:
    if manifest.service != service.name:
        raise BadBackup(
            f"This is a backup of a {manifest.service}. Add --service {manifest.service}."
        )
    scripts = ScriptDirectory.from_config(schema.configuration(service.name))
    if set(manifest.revisions) - {script.revision for script in scripts.walk_revisions()}:
        raise BadBackup(
            f"The backup is of a newer release, {manifest.version}. Install that first."
        )
    if any(name != Path(name).name or name.startswith(".") for name in files):
        raise BadBackup("The backup names a file outside the data folder.")
    secret = service.settings[SECRET_KEY] or files.get(archive.SECRET, b"").decode()
    if (Vault(secret) if secret else service.vault).sign("fingerprint", "") != manifest.fingerprint:
        advice = "Unset it to use the backup's." if files else "Set it to that one."
        raise BadSetting(f"{SECRET_KEY.name}: the backup was made with another secret. {advice}")


def _empty(unit: Unit, replace: bool) -> None:
    connection, name = unit.connection, unit.service.name
    if not (present := inspect(connection).get_table_names()):
        return
    heads = MigrationContext.configure(connection).get_current_heads()
    others = tuple(f"{other}_" for other in ServiceName if other is not name)
    if not heads or any(head.startswith(others) for head in heads):
        raise StoreInUse(f"The store has tables that are not a {name}'s. Choose an empty one.")
    if not replace:
        raise StoreInUse("The store is not empty. Add --replace to discard all that it holds.")
    if Process.__tablename__ in present and (alive := presence.alive(unit)):
        raise StoreInUse(
            f"A {alive[0].role} (pid {alive[0].pid} on {alive[0].host}) was using the store "
            "within the last 30 seconds. Stop every process first."
        )
    quote = connection.dialect.identifier_preparer.quote
    if not unit.service.store.is_sqlite:
        connection.exec_driver_sql(f"DROP TABLE {', '.join(map(quote, present))} CASCADE")
        return
    connection.exec_driver_sql("PRAGMA defer_foreign_keys = ON")
    # SQLite empties a table before it drops it, which follows the keys that refer to it.
    for table, _ in reversed(inspect(connection).get_sorted_table_and_fkc_names()):
        if table and not table.startswith("raw_"):
            connection.exec_driver_sql(f"DROP TABLE {quote(table)}")
    # A virtual table sorts before the tables that it owns, and takes them along.
    for table in sorted(present):
        connection.exec_driver_sql(f"DROP TABLE IF EXISTS {quote(table)}")


def _fill(unit: Unit, zipped: ZipFile, manifest: Manifest, progress: Progress) -> None:
    """Builds the schema that the backup was taken of, which may be an earlier release's."""
    config = schema.configuration(unit.service.name)
    config.attributes["connection"] = unit.connection
    for revision in manifest.revisions:
        command.upgrade(config, revision)
    is_sqlite, done = unit.service.store.is_sqlite, 0
    if is_sqlite:
        unit.connection.exec_driver_sql("PRAGMA defer_foreign_keys = ON")
    for table in archive.reflected(unit.connection, manifest.tables):
        stored, before = manifest.tables[table.name], done
        load = _insert if is_sqlite else _copy
        for rows in load(unit, table, stored.columns, _batches(zipped, table, stored.columns)):
            done += rows
            progress(done, manifest.rows)
        if done - before != stored.rows:
            raise ValueError(f"{table.name} has {done - before} rows instead of {stored.rows}")
        counters.advance(unit.connection, table, stored.counter)
    if done != manifest.rows:
        raise ValueError("it has rows for a table that its schema lacks")
    if not is_sqlite:
        unit.connection.exec_driver_sql("ANALYZE")


def _batches(zipped: ZipFile, table: Table, columns: list[str]) -> Iterator[Batch]:
    decoders = [
        (at, decode)
        for at, name in enumerate(columns)
        if (decode := archive.decoder(table.columns[name]))
    ]
    with zipped.open(archive.table_member(table.name)) as member:
        while lines := member.readlines(_BATCH_BYTES):
            rows = list(map(json.loads, lines))
            if any(not isinstance(row, list) or len(row) != len(columns) for row in rows):
                raise ValueError(f"a row of {table.name} does not fit its columns")
            for at, decode in decoders:
                for row in rows:
                    row[at] = None if row[at] is None else decode(row[at])
            yield rows


def _insert(
    unit: Unit, table: Table, columns: list[str], batches: Iterator[Batch]
) -> Iterator[int]:
    # RETURNING makes it many rows to a statement; the trigram index writes once for each.
    statement = insert(table).returning(table.columns[columns[0]])
    for rows in batches:
        unit.connection.execute(statement, [dict(zip(columns, row, strict=True)) for row in rows])
        yield len(rows)


def _copy(unit: Unit, table: Table, columns: list[str], batches: Iterator[Batch]) -> Iterator[int]:
    """One statement, so that a row may refer to a later one of its table."""
    quote = unit.connection.dialect.identifier_preparer.quote
    driver: Any = unit.connection.connection.driver_connection
    statement = f"COPY {quote(table.name)} ({', '.join(map(quote, columns))}) FROM STDIN"
    with driver.cursor() as cursor, cursor.copy(statement) as copy:
        for rows in batches:
            for row in rows:
                copy.write_row(row)
            yield len(rows)


def _keep(service: Service, files: dict[str, bytes]) -> None:
    """A secret that is replaced may be the only key to some other store, so it is set aside."""
    if service.settings[SECRET_KEY]:
        files = {name: it for name, it in files.items() if name != archive.SECRET}
    try:
        for name, content in files.items():
            file = service.folder / name
            if name == archive.SECRET and file.read_bytes().strip() != content:
                with suppress(FileExistsError):
                    os.link(file, f"{file}.{service.fingerprint[:8]}.replaced")
            with tempfile.NamedTemporaryFile(dir=file.parent, delete=False) as draft:
                draft.write(content)
                draft.flush()
                os.fsync(draft.fileno())
            Path(draft.name).replace(file)
    except OSError as error:
        raise BadSetting(
            f"{DATA_DIR.name}: the store is restored, but its secret cannot be written "
            f"({error.strerror}). Mend that, and restore again with --replace."
        ) from None
