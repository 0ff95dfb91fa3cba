"""Export files, as compressed chunks, so that processes share no disk."""

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from core.jobs.tables import Job
from core.store.base import Table


class Chunk(Table):
    __tablename__ = "export_chunks"

    job_id: Mapped[str] = mapped_column(ForeignKey(Job.id, ondelete="CASCADE"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    data: Mapped[bytes]
