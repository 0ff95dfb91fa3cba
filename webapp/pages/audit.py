"""The audit log's page, with its export and the check of its chain."""

from typing import Any

from flask import redirect, url_for
from werkzeug import Response

from core.audit import export, search, statistics, verification
from core.audit.log import Action, Category
from core.exports.formats import Layout
from schemas.audit import AuditFilterSchema, AuditQuerySchema
from schemas.jobs import LayoutSchema
from webapp import starting
from webapp.blueprint import route_traits
from webapp.context import reading, service
from webapp.pages import forms, jobs
from webapp.pages.frame import Pages, render, shown_on
from webapp.pages.rendering import with_query

pages = Pages("audit", __name__, category=Category.SYSTEM)


@pages.get("/audit")
@pages.menu("Audit log", order=82, group="System")
def show_log() -> Response:
    query = forms.query(AuditQuerySchema())
    limit, offset = query.pop("limit"), query.pop("offset")
    return render(
        "audit.html",
        page=search.find(reading(), search.Filter(**query), limit, offset),
        limit=limit,
        offset=offset,
        categories=statistics.categories(service().name),
        check=verification.last(reading()),
        export=jobs.followed("export"),
        checking=jobs.followed("check"),
    )


@pages.post("/audit/export")
@shown_on(show_log)
@route_traits(changes=False, action=Action.EXPORT)
def export_log() -> Response:
    """Export the audit log."""
    wanted = search.Filter(**forms.query(AuditFilterSchema()))
    layout = Layout(**forms.read(LayoutSchema()))
    return _back(export=starting.start(lambda unit: export.request(unit, layout, wanted)).id)


@pages.post("/audit/verify")
@shown_on(show_log)
@route_traits(changes=False)
def verify_log() -> Response:
    return _back(check=starting.start(verification.request).id)


def _back(**followed: Any) -> Response:
    return redirect(with_query(url_for(".show_log"), **followed), 303)
