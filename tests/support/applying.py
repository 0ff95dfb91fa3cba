"""Changing a pbx's configuration and watching it reach a switch."""

from dataclasses import replace

from core.pbx import apply
from core.pbx.telephony import stored
from core.pbx.telephony.snapshot import Gateway, SipUser

ALICE = SipUser("alice", "alice-phone-secret")
BOB = SipUser("bob", "bob-phone-secret")
NORTH = Gateway("north", "127.0.0.30", username="acme", password="north-trunk-secret")
SOUTH = Gateway("south", "127.0.0.31", username="acme", password="south-trunk-secret")
DOMAIN = "sipwrapper.local"


def configuration(pbx):
    with pbx.service.reading() as unit:
        return stored.read(unit)


def change(pbx, settings=None, **sections):
    """Store a change and ask for its apply, as every route does."""
    with pbx.service.unit() as unit:
        present = stored.read(unit)
        chosen = replace(present.settings, **settings or {})
        stored.replace(unit, replace(present, settings=chosen, **sections))
        apply.request(unit)


def applied(pbx, expected=200, **wish):
    response = pbx.client.post("/api/v1/config/apply", json=wish or None)
    assert response.status_code == expected, response.json
    return response.json


def settle(pbx, settings=None, **sections):
    """Change, let the apply run, and give its job."""
    change(pbx, settings, **sections)
    pbx.drain()
    return pbx.jobs("config_apply")[-1]


def status(pbx):
    return pbx.client.get("/api/v1/config/status").json


def check(pbx):
    """Run the periodic check now, and give its job."""
    return pbx.run(apply.jobs.CHECK)
