"""Brings a store to this release's schema, and tells whether it is there."""

from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from core.discovery import ServiceName
from core.errors import Problem
from core.store.base import tables
from core.store.unit import Unit

FOLDER = Path(__file__).parent


class ForeignSchema(Problem):
    code = "foreign_schema"
    status = 500


class OldSchema(Problem):
    code = "old_schema"
    status = 503


def configuration(service: ServiceName) -> Config:
    config = Config()
    for option, value in {
        "script_location": str(FOLDER / "_alembic"),
        "path_separator": "newline",
        "version_locations": f"{FOLDER / 'shared'}\n{FOLDER / service}",
    }.items():
        config.set_main_option(option, value.replace("%", "%%"))
    return config


def check(unit: Unit) -> None:
    scripts = ScriptDirectory.from_config(configuration(unit.service.name))
    stored = set(MigrationContext.configure(unit.connection).get_current_heads())
    if unknown := stored - {script.revision for script in scripts.walk_revisions()}:
        raise ForeignSchema(
            f"The store has revision {min(unknown)}, which this {unit.service.name} does not know. "
            "It belongs to the other service or to a newer release."
        )
    if stored != set(scripts.get_heads()):
        raise OldSchema(
            f"The store is not migrated. Run `sipwrapper migrate --service {unit.service.name}`."
        )


def upgrade(unit: Unit) -> None:
    """All revisions or none, and one process at a time."""
    if not unit.service.store.is_sqlite:
        unit.connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
    unit.lock("migrations")
    try:
        check(unit)
    except OldSchema:
        config = configuration(unit.service.name)
        config.attributes["connection"] = unit.connection
        command.upgrade(config, "heads")


def comparison(connection: Connection, service: ServiceName, **options: Any) -> MigrationContext:
    """What Alembic needs to compare a store with the service's declared tables.

    What SQLAlchemy cannot declare, such as a trigram index, has a name that starts with `raw_`.
    """
    own = {table.name for table in tables(service)}

    def included(item: Any, name: str | None, kind: str, reflected: bool, _other: Any) -> bool:
        if (name or "").startswith("raw_"):
            return False
        return kind != "table" or reflected or name in own

    return MigrationContext.configure(connection, opts={"include_object": included, **options})
