"""Deployments."""

from enum import StrEnum

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from core.hub.licenses.tables import License
from core.hub.tenants.owned import Owned


class Phase(StrEnum):
    ACTIVE = "active"
    PROVISIONING = "provisioning"
    FAILED = "failed"
    SUSPENDED = "suspended"


class Deployment(Owned):
    """With a `server_id` only that seat of the license counts as its heartbeat."""

    __tablename__ = "deployments"
    noun, id_name = "Deployment", "deployment_id"

    name: Mapped[str]
    template_name: Mapped[str]
    template_display_name: Mapped[str | None]
    state: Mapped[Phase] = mapped_column(default=Phase.ACTIVE)
    cpu: Mapped[int] = mapped_column(default=0)
    memory: Mapped[int] = mapped_column(default=0)
    storage: Mapped[int] = mapped_column(default=0)
    license_id: Mapped[int | None] = mapped_column(
        ForeignKey(License.id, ondelete="SET NULL"), index=True
    )
    server_id: Mapped[str | None]
