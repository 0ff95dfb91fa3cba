"""The audit log's seals, tallies and trigram index."""

import logging

import sqlalchemy as sa
from alembic import op

revision = "shared_audit"
down_revision = "shared_base"

_TALLIES = {
    "raw_audit_kinds": {"category": "TEXT", "action": "TEXT", "success": "BOOLEAN"},
    "raw_audit_addresses": {"ip": "TEXT"},
}
_TALLIED = "timestamp, category, action, success, ip"


def upgrade() -> None:
    _seals()
    op.create_index("ix_audit_entries_ip", "audit_entries", ["ip", "timestamp"])
    is_sqlite = op.get_bind().dialect.name == "sqlite"
    for name, keys in _TALLIES.items():
        columns = ", ".join(f"{key} {kind} NOT NULL" for key, kind in keys.items())
        op.execute(
            f"CREATE TABLE {name} ({columns}, day DATE NOT NULL, slot INTEGER NOT NULL,"
            f" entries INTEGER NOT NULL, PRIMARY KEY ({', '.join(keys)}, day, slot))"
            + (" WITHOUT ROWID" if is_sqlite else "")
        )
        day = "substr(timestamp, 1, 10)" if is_sqlite else _UTC_DAY
        op.execute(_add_rows(name, "audit_entries", day, "0", "+"))
    (_sqlite_tallies if is_sqlite else _postgres_tallies)()
    try:
        with op.get_bind().begin_nested():
            (_sqlite_trigrams if is_sqlite else _postgres_trigrams)()
    except sa.exc.DBAPIError as error:
        cause = str(error.orig).partition("\n")[0]
        logging.getLogger(__name__).warning("Audit searches will scan the table: %s", cause)


def _seals() -> None:
    big_id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    op.create_table(
        "audit_seals",
        sa.Column("entry_id", big_id, autoincrement=False, nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("position", sa.BigInteger(), nullable=True),
        sa.Column("link", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("entry_id", name=op.f("pk_audit_seals")),
    )
    for name, column, where in (
        ("ix_audit_seals_awaiting", "entry_id", sa.text("position IS NULL")),
        ("uq_audit_seals_position", "position", sa.text("position IS NOT NULL")),
    ):
        op.create_index(
            name,
            "audit_seals",
            [column],
            unique=name.startswith("uq_"),
            sqlite_where=where,
            postgresql_where=where,
        )
    op.create_table(
        "audit_chain",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("base", sa.BigInteger(), nullable=False),
        sa.Column("base_link", sa.Text(), nullable=False),
        sa.Column("head", sa.BigInteger(), nullable=False),
        sa.Column("head_link", sa.Text(), nullable=False),
        sa.Column("signature", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_audit_chain")),
    )


_UTC_DAY = "CAST(timestamp AT TIME ZONE 'UTC' AS date)"


def _add(name: str, rows: str) -> str:
    key = f"{', '.join(_TALLIES[name])}, day, slot"
    return (
        f"INSERT INTO {name} ({key}, entries) {rows}"
        f" ON CONFLICT ({key}) DO UPDATE SET entries = {name}.entries + excluded.entries;"
    )


def _add_rows(name: str, source: str, day: str, slot: str, sign: str) -> str:
    key = f"{', '.join(_TALLIES[name])}, {day}"
    return _add(name, f"SELECT {key}, {slot}, {sign}count(*) FROM {source} GROUP BY {key}")


def _sqlite_trigger(name: str, event: str, body: str) -> None:
    op.execute(f"CREATE TRIGGER {name} AFTER {event} ON audit_entries BEGIN {body} END")


def _sqlite_tallies() -> None:
    def add(row: str, change: int) -> str:
        day = f"substr({row}.timestamp, 1, 10)"
        return " ".join(
            _add(name, f"VALUES ({', '.join(f'{row}.{it}' for it in keys)}, {day}, 0, {change})")
            for name, keys in _TALLIES.items()
        )

    _sqlite_trigger("raw_audit_tally_insert", "INSERT", add("new", 1))
    _sqlite_trigger("raw_audit_tally_delete", "DELETE", add("old", -1))
    _sqlite_trigger(
        "raw_audit_tally_update", f"UPDATE OF {_TALLIED}", add("old", -1) + add("new", 1)
    )


def _postgres_tallies() -> None:
    def add(source: str, sign: str) -> str:
        slot = "pg_backend_pid()"
        return " ".join(_add_rows(name, source, _UTC_DAY, slot, sign) for name in _TALLIES)

    for name in _TALLIES:
        op.execute(f"CREATE INDEX {name}_ungathered ON {name} (slot) WHERE slot <> 0")
    each_statement = "ON audit_entries REFERENCING {} TABLE AS changed FOR EACH STATEMENT"
    for name, when, body in (
        ("insert", f"INSERT {each_statement.format('NEW')}", add("changed", "+")),
        ("delete", f"DELETE {each_statement.format('OLD')}", add("changed", "-")),
        (
            "update",
            f"UPDATE OF {_TALLIED} ON audit_entries FOR EACH ROW",
            add("(SELECT OLD.*) AS changed", "-") + add("(SELECT NEW.*) AS changed", "+"),
        ),
    ):
        function = f"raw_audit_tally_{name}"
        op.execute(
            f"CREATE OR REPLACE FUNCTION {function}() RETURNS trigger LANGUAGE plpgsql"
            f" AS $$ BEGIN {body} RETURN NULL; END $$"
        )
        op.execute(f"CREATE TRIGGER {function} AFTER {when} EXECUTE FUNCTION {function}()")


def _sqlite_trigrams() -> None:
    """The index keeps no positions, since a search checks its candidates anyway."""
    op.execute(
        "CREATE VIRTUAL TABLE raw_audit_search USING fts5(search_text, content = audit_entries,"
        " content_rowid = id, tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0)"
    )
    op.execute("INSERT INTO raw_audit_search (raw_audit_search) VALUES ('rebuild')")
    add = "INSERT INTO raw_audit_search (rowid, search_text) VALUES (new.id, new.search_text);"
    remove = (
        "INSERT INTO raw_audit_search (raw_audit_search, rowid, search_text)"
        " VALUES ('delete', old.id, old.search_text);"
    )
    _sqlite_trigger("raw_audit_search_insert", "INSERT", add)
    _sqlite_trigger("raw_audit_search_delete", "DELETE", remove)
    _sqlite_trigger("raw_audit_search_update", "UPDATE OF id, search_text", remove + add)


def _postgres_trigrams() -> None:
    """Every search reads the pending list, and a request has to merge it, so it is kept short."""
    op.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
    op.execute(
        "CREATE INDEX raw_audit_search ON audit_entries USING gin (search_text gin_trgm_ops)"
        " WITH (gin_pending_list_limit = 512)"
    )
