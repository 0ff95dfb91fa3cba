"""A pbx and a hub together, over HTTP."""

from core.pbx.licensing.tables import HeldLicense
from tests.support.license_server import licence, update
from tests.support.licensing import link_to


def start_pbx(start, hub):
    return start("pbx", SIPWRAPPER_TRIAL="off", **link_to(hub))


def activate(pbx, key):
    return pbx.client.put("/api/v1/license", json={"license_key": key})


def next_day(pbx, *others):
    """The statuses and connections after the pbx's own daily check."""
    for harness in (pbx, *others):
        harness.travel(days=1)
    pbx.tick()
    shown = pbx.client.get("/api/v1/license").json
    return [it["status"] for it in shown["licenses"]], shown["total_connections"]


def test_a_pbx_follows_suspension_extension_renewal_and_a_move(start, hub):
    old, new = start_pbx(start, hub), start_pbx(start, hub)
    license_id, key = licence(hub)
    assert activate(old, key).status_code == 200
    assert next_day(old, hub, new) == (["active"], 10)

    update(hub, license_id, status="suspended")
    assert next_day(old, hub, new) == (["suspended"], 0)

    hub.client.post(f"/api/license/{license_id}/toggle")
    assert next_day(old, hub, new) == (["active"], 10)

    extension = {"valid_until": "2126-12-31", "max_users": 25}
    hub.client.post(f"/api/license/{license_id}/quick-edit", json=extension)
    assert next_day(old, hub, new) == (["active"], 25)
    assert old.client.get("/api/v1/license").json["licenses"][0]["expires"] == "2126-12-31"

    renewed = hub.client.patch(f"/api/admin/licences?licenceId={license_id}/renew")
    new_key = renewed.json["licence"]["new_licence_key"]
    assert next_day(old, hub, new) == (["unknown"], 0)
    assert activate(old, new_key).status_code == 200
    old.client.delete(f"/api/v1/license/{key}")
    assert next_day(old, hub, new) == (["active"], 25)

    assert activate(new, new_key).json["reason"] == "bound_elsewhere"
    update(hub, license_id, registeredDeviceFingerprint=None, registeredIp=None)
    assert activate(new, new_key).status_code == 200
    assert next_day(old, hub, new) == (["bound_elsewhere"], 0)
    assert next_day(new, hub, old) == (["active"], 25)


def test_rotating_the_signing_key_breaks_no_installation(start, hub, sipwrapper):
    pbx = start_pbx(start, hub)
    activate(pbx, licence(hub)[1])
    second = hub.client.post("/api/admin/signing-keys/rotate").json["public_key"]
    assert next_day(pbx, hub) == (["active"], 10)
    third = sipwrapper(hub, "licenses", "rotate-signing-key").output.strip()
    assert next_day(pbx, hub) == (["active"], 10)
    assert pbx.rows(HeldLicense)[0].grant["key"] == third
    listed = hub.client.get("/api/admin/signing-keys").json["signing_keys"]
    assert [it["public_key"] for it in listed][1:] == [second, third]
    assert "private" not in str(listed)
