"""The page of API keys and signing keys."""

from werkzeug import Response

from core.access import keys
from core.audit.log import Action, Category
from core.hub.licenses import credentials, signing
from schemas.hub.credentials import NewApiKeySchema
from webapp.blueprint import route_traits
from webapp.context import reading, unit
from webapp.pages import forms
from webapp.pages.frame import Pages, done, render, shown_on

pages = Pages("keys", __name__, category=Category.SECURITY)


@pages.get("/keys")
@pages.menu("API keys", order=70, group="System")
def show_keys() -> Response:
    return render(
        "hub/keys.html",
        keys=keys.all_keys(reading()),
        presets=credentials.working_presets(reading()),
        signing_keys=signing.all_keys(reading()),
    )


@pages.post("/keys")
@shown_on(show_keys)
def create_key() -> Response:
    """Create an API key."""
    return render("hub/new_key.html", made=keys.create(unit(), **forms.read(NewApiKeySchema())))


@pages.post("/keys/<int:key_id>/revoke")
@shown_on(show_keys)
@route_traits(action=Action.DELETE)
def revoke_key(key_id: int) -> Response:
    """Revoke an API key."""
    keys.revoke(unit(), key_id)
    return done("The key is revoked.", ".show_keys")


@pages.post("/keys/rotate-client")
@shown_on(show_keys)
def rotate_client_key() -> Response:
    """Rotate the system's client key."""
    return render("hub/new_key.html", made=credentials.rotate_client_key(unit()))


@pages.post("/keys/rotate-signing")
@shown_on(show_keys)
def rotate_signing_key() -> Response:
    """Rotate the signing key."""
    signing.rotate(unit())
    return done("A new key signs from now on.", ".show_keys")
