"""License server."""

import sqlalchemy as sa
from alembic import op

revision = "hub_license_server"
down_revision = "hub_licenses"


def upgrade() -> None:
    op.create_table(
        "releases",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("release_date", sa.Date(), nullable=False),
        sa.Column("download_url", sa.Text(), nullable=False),
        sa.Column("release_notes", sa.Text(), nullable=False),
        sa.Column("is_mandatory", sa.Boolean(), nullable=False),
        sa.Column("is_latest", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_releases")),
        sa.UniqueConstraint("version", name=op.f("uq_releases_version")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_releases_is_latest"), "releases", ["is_latest"], unique=False)
    op.create_table(
        "verifications",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column(
            "action",
            sa.Enum("activate", "verify", "heartbeat", name="check", native_enum=False, length=40),
            nullable=False,
        ),
        sa.Column("license_id", sa.Integer(), nullable=True),
        sa.Column("license_key", sa.Text(), nullable=False),
        sa.Column("plain_key", sa.Text(), nullable=False),
        sa.Column(
            "kind",
            sa.Enum("device", "guild", "pbx", name="seatkind", native_enum=False, length=40),
            nullable=False,
        ),
        sa.Column("holder", sa.Text(), nullable=False),
        sa.Column("device_id", sa.Text(), nullable=False),
        sa.Column("ip", sa.Text(), nullable=False),
        sa.Column("refusal", sa.Text(), nullable=True),
        sa.Column("took_seat", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_verifications")),
    )
    op.create_index(op.f("ix_verifications_at"), "verifications", ["at"], unique=False)
    op.create_index(
        "ix_verifications_plain_key", "verifications", ["plain_key", "at"], unique=False
    )
    op.create_table(
        "announced_expiries",
        sa.Column("license_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["license_id"],
            ["licenses.id"],
            name=op.f("fk_announced_expiries_license_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("license_id", name=op.f("pk_announced_expiries")),
    )
    op.create_table(
        "anomalies",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("license_id", sa.Integer(), nullable=False),
        sa.Column(
            "kind",
            sa.Enum(
                "unusual_activation_pattern",
                "excessive_heartbeats",
                "license_hopping",
                name="anomalykind",
                native_enum=False,
                length=40,
            ),
            nullable=False,
        ),
        sa.Column("holder", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("detected_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("resolved_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("resolved_by", sa.Text(), nullable=True),
        sa.Column("note", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["license_id"],
            ["licenses.id"],
            name=op.f("fk_anomalies_license_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_anomalies")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_anomalies_license_id"), "anomalies", ["license_id"], unique=False)
    op.create_table(
        "resources",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("identifier", sa.Text(), nullable=False),
        sa.Column("license_id", sa.Integer(), nullable=True),
        sa.Column("last_allocated_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["license_id"],
            ["licenses.id"],
            name=op.f("fk_resources_license_id"),
            ondelete="SET NULL",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_resources")),
        sa.UniqueConstraint("type", "identifier", name=op.f("uq_resources_type_identifier")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_resources_license_id"), "resources", ["license_id"], unique=False)
