"""Exports the filtered audit log."""

from typing import Any

from sqlalchemy import SQLColumnExpression, Text, cast, func, select, type_coerce

from core.audit import log as audit
from core.audit.log import Action, Category
from core.audit.search import Filter
from core.audit.tables import UNKNOWN, Entry
from core.exports import as_text, files
from core.exports.formats import Layout
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun
from core.jobs.tables import Job
from core.store.unit import Unit

EXPORT = files.export_kind("audit_export")


def _columns(layout: Layout, is_sqlite: bool) -> list[SQLColumnExpression[Any]]:
    """The store turns values into text, which is several times faster than doing it here."""
    is_csv = layout.format == "csv"
    return [
        cast(Entry.id, Text).label("id"),
        as_text.moment(Entry.timestamp, is_sqlite).label("timestamp"),
        type_coerce(Entry.category, Text).label("category"),
        type_coerce(Entry.action, Text).label("action"),
        Entry.user,
        Entry.ip,
        func.coalesce(Entry.hostname, UNKNOWN).label("hostname"),
        Entry.user_agent,
        Entry.details,
        (as_text.truth(Entry.success) if is_csv else Entry.success).label("success"),
        (as_text.document(Entry.facts) if is_csv else Entry.facts).label("metadata"),
        Entry.request_id,
    ]


def request(unit: Unit, layout: Layout, wanted: Filter) -> Job:
    filters = wanted.as_stored()
    job = enqueue(unit, EXPORT, {"layout": layout.as_stored(), "filters": filters})
    details = f"Requested audit log export: {layout.format.upper()}"
    audit.record(unit, Category.SYSTEM, Action.EXPORT, details, job_id=job.id, filters=filters)
    return job


def write(run: JobRun, layout: dict[str, str], filters: dict[str, Any]) -> None:
    wanted, chosen = Filter.from_stored(filters), Layout(**layout)
    columns = _columns(chosen, run.service.store.is_sqlite)
    query = select(*columns).where(*wanted.conditions()).order_by(*wanted.ordering())
    files.write(run, "audit", query, chosen)
