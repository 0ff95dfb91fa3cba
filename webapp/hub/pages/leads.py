"""Pages of leads, at the addresses that the license server's specification gives them."""

from flask import redirect, request, url_for
from werkzeug import Response

from core.audit.log import Action, Category
from core.exports.formats import Layout
from core.hub.leads import activities, contacts, export, importing, institutions, sheet
from core.hub.leads.institutions import Filter
from core.hub.leads.tables import ActivityKind, Stage
from schemas.base import Paging
from schemas.hub.leads import (
    LeadActivitySchema,
    LeadContactSchema,
    LeadExportSchema,
    LeadQuerySchema,
    NewLeadSchema,
)
from webapp import starting
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.hub.leads import LARGEST_UPLOAD
from webapp.license_files import uploaded
from webapp.pages import forms, jobs
from webapp.pages.frame import Pages, done, render, shown_on
from webapp.pages.rendering import with_query

pages = Pages("leads", __name__, category=Category.CUSTOMER, url_prefix="/leads")


@pages.get("/")
@pages.menu("Leads", order=11, group="Sales")
def show_leads() -> Response:
    query = forms.query(LeadQuerySchema())
    limit, offset = query.pop("limit"), query.pop("offset")
    imported = jobs.followed("import")
    return render(
        "hub/leads.html",
        page=institutions.find(reading(), Filter(**query), limit, offset),
        limit=limit,
        offset=offset,
        statistics=institutions.statistics(reading()),
        recent=institutions.RECENT,
        stages=list(Stage),
        export=jobs.followed("export"),
        imported=imported if imported and imported["kind"] == importing.IMPORT.name else None,
        sheet=sheet,
    )


@pages.get("/create")
def show_new_lead() -> Response:
    types = institutions.statistics(reading()).by_type
    return render("hub/new_lead.html", types=types, stages=list(Stage))


@pages.post("/create")
@shown_on(show_new_lead)
def create_lead() -> Response:
    """Create a lead."""
    return _back(
        "The lead is added.", institutions.create(unit(), **forms.read(NewLeadSchema())).id
    )


@pages.get("/edit/<int:lead_id>")
def show_lead(lead_id: int) -> Response:
    paging = forms.query(Paging())
    return render(
        "hub/lead.html",
        lead=institutions.get(reading(), lead_id),
        activities=activities.find(reading(), lead_id, **paging),
        paging=paging,
        types=institutions.statistics(reading()).by_type,
        stages=list(Stage),
        kinds=list(ActivityKind),
    )


@pages.post("/update/<int:lead_id>")
@shown_on(show_lead)
@route_traits(action=Action.UPDATE)
def change_lead(lead_id: int) -> Response:
    """Change a lead."""
    schema = NewLeadSchema()
    institutions.change(unit(), lead_id, **forms.read(schema, keep_empty=schema.fields))
    return _back("The lead is saved.", lead_id)


@pages.post("/delete/<int:lead_id>")
@shown_on(show_lead)
@route_traits(action=Action.DELETE)
def delete_lead(lead_id: int) -> Response:
    """Delete a lead."""
    institutions.remove(unit(), lead_id)
    return done("The lead is deleted.", ".show_leads")


@pages.post("/edit/<int:lead_id>/contacts")
@shown_on(show_lead)
def add_contact(lead_id: int) -> Response:
    """Add a contact."""
    contacts.add(unit(), lead_id, **forms.read(LeadContactSchema()))
    return _back("The contact is added.", lead_id)


@pages.get("/edit/<int:lead_id>/contacts/<int:contact_id>")
def show_contact(lead_id: int, contact_id: int) -> Response:
    lead = institutions.get(reading(), lead_id)
    return render("hub/contact.html", lead=lead, contact=contacts.get(lead, contact_id))


@pages.post("/edit/<int:lead_id>/contacts/<int:contact_id>")
@shown_on(show_contact)
@route_traits(action=Action.UPDATE)
def change_contact(lead_id: int, contact_id: int) -> Response:
    """Change a contact."""
    schema = LeadContactSchema()
    contacts.change(unit(), lead_id, contact_id, **forms.read(schema, keep_empty=schema.fields))
    return _back("The contact is saved.", lead_id)


@pages.post("/edit/<int:lead_id>/contacts/<int:contact_id>/remove")
@shown_on(show_lead)
@route_traits(action=Action.DELETE)
def remove_contact(lead_id: int, contact_id: int) -> Response:
    """Remove a contact."""
    contacts.remove(unit(), lead_id, contact_id)
    return _back("The contact is removed.", lead_id)


@pages.post("/edit/<int:lead_id>/activities")
@shown_on(show_lead)
def add_activity(lead_id: int) -> Response:
    """Add an activity."""
    activities.add(unit(), lead_id, **forms.read(LeadActivitySchema()))
    return _back("The activity is added.", lead_id)


@pages.post("/edit/<int:lead_id>/activities/<int:activity_id>/remove")
@shown_on(show_lead)
@route_traits(action=Action.DELETE)
def remove_activity(lead_id: int, activity_id: int) -> Response:
    """Remove an activity."""
    activities.remove(unit(), lead_id, activity_id)
    return _back("The activity is removed.", lead_id)


@pages.get("/export")
def export_leads() -> Response:
    """A GET has no form token, so a link from another site only leads to the list."""
    job_id = None
    if request.headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none"):
        wish = forms.query(LeadExportSchema())
        layout = Layout(wish.pop("format"), wish.pop("delimiter"))
        job_id = starting.start(lambda it: export.request(it, layout, Filter(**wish))).id
    return redirect(with_query(url_for(".show_leads"), export=job_id), 303)


@pages.post("/import")
@shown_on(show_leads)
@route_traits(largest_body=LARGEST_UPLOAD)
def import_leads() -> Response:
    """Import leads."""
    admitted = importing.admit(uploaded())
    job = starting.start(lambda it: importing.request(it, admitted))
    return redirect(with_query(url_for(".show_leads"), **{"import": job.id}), 303)


def _back(message: str, lead_id: int) -> Response:
    return done(message, ".show_lead", lead_id=lead_id)
