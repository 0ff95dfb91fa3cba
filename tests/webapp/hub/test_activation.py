from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from core import leases
from core.hub.licenses.tables import Seat, Verification
from tests.support.harness import ADMIN_KEY, CLIENT_KEY
from tests.support.license_server import SECOND, call, expect, licence, update, verify_guild
from tests.support.licensing import issue, link_to


def lease_of(hub, response):
    return leases.verified(response.json["lease"], link_to(hub, "-")["SIPWRAPPER_HUB_PUBLIC_KEY"])


@pytest.mark.parametrize(
    ("tier", "connections", "days"), [("paid", 10, 365), ("nfr", 2, 365), ("trial", 2, 14)]
)
def test_the_lease_carries_the_terms_of_the_tier(hub, tier, connections, days):
    key = issue(hub, tier=tier)
    lease = lease_of(hub, call(hub, "activate", key, nonce="n-1"))
    assert (lease.license_key, lease.server_id, lease.nonce) == (key, "machine-1", "n-1")
    assert (lease.tier, lease.connections, lease.refusal) == (tier, connections, None)
    assert abs((lease.expires - lease.issued_at.date()).days - days) <= 1


def test_twenty_machines_racing_for_one_seat_give_one_activation(hub):
    key = issue(hub)
    with ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(lambda n: call(hub, "activate", key, f"machine-{n}"), range(20)))
    assert sorted(answer.status_code for answer in answers) == [200] + [409] * 19
    assert len(hub.rows(Seat)) == 1


def test_activating_again_keeps_the_one_seat(hub):
    key = issue(hub)
    first, second = (call(hub, "activate", key).json["activation"] for _ in range(2))
    assert first["id"] == second["id"]
    assert len(hub.audit(action="license_activate")) == 1


def test_a_refusal_is_signed_and_audited(hub):
    key = issue(hub)
    call(hub, "activate", key)
    refused = call(hub, "activate", key, "machine-2")
    assert refused.json["error"]["code"] == "INVALID_LICENSE"
    assert lease_of(hub, refused).refusal == "bound_elsewhere"
    [entry] = hub.audit(success=False)
    assert key not in entry.details


def test_verifying_takes_no_seat(hub):
    key = issue(hub)
    assert call(hub, "verify", key).json["reason"] == "not_activated"
    call(hub, "activate", key)
    verified = call(hub, "verify", key, ip="192.0.2.9").json
    assert (verified["valid"], verified["license"]["max_users"]) == (True, 10)
    assert date.fromisoformat(verified["license"]["valid_until"])
    assert hub.rows(Seat)[0].ip == "192.0.2.9"


def test_a_released_seat_is_free_for_another_machine(hub):
    key = issue(hub)
    call(hub, "activate", key)
    assert call(hub, "release", key, "machine-2").json["released"] is False
    assert call(hub, "release", key).json["released"] is True
    assert call(hub, "activate", key, "machine-2").status_code == 200
    assert call(hub, "verify", key).json["reason"] == "bound_elsewhere"


def test_a_client_key_cannot_manage(hub):
    client = hub.client_with(CLIENT_KEY)
    assert client.post("/api/admin/licences", json={"tenantId": "x"}).status_code == 403
    assert client.get("/api/v1/audit").status_code == 403


DESKTOP = {"machine_name": "DESKTOP-ABC123", "app_version": "1.0.0"}
SEAT = {
    "id": int,
    "hardware_hash": "machine-1",
    "machine_name": "DESKTOP-ABC123",
    "activated_at": SECOND,
    "last_heartbeat": SECOND,
    "is_active": True,
}


def test_activate_verify_and_info_answer_as_documented(hub):
    license_id, key = licence(hub, clientName="ACME Corp", maxDevices=5)
    update(hub, license_id, expiresAt="2126-01-01")
    activation = {**SEAT, "license_key": key}
    expect(
        call(hub, "activate", key, **DESKTOP),
        {"message": "License activated successfully", "activation": activation},
    )
    terms = {"key": key, "valid_until": "2126-01-01", "max_users": 10}
    no_update = {"update_available": False, "latest_version": "1.0.0"}
    expect(
        call(hub, "verify", key, app_version="1.0.0"),
        {"valid": True, "message": "License is valid", "license": terms, **no_update},
    )
    details = {"id": license_id, "customer_name": "ACME Corp", "type": "subscription"}
    details |= {"valid_from": str, "max_activations": 5, "is_active": True}
    expect(
        hub.client_with(CLIENT_KEY).get(f"/api/license/info/{key}"),
        {"license": terms | details, "activations": [SEAT]},
    )


@pytest.mark.parametrize("api_key", [None, "test_api_key_123", "test_jwt_secret"])
def test_without_a_real_api_key_the_answer_is_the_documented_401(hub, api_key):
    refused = hub.client_with(api_key).post("/api/license/verify", json={})
    body = {"error": "Invalid or missing API key", "code": "INVALID_API_KEY", "status": 401}
    assert (refused.status_code, refused.json) == (401, body)


@pytest.mark.parametrize(
    ("key", "status", "reason"),
    [("TEST-TEST-TEST-TEST", 404, "unknown"), ("x", 400, "format_invalid")],
)
def test_a_bad_license_key_has_the_documented_error(hub, key, status, reason):
    details = {"field": "license_key", "reason": reason}
    error = {"error": {"code": "INVALID_LICENSE", "message": str, "details": details}}
    expect(call(hub, "activate", key), error, status)
    expect(hub.client.get(f"/api/license/info/{key}"), error, status)
    keyless = {"license_key": key, "hardware_id": "m"}
    expect(hub.anonymous.post("/api/v1/activate", json=keyless), error, status)
    assert [entry.license_id for entry in hub.rows(Verification)] == [None, None]


@pytest.mark.parametrize("hardware_id", ["machine-1", {"cpuId": "BFEB", "disks": ["S3Z9"]}])
def test_the_client_examples_need_only_the_license_key(hub, hardware_id):
    _, key = licence(hub)
    own = {"license_key": key, "hardware_id": hardware_id, "app_version": "1.0.0"}
    activated = hub.anonymous.post("/api/v1/activate", json={**own, "machine_name": "PC"})
    seat_id = expect(activated, {"success": True, "activation_id": int})["activation_id"]

    def validate(**changed):
        return hub.anonymous.post("/api/v1/validate", json=own | changed).json

    assert validate(activation_id=seat_id)["valid"]
    assert validate(activation_id=f"act_{seat_id}")["valid"]
    assert validate(activation_id=seat_id + 1)["reason"] == "not_activated"
    assert validate(activation_id=seat_id, hardware_id="other")["reason"] == "bound_elsewhere"
    assert "lease" not in activated.json | validate()


def test_a_heartbeat_keeps_a_session_active_once_a_minute(hub):
    _, key = licence(hub, maxDevices=2)
    for machine in ("machine-1", "machine-2"):
        call(hub, "activate", key, machine)
    hub.travel(hours=1)
    assert hub.client.get("/api/sessions/active-count").json == {"count": 0}
    expect(call(hub, "heartbeat", key), {"success": True, "valid": True, "timestamp": SECOND})
    assert hub.client.get("/api/sessions/active-count").json == {"count": 1}
    again = call(hub, "heartbeat", key.lower(), ip="192.0.2.1")
    expect(again, {"error": {"code": "RATE_LIMIT_EXCEEDED"}}, 429)
    assert hub.rows(Verification)[-1].refusal == "too_frequent"
    expect(call(hub, "heartbeat", key, "machine-2"), {"valid": True})
    expect(call(hub, "heartbeat", key, "machine-3"), {"success": False, "valid": False})


def test_every_way_to_a_seat_shares_one_limit_under_parallel_requests(hub):
    license_id, key = licence(hub, maxDevices=3)
    ways = (
        lambda name: call(hub, "activate", key, name).status_code == 200,
        lambda name: verify_guild(hub, key, name).json["valid"],
        lambda name: (
            "activation_id"
            in hub.client_with(None)
            .post("/api/v1/activate", json={"license_key": key, "hardware_id": name})
            .json
        ),
        lambda name: (
            "device_id"
            in hub.client_with(ADMIN_KEY)
            .post(f"/api/license/{license_id}/register-device", json={"hardware_hash": name})
            .json
        ),
    )
    with ThreadPoolExecutor(24) as pool:
        seated = list(pool.map(lambda n: ways[n % 4](f"holder-{n}"), range(24)))
    assert sum(seated) == len(hub.rows(Seat)) == 3


def test_a_second_installation_on_a_seat_is_noticed(hub):
    _, key = licence(hub)
    call(hub, "activate", key, sequence=1)
    call(hub, "verify", key, sequence=2, serial=1)
    call(hub, "verify", key, sequence=3, serial=2)
    assert hub.rows(Seat)[0].shared_at is None
    call(hub, "verify", key, sequence=4, serial=1)
    assert hub.rows(Seat)[0].shared_at is not None
