"""Starts the audit chain of a new store."""

from sqlalchemy import select

from core.audit import chain
from core.audit.tables import Chain, Seal
from core.service import Service


def prepare(service: Service) -> None:
    with service.unit() as unit:
        unit.lock(chain.LOCK)
        chained = select(Seal.entry_id).where(Seal.position.is_not(None)).limit(1)
        if unit.session.get(Chain, 1) is None and unit.connection.scalar(chained) is None:
            chain.begin(unit)
