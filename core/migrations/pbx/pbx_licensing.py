"""Licensing."""

import sqlalchemy as sa
from alembic import op

revision = "pbx_licensing"
down_revision = "pbx_logins"


def upgrade() -> None:
    op.create_table(
        "held_licenses",
        sa.Column("plain_key", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("grant", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("refusal", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("sequence", sa.BigInteger(), nullable=False),
        sa.Column("trouble", sa.Text(), nullable=True),
        sa.Column("was_licensed", sa.Boolean(), nullable=False),
        sa.Column("added_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("plain_key", name=op.f("pk_held_licenses")),
    )
    op.create_table(
        "installation",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("server_id", sa.Text(), nullable=False),
        sa.Column("has_held_license", sa.Boolean(), nullable=False),
        sa.Column("trial_key", sa.Text(), nullable=True),
        sa.Column("trial_last_day", sa.Date(), nullable=True),
        sa.Column("time_reached", sa.DateTime(timezone=True), nullable=False),
        sa.Column("clock_read", sa.DateTime(timezone=True), nullable=False),
        sa.Column("seal", sa.Text(), nullable=False),
        sa.Column("sequence", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_installation")),
    )
