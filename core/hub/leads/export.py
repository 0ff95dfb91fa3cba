"""Exports leads, a row for each contact, in the form that the import reads."""

from dataclasses import asdict
from typing import Any

from sqlalchemy import ColumnElement, Text, case, func, select, type_coerce

from core.audit import log as audit
from core.audit.log import Action, Category
from core.exports import files
from core.exports.formats import Layout
from core.hub.leads.institutions import Filter
from core.hub.leads.tables import Contact, Institution
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun
from core.jobs.tables import Job
from core.store.unit import Unit

EXPORT = files.export_kind("lead_export")

_COLUMNS = {
    "institution": Institution.name,
    "type": Institution.type,
    "status": type_coerce(Institution.status, Text),
    "website": Institution.website,
    "city": Institution.city,
    "country": Institution.country,
    "notes": Institution.notes,
    "contact": Contact.name,
    "position": Contact.position,
    "email": Contact.email,
    "phone": Contact.phone,
}


def request(unit: Unit, layout: Layout, wanted: Filter) -> Job:
    job = enqueue(unit, EXPORT, {"layout": layout.as_stored(), "filters": asdict(wanted)})
    details = f"Requested lead export: {layout.format.upper()}"
    audit.record(unit, Category.CUSTOMER, Action.EXPORT, details, job_id=job.id)
    return job


def write(run: JobRun, layout: dict[str, str], filters: dict[str, str]) -> None:
    chosen = Layout(**layout)
    columns = [_cell(column, chosen).label(name) for name, column in _COLUMNS.items()]
    query = select(*columns).select_from(Institution).outerjoin(Contact)
    wanted = query.where(*Filter(**filters).conditions())
    files.write(run, "leads", wanted.order_by(Institution.key, Contact.id), chosen)


def _cell(column: Any, layout: Layout) -> ColumnElement[str]:
    """A text's own first apostrophe is doubled, or it would pass for the mark before a formula."""
    text = func.coalesce(column, "", type_=Text)
    return case((text.startswith("'"), "'" + text), else_=text) if layout.format == "csv" else text
