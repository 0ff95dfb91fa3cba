"""The page of live figures, anomalies and the last checks."""

from werkzeug import Response

from core.audit.log import Action, Category
from core.hub.licenses import verifications
from core.hub.monitoring import anomalies, overview, statistics
from core.hub.monitoring.tables import AnomalyKind
from schemas.hub.pages import AnomalyFilterSchema, ResolutionSchema
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.pages import forms
from webapp.pages.frame import Pages, done, render, shown_on

pages = Pages("monitoring", __name__, category=Category.LICENSE)

_CHECKS_SHOWN = 15


@pages.get("/monitoring")
@pages.menu("Monitoring", order=22, group="Licensing")
def show_monitoring() -> Response:
    query = forms.query(AnomalyFilterSchema())
    resolved = {"open": False, "resolved": True}.get(query.pop("state"))
    page = anomalies.find(reading(), resolved=resolved, **query)
    checks = verifications.find(reading(), limit=_CHECKS_SHOWN).items
    ids = [it.license_id for it in checks] + [it.license_id for it in page.items]
    return render(
        "hub/monitoring.html",
        live=statistics.live(reading()),
        tally=anomalies.tally(reading()),
        page=page,
        query=query,
        kinds=list(AnomalyKind),
        checks=checks,
        licenses=overview.licenses_by_id(reading(), ids),
    )


@pages.post("/monitoring/anomalies/<int:anomaly_id>/resolve")
@shown_on(show_monitoring)
@route_traits(action=Action.UPDATE)
def resolve_anomaly(anomaly_id: int) -> Response:
    """Resolve an anomaly."""
    anomalies.resolve(unit(), anomaly_id, **forms.read(ResolutionSchema()))
    return done("The anomaly is resolved.", ".show_monitoring")
