"""Exports the call log and the security log."""

from datetime import datetime
from typing import Any

from sqlalchemy import select

from core.audit import log as audit
from core.audit.log import Action, Category
from core.exports import files
from core.exports.formats import Layout
from core.jobs.kinds import JobKind
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun
from core.jobs.tables import Job
from core.pbx.calls import records
from core.pbx.calls.tables import Call
from core.pbx.firewall import security_log
from core.pbx.firewall.tables import SecurityEntry
from core.store.unit import Unit

CALLS = files.export_kind("call_log_export")
SECURITY = files.export_kind("security_log_export")

_MOMENTS = ("since", "until")


def request_calls(unit: Unit, layout: Layout, wanted: records.Filter) -> Job:
    return _request(unit, CALLS, "call log", layout, wanted)


def request_security(unit: Unit, layout: Layout, wanted: security_log.Filter) -> Job:
    return _request(unit, SECURITY, "security log", layout, wanted)


def write_calls(run: JobRun, layout: dict[str, str], filters: dict[str, Any]) -> None:
    conditions = records.Filter(**_restored(filters)).conditions()
    query = select(*(column for column in Call.__table__.c if column.name != "id"))
    query = query.where(*conditions).order_by(*records.NEWEST_FIRST)
    files.write(run, "calls", query, Layout(**layout))


def write_security(run: JobRun, layout: dict[str, str], filters: dict[str, Any]) -> None:
    conditions = security_log.Filter(**_restored(filters)).conditions()
    shown = ("timestamp", "level", "event", "ip", "details")
    query = select(*(SecurityEntry.__table__.c[name] for name in shown))
    query = query.where(*conditions).order_by(*security_log.NEWEST_FIRST)
    files.write(run, "security", query, Layout(**layout))


def _request(unit: Unit, kind: JobKind, name: str, layout: Layout, wanted: object) -> Job:
    filters = {
        field: value.isoformat() if field in _MOMENTS else value
        for field, value in vars(wanted).items()
        if value
    }
    job = enqueue(unit, kind, {"layout": layout.as_stored(), "filters": filters})
    details = f"Requested {name} export: {layout.format.upper()}"
    audit.record(unit, Category.SYSTEM, Action.EXPORT, details, job_id=job.id, filters=filters)
    return job


def _restored(filters: dict[str, Any]) -> dict[str, Any]:
    return {
        field: datetime.fromisoformat(value) if field in _MOMENTS else value
        for field, value in filters.items()
    }
