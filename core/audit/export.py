"""Exports the filtered audit log."""

from typing import Any

from sqlalchemy import Text, cast, func, select

from core.audit import log as audit
from core.audit.log import Action, Category
from core.audit.search import Filter
from core.audit.tables import UNKNOWN, Entry
from core.exports import files
from core.exports.formats import Layout
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun
from core.jobs.tables import Job
from core.store.unit import Unit

EXPORT = files.export_kind("audit_export")

_COLUMNS = (
    cast(Entry.id, Text).label("id"),
    Entry.timestamp,
    Entry.category,
    Entry.action,
    Entry.user,
    Entry.ip,
    func.coalesce(Entry.hostname, UNKNOWN).label("hostname"),
    Entry.user_agent,
    Entry.details,
    Entry.success,
    Entry.facts.label("metadata"),
    Entry.request_id,
)


def request(unit: Unit, layout: Layout, wanted: Filter) -> Job:
    filters = wanted.as_stored()
    job = enqueue(unit, EXPORT, {"layout": layout.as_stored(), "filters": filters})
    details = f"Requested audit log export: {layout.format.upper()}"
    audit.record(unit, Category.SYSTEM, Action.EXPORT, details, job_id=job.id, filters=filters)
    return job


def write(run: JobRun, layout: dict[str, str], filters: dict[str, Any]) -> None:
    wanted = Filter.from_stored(filters)
    query = select(*_COLUMNS).where(*wanted.conditions()).order_by(*wanted.ordering())
    files.write(run, "audit", query, Layout(**layout))
