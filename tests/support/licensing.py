"""A pbx and a hub that know each other."""

from core.hub.licenses import signing
from tests.support.harness import CLIENT_KEY


def issue(hub, **terms):
    """Issue a license through the admin API, and return its key."""
    response = hub.client.post("/api/admin/licences", json={"tenantId": "acme", **terms})
    assert response.status_code == 201, response.json
    return response.json["licence"]["licence_key"]


def link_to(hub, url=None):
    """The settings with which a pbx uses this hub."""
    with hub.service.reading() as unit:
        public_key = signing.public_keys(unit)[0]
    return {
        "SIPWRAPPER_HUB_URL": url or hub.url,
        "SIPWRAPPER_HUB_PUBLIC_KEY": public_key,
        "SIPWRAPPER_HUB_API_KEY": CLIENT_KEY,
        "SIPWRAPPER_HUB_TIMEOUT_SECONDS": "60",
    }
