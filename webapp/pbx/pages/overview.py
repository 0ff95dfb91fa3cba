"""The first page: licenses, health and logins at a glance."""

from collections import Counter

from werkzeug import Response

from core.audit import statistics
from core.jobs import presence
from core.pbx.apply import reports
from core.pbx.licensing import summary
from core.pbx.settings import CONSOLE_DIR
from core.pbx.status import live
from webapp import context
from webapp.pages import cookies
from webapp.pages.frame import Pages, render

pages = Pages("overview", __name__)

_CHART_DAYS = 14


@pages.get("/overview")
@pages.menu("Overview", order=0)
def show_overview() -> Response:
    unit, service = context.reading(), context.service()
    stored = {
        "held": summary.read(unit),
        "processes": Counter(process.role for process in presence.alive(unit)),
        "days": statistics.by_day(unit, _CHART_DAYS, cookies.zone()),
        "last_login": statistics.last_login(unit),
    }
    context.commit()
    return render(
        "pbx/overview.html",
        switch=live.condition(service),
        status=reports.status(service),
        broker_answers=service.broker.answers(),
        has_console=service.settings[CONSOLE_DIR] is not None,
        **stored,
    )
