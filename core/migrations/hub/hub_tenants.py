"""Tenants."""

import sqlalchemy as sa
from alembic import op

revision = "hub_tenants"
down_revision = "hub_leads"


def upgrade() -> None:
    op.create_table(
        "tenant_counters",
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("series", sa.Text(), nullable=False),
        sa.Column("last", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("operator", "series", name=op.f("pk_tenant_counters")),
    )
    op.create_table(
        "tenant_users",
        sa.Column("username", sa.Text(), nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("username", name=op.f("pk_tenant_users")),
    )
    op.create_table(
        "tenants",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_tenants")),
    )
    op.create_table(
        "tenant_keys",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("ending", sa.Text(), nullable=False),
        sa.Column("username", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["username"],
            ["tenant_users.username"],
            name=op.f("fk_tenant_keys_username"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_tenant_keys")),
        sa.UniqueConstraint("digest", name=op.f("uq_tenant_keys_digest")),
    )
    op.create_index(op.f("ix_tenant_keys_username"), "tenant_keys", ["username"], unique=False)
    op.create_table(
        "tenant_logins",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("username", sa.Text(), nullable=False),
        sa.Column("generation", sa.Integer(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["username"],
            ["tenant_users.username"],
            name=op.f("fk_tenant_logins_username"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_tenant_logins")),
    )
    op.create_index(op.f("ix_tenant_logins_username"), "tenant_logins", ["username"], unique=False)
    op.create_table(
        "tenant_memberships",
        sa.Column("username", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column(
            "role",
            sa.Enum("admin", "viewer", "client", name="role", native_enum=False, length=40),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["username"],
            ["tenant_users.username"],
            name=op.f("fk_tenant_memberships_username"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("username", "operator", name=op.f("pk_tenant_memberships")),
    )
