from datetime import datetime

import pytest

from core.hub.licenses.tables import License, Seat
from tests.support.harness import ADMIN_KEY
from tests.support.license_server import GENERATED_KEY, MILLISECOND, call, expect, licence, update

URL = "/api/admin/licences"


def listed(hub, query=""):
    return hub.client.get(f"{URL}?{query}").json["licences"]


def test_all_three_ways_to_authenticate_work(start):
    hub = start("hub", ADMIN_MASTER_SECRET="the-master-secret")
    for headers in ({"X-Admin-Code": ADMIN_KEY}, {"Authorization": "Bearer the-master-secret"}):
        assert hub.anonymous.get(URL, headers=headers).status_code == 200
    code = {"adminCode": ADMIN_KEY}
    made = hub.anonymous.post(URL, json={"tenantId": "test-tenant", "durationYears": 1, **code})
    own = f"{URL}?licenceId={made.json['licence']['licence_id']}"
    for method, url in (("PUT", own), ("PATCH", f"{own}/renew"), ("DELETE", own)):
        assert hub.anonymous.open(url, method=method, json={"adminCode": "no"}).status_code == 401
        assert hub.anonymous.open(url, method=method, json=code).status_code == 200
    assert not any(ADMIN_KEY in f"{entry.details}{entry.facts}" for entry in hub.audit())


def test_errors_have_the_documented_bodies(hub):
    assert expect(hub.anonymous.get(URL, headers={"X-Admin-Code": "YOUR_ADMIN_CODE"}), {}, 401) == {
        "error": "UNAUTHORIZED",
        "message": "Admin authentication required",
        "hint": "Use X-Admin-Code header or Authorization Bearer token",
    }
    assert expect(hub.client.post(URL, json={}), {}, 400) == {
        "error": "Validation error",
        "details": [{"path": ["tenantId"], "message": "Tenant ID is required"}],
    }
    for unknown in ("clx123", "7", "9" * 10, "²"):
        for method in ("PUT", "PATCH", "DELETE"):
            refused = hub.client.open(f"{URL}?licenceId={unknown}", method=method, json={})
            assert (refused.status_code, refused.json) == (404, {"error": "Licence not found"})
    expect(hub.client.delete(URL), {"details": [{"path": ["licenceId"]}]}, 400)


def test_create_and_list_answer_as_documented(hub):
    wish = {"tenantId": "tenant-123", "subscriberId": "user-456", "durationYears": 1}
    wish |= {"maxDevices": 1, "plan": "professional", "status": "active"}
    shape = {"licence_id": str, "tenant_id": "tenant-123", "subscriber_id": "user-456"}
    shape |= {"expires_at": MILLISECOND, "status": "active", "days_remaining": int}
    created = {"success": True, "message": "Licence created successfully"}
    made = expect(
        hub.client.post(URL, json=wish),
        {**created, "licence": {**shape, "licence_key": GENERATED_KEY}},
        201,
    )["licence"]
    assert 364 <= made["days_remaining"] <= 366
    key = made["licence_key"]
    call(hub, "activate", key, ip="192.168.1.100")
    shape |= {"licence_key": f"••••{key[-4:]}", "licence_key_full": key, "renewal_code": None}
    shape |= {"registered_ip": "192.168.1.100", "plan": "professional", "max_devices": 1}
    shape |= {"created_at": MILLISECOND, "updated_at": MILLISECOND}
    pagination = {"total": 1, "limit": 50, "offset": 0, "hasMore": False}
    expect(
        hub.client.get(f"{URL}?status=active&limit=50"),
        {"success": True, "licences": [shape], "pagination": pagination},
    )


def test_the_list_filters_by_tenant_and_by_what_the_date_says(hub):
    licence(hub, tenantId="short", durationMonths=1)
    licence(hub, tenantId="long")
    hub.travel(days=40)
    assert [it["tenant_id"] for it in listed(hub, "status=expired")] == ["short"]
    assert [it["status"] for it in listed(hub, "tenantId=long")] == ["active"]
    assert hub.client.get(f"{URL}?limit=1").json["pagination"]["hasMore"] is True


def test_suspending_with_a_device_reset_answers_as_documented(hub):
    license_id, key = licence(hub)
    call(hub, "activate", key)
    reset = {"registeredDeviceFingerprint": None, "registeredIp": None}
    shape = {"licence_id": str(license_id), "tenant_id": "acme", "status": "suspended"}
    shape |= {"expires_at": MILLISECOND, "days_remaining": int, "registered_ip": None}
    expect(
        update(hub, license_id, status="suspended", **reset),
        {"success": True, "message": "Licence updated successfully", "licence": shape},
    )
    expect(
        call(hub, "activate", key, "machine-2"),
        {"error": {"details": {"reason": "suspended"}}},
        403,
    )
    update(hub, license_id, status="active")
    assert call(hub, "activate", key, "machine-2").status_code == 200
    assert [entry.action for entry in hub.audit(user="admin", category="license")] == [
        "create",
        "disable",
        "license_delete",
        "enable",
    ]


def test_an_update_changes_only_what_it_names(hub):
    license_id, key = licence(hub, maxDevices=2, plan="gold")
    call(hub, "activate", key)
    update(hub, license_id, renewalCode="R-1", status="expired")
    kept = {"max_devices": 2, "plan": "gold", "renewal_code": "R-1", "registered_ip": "127.0.0.1"}
    extended = {"expires_at": "2126-12-31T00:00:00.000Z", "status": "active"}
    expect(update(hub, license_id, expiresAt="2126-12-31T00:00:00Z"), {"licence": kept | extended})
    expect(update(hub, license_id, renewalCode=None), {"licence": {"renewal_code": None}})
    assert not any("R-1" in str(entry.facts) for entry in hub.audit())


def test_a_fingerprint_becomes_the_only_device(hub):
    license_id, key = licence(hub)
    assert update(hub, license_id, registeredIp="192.0.2.7", plan="lost").status_code == 409
    call(hub, "activate", key)
    moved = update(hub, license_id, registeredDeviceFingerprint="new", registeredIp="192.0.2.7")
    expect(moved, {"licence": {"registered_ip": "192.0.2.7", "plan": None}})
    assert [call(hub, "verify", key, it).json["valid"] for it in ("machine-1", "new")] == [
        False,
        True,
    ]


@pytest.mark.parametrize("path", ["?licenceId={}/renew", "?licenceId={}", "/{}/renew"])
def test_renewing_gives_a_new_key_and_keeps_the_time_left(hub, path):
    license_id, old_key = licence(hub)
    call(hub, "activate", old_key)
    update(hub, license_id, status="suspended", renewalCode="R-1", expiresAt="2125-12-31")
    shape = {"licence_id": str(license_id), "tenant_id": "acme", "new_licence_key": GENERATED_KEY}
    shape |= {"expires_at": "2126-12-31T00:00:00.000Z", "status": "active", "days_remaining": int}
    shape |= {"renewal_code": None, "registered_ip": None}
    message = "Licence renewed successfully. User must re-register device."
    renewed = hub.client.patch(URL + path.format(license_id), json={"durationYears": 1})
    new_key = expect(renewed, {"success": True, "message": message, "licence": shape})["licence"][
        "new_licence_key"
    ]
    assert call(hub, "verify", old_key).json["reason"] == "unknown"
    assert call(hub, "verify", new_key).json["reason"] == "not_activated"


def test_renewing_an_expired_licence_starts_today(hub):
    license_id, _ = licence(hub)
    hub.travel(days=1000)
    renewed = hub.client.patch(f"{URL}?licenceId={license_id}/renew").json["licence"]
    assert 364 <= (datetime.fromisoformat(renewed["expires_at"]) - hub.service.now()).days <= 366


def test_deleting_removes_the_seats_and_keeps_the_audit_entries(hub):
    license_id, key = licence(hub)
    call(hub, "activate", key, sequence=1)
    reason = {"reason": "Customer cancelled subscription"}
    deleted = hub.client.delete(f"{URL}?licenceId={license_id}", json=reason)
    assert deleted.json == {
        "success": True,
        "message": "Licence deleted successfully",
        "deleted_licence_id": str(license_id),
    }
    assert hub.rows(License) == hub.rows(Seat) == []
    entries = hub.audit(category="license")
    assert [entry.action for entry in entries] == ["create", "license_activate", "delete"]
    assert entries[-1].facts == {"license_id": license_id, **reason}


def test_commands_renew_and_reset(hub, sipwrapper):
    _, key = licence(hub)
    new_key = sipwrapper(hub, "licenses", "renew", key).output.strip()
    assert call(hub, "activate", new_key).status_code == 200
    sipwrapper(hub, "licenses", "reset", new_key)
    assert call(hub, "activate", new_key, "machine-2").status_code == 200
