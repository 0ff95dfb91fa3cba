"""Logins."""

import sqlalchemy as sa
from alembic import op

revision = "pbx_logins"
down_revision = "shared_sign_ins"


def upgrade() -> None:
    op.create_table(
        "logins",
        sa.Column("browser", sa.Text(), nullable=False),
        sa.Column(
            "standing",
            sa.Enum(
                "open",
                "forced_out",
                "idle",
                "expired",
                name="standing",
                native_enum=False,
                length=40,
            ),
            nullable=False,
        ),
        sa.Column("user", sa.Text(), nullable=False),
        sa.Column(
            "role",
            sa.Enum("admin", "viewer", "client", name="role", native_enum=False, length=40),
            nullable=False,
        ),
        sa.Column("ip", sa.Text(), nullable=False),
        sa.Column("user_agent", sa.Text(), nullable=False),
        sa.Column("logged_in_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("used_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("browser", name=op.f("pk_logins")),
    )
    op.create_index(
        "uq_logins_one_open",
        "logins",
        ["standing"],
        unique=True,
        sqlite_where=sa.text("standing = 'open'"),
        postgresql_where=sa.text("standing = 'open'"),
    )
