"""Logs."""

import sqlalchemy as sa
from alembic import op

revision = "pbx_logs"
down_revision = "pbx_generations"


def upgrade() -> None:
    op.create_table(
        "call_pickups",
        sa.Column("call_uuid", sa.Text(), nullable=False),
        sa.Column("extension", sa.Text(), nullable=False),
        sa.Column("answered_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("call_uuid", name=op.f("pk_call_pickups")),
    )
    op.create_table(
        "calls",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("uuid", sa.Text(), nullable=False),
        sa.Column(
            "direction",
            sa.Enum("inbound", "outbound", name="way", native_enum=False, length=40),
            nullable=False,
        ),
        sa.Column("internal", sa.Boolean(), nullable=False),
        sa.Column("caller_id", sa.Text(), nullable=False),
        sa.Column("destination", sa.Text(), nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("gateway", sa.Text(), nullable=False),
        sa.Column("user", sa.Text(), nullable=False),
        sa.Column("start_time", sa.DateTime(timezone=True), nullable=False),
        sa.Column("duration", sa.Integer(), nullable=False),
        sa.Column(
            "result",
            sa.Enum(
                "answered", "missed", "busy", "failed", name="outcome", native_enum=False, length=40
            ),
            nullable=False,
        ),
        sa.Column("hangup_cause", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_calls")),
        sa.UniqueConstraint("uuid", name=op.f("uq_calls_uuid")),
    )
    op.create_index(
        "ix_calls_start_time", "calls", ["start_time", "gateway", "direction"], unique=False
    )
    op.create_table(
        "event_lines",
        sa.Column("position", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column(
            "level",
            sa.Enum(
                "debug", "info", "warning", "error", name="level", native_enum=False, length=40
            ),
            nullable=False,
        ),
        sa.Column("text", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("position", name=op.f("pk_event_lines")),
    )
    op.create_table(
        "event_log_state",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("running", sa.Boolean(), nullable=False),
        sa.Column("last_position", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_event_log_state")),
    )
    op.create_table(
        "fail2ban_bans",
        sa.Column("ip", sa.Text(), nullable=False),
        sa.Column("jail", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("ip", "jail", name=op.f("pk_fail2ban_bans")),
    )
    op.create_table(
        "known_addresses",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("ip", sa.Text(), nullable=False),
        sa.Column("gateway", sa.Text(), nullable=False),
        sa.Column("seen_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_known_addresses")),
        sa.UniqueConstraint("ip", "gateway", name=op.f("uq_known_addresses_ip_gateway")),
    )
    op.create_table(
        "listener_links",
        sa.Column("listener", sa.Text(), nullable=False),
        sa.Column("seen_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("listener", name=op.f("pk_listener_links")),
    )
    op.create_table(
        "security_entries",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("timestamp", sa.DateTime(timezone=True), nullable=False),
        sa.Column(
            "level",
            sa.Enum(
                "debug", "info", "warning", "error", name="level", native_enum=False, length=40
            ),
            nullable=False,
        ),
        sa.Column(
            "event",
            sa.Enum(
                "auth_failure",
                "brute_force",
                "blocked",
                "spared",
                "refused",
                "unblocked",
                "banned",
                "unbanned",
                name="incident",
                native_enum=False,
                length=40,
            ),
            nullable=False,
        ),
        sa.Column("ip", sa.Text(), nullable=False),
        sa.Column("details", sa.Text(), nullable=False),
        sa.Column("counts", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_security_entries")),
        sqlite_autoincrement=True,
    )
    op.create_index(
        "ix_security_entries_ip", "security_entries", ["ip", "counts", "timestamp"], unique=False
    )
    op.create_index(
        "ix_security_entries_timestamp", "security_entries", ["timestamp", "id"], unique=False
    )
    op.create_table(
        "seen_events",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("seen_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_seen_events")),
    )
    op.create_index(op.f("ix_seen_events_seen_at"), "seen_events", ["seen_at"], unique=False)
