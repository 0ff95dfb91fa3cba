"""Writes one snapshot of a running service into a backup."""

from collections.abc import Iterator
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from alembic.runtime.migration import MigrationContext
from sqlalchemy import Connection, LargeBinary, Table, Text, cast, select

from core.backup import archive, counters
from core.backup.archive import Manifest, Progress, Stored
from core.jobs.tables import Process
from core.service import Service
from core.settings import SECRET_KEY
from core.store.base import tables
from core.version import VERSION


def take(
    service: Service, file: BinaryIO, *, with_secret: bool, progress: Progress = lambda *_: None
) -> Manifest:
    names = {table.name for table in tables(service.name)} - {Process.__tablename__}
    files = _secrets(service) if with_secret else {}
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as zipped, service.reading() as unit:
        connection = unit.connection
        own = archive.reflected(connection, names)
        stored = {
            table.name: Stored(
                table.columns.keys(), unit.count(select(table)), counters.read(connection, table)
            )
            for table in own
        }
        manifest = Manifest(
            format=archive.FORMAT,
            service=service.name.value,
            version=VERSION,
            created_at=unit.now.isoformat(timespec="seconds").replace("+00:00", "Z"),
            revisions=sorted(MigrationContext.configure(connection).get_current_heads()),
            fingerprint=service.fingerprint,
            tables=stored,
            files=sorted(files),
        )
        manifest.write(zipped)
        for name, content in files.items():
            zipped.writestr(archive.file_member(name), content)
        done = 0
        for table in own:
            with zipped.open(archive.table_member(table.name), "w", force_zip64=True) as member:
                for lines in _lines(connection, table):
                    member.write("".join(lines).encode())
                    done += len(lines)
                    progress(done, manifest.rows)
    return manifest


def _secrets(service: Service) -> dict[str, bytes]:
    """The secret, and what else the service keeps beside its store, such as its hub's address."""
    folder = service.data_dir / service.name
    secret = service.settings[SECRET_KEY] or (folder / archive.SECRET).read_text().strip()
    kept = {file.name: file.read_bytes() for file in folder.glob("*.json")}
    return {**kept, archive.SECRET: secret.encode()}


def _lines(connection: Connection, table: Table) -> Iterator[list[str]]:
    # Without the cast, PostgreSQL's driver would parse a JSON column.
    columns = [cast(it, Text) if isinstance(it.type, Text) else it for it in table.columns]
    has_files = any(isinstance(it.type, LargeBinary) for it in table.columns)
    query = select(*columns).order_by(*table.primary_key)
    with connection.execute(query.execution_options(yield_per=20 if has_files else 500)) as result:
        for rows in result.partitions():
            yield [archive.encode(tuple(row)) + "\n" for row in rows]
