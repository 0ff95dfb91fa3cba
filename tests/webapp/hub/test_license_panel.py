from concurrent.futures import ThreadPoolExecutor

from core.hub.resources.tables import Resource
from tests.support.harness import ADMIN_KEY
from tests.support.license_server import GENERATED_KEY, SECOND, call, expect, licence


def test_toggling_switches_a_license_off_and_on(hub):
    license_id, key = licence(hub)
    call(hub, "activate", key)
    for is_active, word in ((False, "deactivated"), (True, "activated")):
        toggled = hub.client.post(f"/api/license/{license_id}/toggle").json
        assert toggled == {
            "success": True,
            "is_active": is_active,
            "message": f"License {word} successfully",
        }
        assert call(hub, "verify", key).json["valid"] is is_active
    expect(hub.client.post("/api/license/99/toggle"), {"error": {"code": "LICENSE_NOT_FOUND"}}, 404)


def test_bulk_actions_count_the_licenses_that_exist(hub):
    ids = [licence(hub)[0] for _ in range(3)]
    licence(hub)
    for action, counted, left in (
        ("deactivate", "count", 1),
        ("activate", "count", 4),
        ("delete", "deleted", 1),
    ):
        done = hub.client.post(
            f"/api/licenses/bulk-{action}", json={"license_ids": [*ids, ids[0], 99]}
        )
        message = f"3 licenses {action}d successfully"
        assert done.json == {"success": True, counted: 3, "message": message, "not_found": [99]}
        assert (
            hub.client.get("/api/admin/licences?status=active").json["pagination"]["total"] == left
        )
    assert len(hub.audit(category="license", action="delete")) == 3
    refusal = {"error": {"details": {"field": "license_ids"}}}
    expect(hub.client.post("/api/licenses/bulk-delete", json={"license_ids": []}), refusal, 400)


def test_a_quick_edit_changes_the_terms_and_a_lowered_limit_only_stops_newcomers(hub):
    license_id, key = licence(hub)
    url = f"/api/license/{license_id}/quick-edit"
    terms = {"valid_until": "2127-01-01", "max_activations": 10, "max_users": 50}
    assert hub.client.post(url, json=terms).json == {
        "success": True,
        "message": "License updated successfully",
    }
    expect(hub.client.get(f"/api/license/info/{key}"), {"license": terms})
    for machine in "ab":
        call(hub, "activate", key, machine)
    hub.client.post(url, json={"max_activations": 1})
    assert [call(hub, "activate", key, machine).status_code for machine in "abc"] == [200, 200, 409]


def test_a_generated_key_works_once_a_license_has_it(hub):
    made = expect(hub.client.post("/api/generate-license-key"), {"license_key": GENERATED_KEY})
    key = made["license_key"]
    assert call(hub, "activate", key).status_code == 404
    hub.client.post("/api/licenses", json={"licenseKey": key, "owner": {"userId": "u"}})
    assert call(hub, "activate", key).status_code == 200


def test_devices_are_registered_listed_and_deactivated(hub):
    (license_id, key), (other_id, _) = licence(hub), licence(hub)
    own = f"/api/license/{license_id}"
    device = {
        "hardware_hash": "machine-1",
        "machine_name": "DESKTOP-XYZ789",
        "app_version": "1.0.0",
    }
    registered = {"success": True, "device_id": int, "message": "Device registered successfully"}
    device_id = expect(hub.client.post(f"{own}/register-device", json=device), registered)[
        "device_id"
    ]
    assert call(hub, "verify", key).json["valid"]
    expect(
        hub.client.post(f"{own}/register-device", json={"hardware_hash": "second"}),
        {"error": {"code": "NO_FREE_SEAT"}},
        409,
    )
    shape = {**device, "id": device_id, "activated_at": SECOND, "last_heartbeat": SECOND}
    expect(hub.client.get(f"{own}/devices"), {"devices": [{**shape, "is_active": True}]})
    assert (
        hub.client.post(f"/api/license/{other_id}/deactivate-device/{device_id}").status_code == 404
    )
    ended = hub.client.post(f"{own}/deactivate-device/{device_id}")
    assert ended.json == {"success": True, "message": "Device deactivated successfully"}
    expect(hub.client.get(f"{own}/devices"), {"devices": [{"is_active": False}]})
    assert not call(hub, "verify", key).json["valid"]


def fill(hub, type, *identifiers):
    added = hub.client.post("/api/resources", json={"type": type, "identifiers": identifiers})
    return [resource["id"] for resource in expect(added, {}, 201)["resources"]]


def allocate(hub, license_id, ids):
    wish = {"license_id": license_id, "resource_ids": ids}
    return hub.client_with(ADMIN_KEY).post("/api/resources/allocate", json=wish)


def test_resource_routes_answer_as_documented(hub):
    license_id, _ = licence(hub)
    servers = fill(hub, "server", "SRV-001", "SRV-002", "SRV-003")
    [workstation] = fill(hub, "workstation", "WS-001")
    allocated = {"success": True, "allocated": 2, "message": "2 resources allocated successfully"}
    assert allocate(hub, license_id, [servers[0], workstation]).json == allocated
    first = {"id": servers[0], "type": "server", "identifier": "SRV-001", "status": "allocated"}
    own = [{**first, "allocated_at": SECOND}, {"identifier": "WS-001"}]
    expect(hub.client.get(f"/api/license/{license_id}/resources"), {"resources": own})
    check = "/api/resources/check-availability?type=server&count="
    free = [{"id": servers[1], "type": "server", "identifier": "SRV-002"}]
    expect(hub.client.get(f"{check}1"), {"available": True, "count": 2, "resources": free})
    expect(hub.client.get(f"{check}3"), {"available": False, "count": 2})
    assert hub.client.get("/api/resources/stats").json == {
        "total": 4,
        "allocated": 2,
        "available": 2,
        "by_type": {
            "server": {"total": 3, "allocated": 1, "available": 2},
            "workstation": {"total": 1, "allocated": 1, "available": 0},
        },
    }


def test_parallel_allocations_get_all_or_nothing(hub):
    ids, licenses = fill(hub, "server", "a", "b", "c"), [licence(hub)[0] for _ in range(9)]
    wishes = [[ids[n % 3], ids[(n + 1) % 3]] for n in range(9)]
    with ThreadPoolExecutor(9) as pool:
        answers = list(pool.map(allocate, [hub] * 9, licenses, wishes))
    assert sorted(answer.status_code for answer in answers) == [200] + [409] * 8
    owners = [it.license_id for it in hub.rows(Resource) if it.license_id]
    assert len(owners) == 2 and len(set(owners)) == 1


def test_resources_return_by_release_or_with_their_license_deleted(hub):
    license_id, _ = licence(hub)
    ids = fill(hub, "server", "a", "b")
    twice = hub.client.post("/api/resources", json={"type": "server", "identifiers": ["c", "a"]})
    assert twice.status_code == 409
    assert allocate(hub, license_id, [*ids, 99]).status_code == 404
    allocate(hub, license_id, ids)
    assert hub.client.delete(f"/api/resources/{ids[0]}").status_code == 409
    expect(
        hub.client.post("/api/resources/release", json={"resource_ids": ids[:1]}), {"released": 1}
    )
    assert hub.client.delete(f"/api/resources/{ids[0]}").status_code == 200
    hub.client.delete(f"/api/admin/licences?licenceId={license_id}")
    left = {"identifier": "b", "status": "available", "allocated_at": None}
    expect(hub.client.get("/api/resources?status=available"), {"resources": [left]})
