"""The JSON routes of leads."""

from typing import Any

from flask import Response

from core.audit.log import Action, Category
from core.exports.formats import Layout
from core.hub.leads import activities, contacts, export, importing, institutions, sheet
from core.hub.leads.institutions import Filter
from core.hub.leads.tables import Activity, Contact, Institution
from schemas.base import OkSchema, Paging
from schemas.hub.leads import (
    LeadActivityListSchema,
    LeadActivitySchema,
    LeadChangeSchema,
    LeadContactSchema,
    LeadExportSchema,
    LeadImportSchema,
    LeadListSchema,
    LeadQuerySchema,
    LeadSchema,
    LeadStatisticsSchema,
    NewLeadSchema,
)
from webapp import context, starting
from webapp.blueprint import Blueprint, route_traits
from webapp.context import unit
from webapp.hub.error_shapes import LICENSE_SERVER
from webapp.license_files import uploaded

blueprint = Blueprint(
    "leads",
    __name__,
    url_prefix="/leads/api",
    category=Category.CUSTOMER,
    errors=LICENSE_SERVER,
    description="Leads: institutions, contacts and activities",
)

# The file, and room for the form around it.
LARGEST_UPLOAD = sheet.LARGEST_FILE + 64 * 1024

_FILE = {"type": "string", "format": "binary"}
_UPLOAD = {
    "required": True,
    "description": f"CSV of up to {sheet.LARGEST_MEGABYTES} MB and {sheet.MOST_ROWS:,} rows.",
    "content": {
        "text/csv": {"schema": _FILE},
        "multipart/form-data": {"schema": {"type": "object", "properties": {"file": _FILE}}},
    },
}


@blueprint.get("/stats")
@blueprint.response(200, LeadStatisticsSchema)
def read_statistics() -> institutions.Statistics:
    """Count leads."""
    return institutions.statistics(unit())


@blueprint.get("/institutions")
@blueprint.arguments(LeadQuerySchema, location="query")
@blueprint.response(200, LeadListSchema)
def list_leads(query: dict[str, Any]) -> dict[str, Any]:
    """List leads by name, with their contacts."""
    limit, offset = query.pop("limit"), query.pop("offset")
    page = institutions.find(unit(), Filter(**query), limit, offset)
    return {"institutions": page.items, "total": page.total}


@blueprint.post("/institutions")
@blueprint.arguments(NewLeadSchema)
@blueprint.response(201, LeadSchema)
def create_lead(draft: dict[str, Any]) -> Institution:
    """Create a lead."""
    return institutions.create(unit(), **draft)


@blueprint.get("/institutions/<int:lead_id>")
@blueprint.response(200, LeadSchema)
def read_lead(lead_id: int) -> Institution:
    """Read a lead."""
    return institutions.get(unit(), lead_id)


@blueprint.patch("/institutions/<int:lead_id>")
@blueprint.arguments(LeadChangeSchema)
@blueprint.response(200, LeadSchema)
def change_lead(changes: dict[str, Any], lead_id: int) -> Institution:
    """Change a lead."""
    return institutions.change(unit(), lead_id, **changes)


@blueprint.delete("/institutions/<int:lead_id>")
@blueprint.response(200, OkSchema)
def delete_lead(lead_id: int) -> dict[str, Any]:
    """Delete a lead with its contacts and activities."""
    institutions.remove(unit(), lead_id)
    return {}


@blueprint.post("/institutions/<int:lead_id>/contacts")
@blueprint.arguments(LeadContactSchema)
@blueprint.response(201, LeadContactSchema)
def add_contact(draft: dict[str, str], lead_id: int) -> Contact:
    """Add a contact."""
    return contacts.add(unit(), lead_id, **draft)


@blueprint.patch("/institutions/<int:lead_id>/contacts/<int:contact_id>")
@blueprint.arguments(LeadContactSchema)
@blueprint.response(200, LeadContactSchema)
def change_contact(changes: dict[str, str], lead_id: int, contact_id: int) -> Contact:
    """Change a contact."""
    return contacts.change(unit(), lead_id, contact_id, **changes)


@blueprint.delete("/institutions/<int:lead_id>/contacts/<int:contact_id>")
@blueprint.response(200, OkSchema)
def remove_contact(lead_id: int, contact_id: int) -> dict[str, Any]:
    """Remove a contact."""
    contacts.remove(unit(), lead_id, contact_id)
    return {}


@blueprint.get("/institutions/<int:lead_id>/activities")
@blueprint.arguments(Paging, location="query")
@blueprint.response(200, LeadActivityListSchema)
def list_activities(paging: dict[str, int], lead_id: int) -> dict[str, Any]:
    """List a lead's activities, newest first."""
    page = activities.find(unit(), lead_id, **paging)
    return {"activities": page.items, "total": page.total}


@blueprint.post("/institutions/<int:lead_id>/activities")
@blueprint.arguments(LeadActivitySchema)
@blueprint.response(201, LeadActivitySchema)
def add_activity(draft: dict[str, Any], lead_id: int) -> Activity:
    """Add an activity."""
    return activities.add(unit(), lead_id, **draft)


@blueprint.delete("/institutions/<int:lead_id>/activities/<int:activity_id>")
@blueprint.response(200, OkSchema)
def remove_activity(lead_id: int, activity_id: int) -> dict[str, Any]:
    """Remove an activity."""
    activities.remove(unit(), lead_id, activity_id)
    return {}


@blueprint.post("/export")
@blueprint.arguments(LeadExportSchema, required=False)
@starting.starts_job
@route_traits(changes=False, action=Action.EXPORT)
def export_leads(wish: dict[str, Any]) -> Response:
    """Export leads."""
    layout = Layout(wish.pop("format"), wish.pop("delimiter"))
    return starting.accept(lambda unit: export.request(unit, layout, Filter(**wish)))


@blueprint.post("/import")
@blueprint.response(200, LeadImportSchema)
@blueprint.doc(requestBody=_UPLOAD)
@starting.starts_job
@route_traits(largest_body=LARGEST_UPLOAD)
def import_leads() -> dict[str, Any]:
    """Import leads.

    The good rows are stored, and each of the others is listed with its reason.
    """
    context.commit()
    admitted = importing.admit(uploaded())
    return starting.result(lambda unit: importing.request(unit, admitted))
