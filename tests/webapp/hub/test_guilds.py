import copy

import pytest

from core.hub.licenses import upkeep, verifications
from core.hub.licenses.tables import License, Seat, Verification
from tests.support.harness import ADMIN_KEY, CLIENT_KEY
from tests.support.license_server import (
    GENERATED_KEY,
    MILLISECOND,
    call,
    expect,
    licence,
    verify_guild,
)

KEY = "LM-2F7A9C-D3E8F1-H5K2L0"
OWN = f"/api/licenses/{KEY}"
LICENSE = {
    "licenseKey": KEY,
    "product": {"name": "Tickets", "id": "prod_001"},
    "owner": {"userId": "usr_12345", "email": "client@example.com"},
    "validity": {
        "issuedAt": "2025-11-10T00:00:00.000Z",
        "expiresAt": "never",
        "durationDays": "lifetime",
    },
    "status": "active",
    "activation": {"maxGuilds": 1, "activeGuilds": []},
    "metadata": {"notes": "Paid by transfer", "reseller": "BuiltByBit"},
    "verification": {"lastVerified": "2025-11-10T18:31:00.000Z", "checksum": "c42aebf0"},
}


def create(hub, **changed):
    return hub.client.post("/api/licenses", json=LICENSE | changed)


def test_a_license_is_created_read_listed_and_deleted(hub):
    shape = {**LICENSE, "_id": str}
    expect(create(hub), {"license": shape}, 201)
    expect(create(hub, licenseKey=KEY.lower()), {"code": "license_key_taken"}, 409)
    bearer = {"Authorization": f"Bearer {ADMIN_KEY}"}
    expect(hub.anonymous.get(OWN, headers=bearer), {"license": shape})
    expect(hub.client.get("/api/licenses"), {"licenses": [shape], "total": 1})
    expect(hub.client.delete(OWN), {"success": True})
    for method in ("GET", "PUT", "DELETE"):
        expect(hub.client.open(OWN, method=method, json={}), {"error": "License not found"}, 404)


def test_a_missing_key_is_401_and_a_wrong_one_403(hub):
    for api_key, status in ((None, 401), ("wrong", 403), (CLIENT_KEY, 403)):
        expect(hub.client_with(api_key).get("/api/licenses"), {"error": str}, status)
    expect(hub.client_with("wrong").post("/api/verify-license"), {"valid": False}, 403)


def test_a_bot_takes_a_seat_at_its_start_and_frees_it_at_its_end(hub):
    create(hub)
    hub.travel(days=36_000)
    for _ in range(2):
        seen = expect(verify_guild(hub, KEY), {"valid": True, "reason": "Valid license"})
    assert set(seen["license"]) == {"licenseKey", "product", "validity", "status", "activation"}
    expect(
        verify_guild(hub, KEY, "guild-2"), {"valid": False, "reason": "Maximum guild limit reached"}
    )
    shown = expect(hub.client.get(OWN), {"license": {"activation": {"activeGuilds": ["guild-1"]}}})
    assert shown["license"]["verification"]["lastVerified"] > "2100"
    bot = hub.client_with(CLIENT_KEY)
    for released in (True, False):
        ended = bot.post(f"{OWN}/deactivate", json={"discordServerId": "guild-1"})
        expect(ended, {"success": True, "released": released})
    expect(verify_guild(hub, KEY, "guild-2"), {"valid": True})
    expect(bot.post("/api/licenses/NO-SUCH-KEY/deactivate", json={"discordServerId": "g"}), {}, 404)
    expect(
        bot.post("/api/verify-license", json={"licenseKey": KEY}),
        {"details": [{"path": ["discordServerId"]}]},
        400,
    )


def test_fields_left_out_of_an_update_stay_at_any_depth(hub):
    create(hub)
    expected = copy.deepcopy(LICENSE) | {"status": "inactive"}
    expect(hub.client.put(OWN, json={"status": "inactive"}), {"license": expected})
    expect(verify_guild(hub, KEY), {"valid": False, "reason": "License is inactive"})
    changes = {
        "product": {"name": "Music"},
        "activation": {"maxGuilds": 3},
        "owner": {"userId": "u2"},
    }
    for group, fields in changes.items():
        expected[group] |= fields
    shown = expect(hub.client.put(OWN, json=changes), {"license": expected})["license"]
    assert hub.client.put(OWN, json=shown).json["license"] == shown


def test_an_expiry_comes_from_the_date_or_else_the_duration(hub):
    wish = {"owner": {"userId": "u"}, "validity": {"issuedAt": "2020-01-01", "durationDays": 30}}
    validity = {"expiresAt": "2020-01-31T00:00:00.000Z", "durationDays": 30}
    made = hub.client.post("/api/licenses", json=wish)
    key = expect(made, {"license": {"licenseKey": GENERATED_KEY, "validity": validity}}, 201)[
        "license"
    ]["licenseKey"]
    assert verify_guild(hub, key).json == {"valid": False, "reason": "License expired"}
    hub.client.put(f"/api/licenses/{key}", json={"validity": {"expiresAt": "never"}})
    expect(verify_guild(hub, key), {"license": {"validity": {"durationDays": "lifetime"}}})


@pytest.mark.parametrize(
    ("changed", "path"),
    [
        ({"activation": {"maxGuilds": 1, "activeGuilds": ["a", "b"]}}, "activation.activeGuilds"),
        ({"validity": {"expiresAt": "soon"}}, "validity.expiresAt"),
        ({"validity": {"durationDays": 0}}, "validity.durationDays"),
        ({"owner": {"userId": "u", "email": "nobody"}}, "owner.email"),
        ({"licenseKey": "a/b"}, "licenseKey"),
    ],
)
def test_a_bad_license_is_refused_by_field_and_nothing_is_stored(hub, changed, path):
    refusal = {"error": "Validation error", "details": [{"path": path.split(".")}]}
    expect(create(hub, **changed), refusal, 400)
    assert hub.rows(License) == []
    create(hub)
    expect(hub.client.put(OWN, json=changed), refusal, 400)
    expect(hub.client.get(OWN), {"license": LICENSE})


def test_a_license_made_here_is_seen_and_enforced_through_the_other_apis(hub):
    create(hub, activation={"maxGuilds": 1, "activeGuilds": ["guild-1"]})
    assert call(hub, "activate", KEY).status_code == 409
    shown = {"type": "perpetual", "valid_from": "2025-11-10", "valid_until": None}
    expect(hub.client.get(f"/api/license/info/{KEY}"), {"license": shown})
    [listed] = hub.client.get("/api/admin/licences?tenantId=usr_12345").json["licences"]
    hub.client.post(f"/api/license/{listed['licence_id']}/toggle")
    expect(verify_guild(hub, KEY), {"valid": False})


def test_the_log_has_every_attempt_until_its_retention_ends(hub):
    create(hub)
    verify_guild(hub, KEY, deviceId="shard-0")
    verify_guild(hub, "NO-SUCH-KEY")
    hub.travel(days=60)
    call(hub, "activate", KEY, ip="192.0.2.4")
    first = {"licenseKey": KEY, "discordServerId": "guild-1", "deviceId": "shard-0"}
    first |= {"success": True, "reason": "Valid license", "timestamp": MILLISECOND}
    last = {"deviceId": "machine-1", "success": False, "ipAddress": "192.0.2.4"}
    logs = "/api/analytics/logs"
    expect(hub.client.get(f"{logs}?licenseKey={KEY}&limit=50"), {"logs": [last, first]})
    expect(
        hub.client.get(f"{logs}?success=false&offset=1"),
        {"logs": [{"reason": "License not found"}]},
    )
    hub.client.delete(OWN)
    hub.travel(days=31)
    assert hub.run(verifications.PURGE).result == {"removed": 2}
    assert [entry.holder for entry in hub.rows(Verification)] == ["machine-1"]


def test_only_the_stale_seats_of_guilds_are_freed(hub):
    _, key = licence(hub, maxDevices=4)
    call(hub, "activate", key, "device")
    call(hub, "activate", key, "pbx", sequence=1)
    verify_guild(hub, key, "gone")
    verify_guild(hub, key, "alive")
    hub.travel(days=20)
    verify_guild(hub, key, "alive")
    hub.travel(days=20)
    hub.configure(SIPWRAPPER_STALE_SEAT_DAYS=0)
    assert hub.run(upkeep.FREE_STALE_SEATS).result == {"freed": 0}
    hub.configure(SIPWRAPPER_STALE_SEAT_DAYS=30)
    hub.tick()
    assert [seat.holder for seat in hub.rows(Seat) if not seat.active] == ["gone"]
    assert verify_guild(hub, key, "gone").json["valid"]
