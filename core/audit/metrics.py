"""Metrics of the audit chain."""

from collections.abc import Iterator
from datetime import datetime

from prometheus_client.core import Metric
from sqlalchemy import select

from core.audit import verification
from core.audit.tables import AWAITS_CHAIN, Seal
from core.monitoring.scrape import gauge
from core.service import Service


def collect(service: Service) -> Iterator[Metric]:
    with service.reading() as unit:
        unchained = unit.count(select(Seal.entry_id).where(AWAITS_CHAIN))
        last = verification.last(unit)
    yield gauge("audit_unchained", "Entries that are not yet in the chain.", unchained)
    if last:
        checked_at = datetime.fromisoformat(last["checked_at"]).timestamp()
        yield gauge("audit_findings", "Damage that the last check found.", last["damaged"])
        yield gauge("audit_checked_timestamp_seconds", "When the last check ran.", checked_at)
