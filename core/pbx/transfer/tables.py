"""The file of an import that has not run yet."""

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from core.store.base import Table


class Upload(Table):
    """Apart from the job's row and encrypted, because it is large and holds passwords."""

    __tablename__ = "import_uploads"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    sealed: Mapped[str]
