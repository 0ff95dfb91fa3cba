"""Import uploads."""

import sqlalchemy as sa
from alembic import op

revision = "pbx_import_uploads"
down_revision = "pbx_logs"


def upgrade() -> None:
    op.create_table(
        "import_uploads",
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("sealed", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name=op.f("fk_import_uploads_job_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("job_id", name=op.f("pk_import_uploads")),
    )
