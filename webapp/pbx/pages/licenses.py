"""The page that activates, refreshes and removes licenses."""

from werkzeug import Response

from core.audit.log import Action, Category
from core.leases import EXPLANATIONS
from core.pbx.licensing import activation, hub_link, offline, revalidation, summary
from schemas.pbx.licensing import LicenseKeySchema
from webapp import license_files, starting
from webapp.blueprint import route_traits
from webapp.context import reading, service, unit
from webapp.pages import forms
from webapp.pages.frame import Pages, done, render, shown_on

pages = Pages("licenses", __name__, category=Category.LICENSE)

_ABOUT_THE_KEY = (activation.LicenseInvalid.code, activation.LicenseDuplicate.code)


@pages.get("/licenses")
@pages.menu("Licenses", order=20)
def show_licenses() -> Response:
    return render(
        "pbx/licenses.html",
        held=summary.read(reading()),
        hub=hub_link.of(service()),
        explanations=EXPLANATIONS,
    )


@pages.post("/licenses/activate")
@shown_on(show_licenses)
@route_traits(action=Action.LICENSE_ACTIVATE)
def activate_license() -> Response:
    """Activate a license."""
    key = _key()
    with forms.blaming("license_key", *_ABOUT_THE_KEY):
        outcome = starting.result(lambda unit: activation.request(unit, key))
    return done(f"Activated license {outcome['license_key']}.", ".show_licenses")


@pages.post("/licenses/offline/request")
@shown_on(show_licenses)
@route_traits(action=Action.EXPORT)
def make_request_file() -> Response:
    """Make an offline request file."""
    key = _key()
    with forms.blaming("license_key", *_ABOUT_THE_KEY):
        return license_files.download(offline.request(unit(), key), "license-request.json")


@pages.post("/licenses/offline/install")
@shown_on(show_licenses)
@route_traits(action=Action.LICENSE_ACTIVATE)
def install_license_file() -> Response:
    """Install a license file."""
    data = license_files.uploaded()
    with forms.blaming("file"):
        lease = offline.install(unit(), data)
    return done(f"Installed license {lease.license_key}.", ".show_licenses")


@pages.post("/licenses/refresh")
@shown_on(show_licenses)
@route_traits(action=Action.LICENSE_REFRESH)
def refresh_licenses() -> Response:
    """Check every license with the hub."""
    starting.result(revalidation.request)
    return done("The licenses are checked with the hub.", ".show_licenses")


@pages.post("/licenses/remove")
@shown_on(show_licenses)
@route_traits(action=Action.LICENSE_DELETE)
def remove_license() -> Response:
    """Remove a license."""
    activation.remove(unit(), _key())
    return done("The license is removed.", ".show_licenses")


def _key() -> str:
    return str(forms.read(LicenseKeySchema())["license_key"])
