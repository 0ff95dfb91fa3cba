"""The page of releases."""

from werkzeug import Response

from core.audit.log import Action, Category
from core.hub.releases import catalogue
from schemas.hub.releases import ReleaseSchema
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.pages import forms
from webapp.pages.frame import Pages, done, render, shown_on

pages = Pages("releases", __name__, category=Category.SYSTEM)


@pages.get("/releases")
@pages.menu("Releases", order=23, group="Licensing")
def show_releases() -> Response:
    return render("hub/releases.html", releases=catalogue.all_releases(reading()))


@pages.post("/releases")
@shown_on(show_releases)
def publish_release() -> Response:
    """Publish a release."""
    release = catalogue.publish(unit(), forms.read(ReleaseSchema()))
    return done(f"Version {release.version} is published.", ".show_releases")


@pages.post("/releases/<int:release_id>/withdraw")
@shown_on(show_releases)
@route_traits(action=Action.DELETE)
def withdraw_release(release_id: int) -> Response:
    """Withdraw a release."""
    catalogue.withdraw(unit(), release_id)
    return done("The release is withdrawn.", ".show_releases")
