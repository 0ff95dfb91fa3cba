"""Pages that list licenses, issue them, and sign offline requests."""

from flask import request
from werkzeug import Response

from core import license_files as files
from core.audit.log import Action, Category
from core.errors import Invalid
from core.hub.licenses import editing, issuing, offline
from core.hub.licenses.tables import Status
from core.hub.monitoring import search, statistics
from schemas.hub.license_panel import OfflineOptionsSchema
from schemas.hub.pages import (
    BulkActionSchema,
    LicenseQuerySchema,
    NewLicenseSchema,
    SearchQuerySchema,
)
from webapp import license_files
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.pages import forms
from webapp.pages.frame import Pages, done, render, shown_on
from webapp.pages.wording import counted

pages = Pages("licenses", __name__, category=Category.LICENSE)


@pages.get("/licenses")
@pages.menu("Licenses", order=20, group="Licensing")
def show_licenses() -> Response:
    query = forms.query(LicenseQuerySchema())
    owner_id = query.get("customer_id")
    return render(
        "hub/licenses.html",
        page=issuing.find(reading(), **query),
        query=query,
        owner=owner_id and statistics.customer(reading(), owner_id),
        statuses=list(Status),
        now=reading().now,
    )


@pages.post("/licenses")
@shown_on(show_licenses)
@route_traits(action=Action.UPDATE)
def change_licenses() -> Response:
    """Change several licenses."""
    if "license_ids" not in request.form:
        raise Invalid("Tick the licenses first.")
    wish = forms.read(BulkActionSchema())
    ids, deed = wish["license_ids"], wish["deed"]
    if deed == "delete":
        found = editing.remove_all(unit(), ids)
    else:
        found = editing.set_all_suspended(unit(), ids, deed == "suspend")
    verb = {"delete": "Deleted", "suspend": "Suspended", "resume": "Resumed"}[deed]
    kept = {name: request.args.get(name) for name in ("status", "customer_id")}
    return done(f"{verb} {counted(len(found), 'license')}.", ".show_licenses", tone="good", **kept)


@pages.get("/licenses/new")
def choose_customer() -> Response:
    query = forms.query(SearchQuerySchema())
    page = search.customers(reading(), query["q"], query["limit"], query["offset"])
    return render("hub/choose_customer.html", page=page, query=query)


@pages.get("/licenses/new/<int:customer_id>")
def show_new_license(customer_id: int) -> Response:
    return render("hub/new_license.html", customer=statistics.customer(reading(), customer_id))


@pages.post("/licenses/new/<int:customer_id>")
@shown_on(show_new_license)
def issue_license(customer_id: int) -> Response:
    """Issue a license."""
    terms = issuing.Terms(**forms.read(NewLicenseSchema()))
    license = issuing.issue(unit(), statistics.customer(unit(), customer_id), terms)
    message = "The license is issued. Give its key to the customer."
    return done(message, ".show_license", license_id=license.id)


@pages.get("/offline")
def show_offline() -> Response:
    return render("hub/offline.html")


@pages.post("/offline")
@shown_on(show_offline)
@route_traits(action=Action.LICENSE_ACTIVATE)
def sign_request() -> Response:
    """Answer a request file with a license file."""
    options = forms.read(OfflineOptionsSchema())
    asked = files.read_request(license_files.uploaded())
    return license_files.download(offline.activate(unit(), asked, **options), "license.json")
