"""The first page, and the search."""

from werkzeug import Response

from core.hub.monitoring import overview, search, statistics
from core.jobs import presence
from schemas.hub.search import GlobalSearchSchema
from webapp.context import reading
from webapp.pages import forms
from webapp.pages.frame import Pages, render

pages = Pages("overview", __name__)

_MOST_HITS = 100


@pages.get("/overview")
@pages.menu("Overview", order=0)
def show_overview() -> Response:
    return render(
        "hub/overview.html",
        state=overview.read(reading()),
        live=statistics.live(reading()),
        running={process.role for process in presence.alive(reading())},
        soon=overview.SOON,
    )


@pages.get("/search")
@pages.menu("Search", order=1)
def show_search() -> Response:
    query = forms.query(GlobalSearchSchema(exclude=["limit"]))
    hits = search.everything(reading(), limit=_MOST_HITS, **query)
    return render("hub/search.html", hits=hits, text=query["text"], types=list(search.Entity))
