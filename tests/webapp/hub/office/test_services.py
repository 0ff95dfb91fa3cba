import re

import pytest

from core.hub.licenses.tables import License
from core.hub.services import provisioning
from core.hub.subscribers import syncing
from tests.support.back_office import refused_fields
from tests.support.license_server import SECOND, call, expect

SERVICES = "/api/services/lifecycle"
USER = "990e8400-e29b-41d4-a716-446655440000"
LATER = {"headers": {"Prefer": "respond-async"}}


def events(office, service_id):
    return [it["event_type"] for it in office.get(f"{SERVICES}/{service_id}/events")["events"]]


def order(customer, **facts):
    return {"customer_id": customer, "service_type": "sip_wrapper", "service_name": "PBX", **facts}


def is_honoured(hub, service):
    return call(hub, "activate", service["license_key"]).status_code == 200


def test_the_documented_lifecycle(office, customer, heard):
    config = {
        "bandwidth_down_mbps": 100,
        "bandwidth_up_mbps": 50,
        "static_ip": "203.0.113.10",
        "vlan_id": 100,
    }
    named = {"service_type": "fiber_internet", "service_name": "Fiber Internet 100 Mbps"}
    given = {"customer_id": customer, "service_config": config, **named}
    extras = {
        "plan_id": "plan_fiber_100",
        "subscription_id": "sub_abc123",
        "installation_address": "123 Main St, Springfield, IL 62701",
        "installation_scheduled_date": "2025-10-21T09:00:00Z",
    }
    made = office.client.post(
        f"{SERVICES}/provision", json=given | extras | {"auto_activate": True}
    )
    shape = {
        "service_identifier": re.compile(r"SVC-\d{8}-001"),
        "tenant_id": "demo-alpha",
        "status": "active",
        "provisioning_status": "completed",
        "provisioned_at": SECOND,
        "activated_at": SECOND,
    }
    path = f"{SERVICES}/{expect(made, given | extras | shape, 201)['id']}"
    assert office.get(f"{SERVICES}/instances", status="active")["results"] == [made.json]

    body = {"reason": "Non-payment", "fraud_suspension": False, "suspended_by_user_id": USER}
    shape = {"status": "suspended", "suspended_at": SECOND, "suspension_reason": "Non-payment"}
    expect(office.client.post(f"{path}/suspend", json=body), shape)
    assert office.get(f"{SERVICES}/instances", status="active")["total"] == 0
    body = {"resumed_by_user_id": USER, "notes": "Payment received"}
    shape = {"status": "active", "suspended_at": None, "resumed_at": SECOND}
    expect(office.client.post(f"{path}/resume", json=body), shape)
    body = {"reason": "Cancelled", "terminated_by_user_id": USER}
    shape = {"status": "terminated", "terminated_at": SECOND, "termination_reason": "Cancelled"}
    expect(office.client.post(f"{path}/terminate", json=body), shape)

    told = [
        {"id": str, "event_type": "provision_started", "occurred_at": SECOND, "metadata": {}},
        {"event_type": "provision_completed", "metadata": {"duration_seconds": int}},
        {"event_type": "activation_completed"},
        {"event_type": "suspension_completed", "metadata": {"reason": "Non-payment"}},
        {"event_type": "resumption_completed", "metadata": {"user_id": USER}},
        {"event_type": "termination_completed", "actor": office.username},
    ]
    expect(office.client.get(f"{path}/events"), {"events": told})
    announced = {name for name, data in heard() if data["service_id"] == made.json["id"]}
    steps = ("provisioned", "activated", "suspended", "resumed", "terminated")
    assert announced == {f"service.{it}" for it in steps}


def test_an_unknown_service_has_the_documented_error(office):
    assert office.get(f"{SERVICES}/880e8400", 404)["error"] == {
        "code": "RESOURCE_NOT_FOUND",
        "message": "Service instance not found",
        "details": {"service_id": "880e8400"},
    }


def test_only_legal_steps_are_taken(office, customer):
    service_id = office.service(customer, auto_activate=False)["id"]
    for legal, illegal in [
        ("activate", ["suspend", "resume"]),
        ("suspend", ["activate", "resume"]),
        ("terminate", ["activate", "suspend"]),
        (None, ["activate", "suspend", "resume", "terminate"]),
    ]:
        before = events(office, service_id)
        for step in illegal:
            assert office.step(service_id, step, 409)["error"]["code"] == "ILLEGAL_TRANSITION"
        assert events(office, service_id) == before
        if legal:
            office.step(service_id, legal)


def test_a_license_follows_its_service(hub, office, customer):
    config = {"max_connections": "25", "duration_months": 6}
    service = office.service(customer, auto_activate=False, service_config=config)
    [license] = hub.rows(License)
    assert (license.max_connections, license.key) == (25, service["license_key"])
    assert license.expires_at is not None
    assert not is_honoured(hub, service)
    for step, honoured in [("activate", True), ("suspend", False), ("resume", True)]:
        office.step(service["id"], step)
        assert is_honoured(hub, service) == honoured, step
    removal = f"/api/admin/licences?licenceId={license.id}"
    assert hub.client.delete(removal).status_code == 409
    refusal = hub.client.post("/api/licenses/bulk-delete", json={"license_ids": [license.id]})
    assert f"••••{license.key[-4:]}. Terminate" in refusal.json["error"]["message"]
    office.step(service["id"], "terminate")
    assert not is_honoured(hub, service)
    assert hub.client.delete(removal).status_code == 200


def test_a_tenant_cannot_resume_a_license_that_the_staff_suspended(hub, office, customer):
    service = office.service(customer)
    hub.client.post(f"/api/license/{hub.rows(License)[0].id}/toggle")
    office.step(service["id"], "suspend")
    office.step(service["id"], "resume")
    assert not is_honoured(hub, service)


def test_an_order_can_be_polled_and_repeated(hub, office, customer):
    headers = {"Prefer": "respond-async", "Idempotency-Key": "order-1"}
    first, second = (
        office.client.post(f"{SERVICES}/provision", json=order(customer), headers=headers)
        for _ in range(2)
    )
    assert (first.status_code, first.json["id"]) == (202, second.json["id"])
    [waiting] = office.get(f"{SERVICES}/instances")["results"]
    assert (waiting["status"], waiting["provisioning_status"]) == ("provisioning", "in_progress")
    office.step(waiting["id"], "terminate", 409)
    assert office.get(first.location, wait=30)["result"]["service_id"] == waiting["id"]
    assert len(hub.rows(License)) == 1


class Killed(BaseException):
    pass


def test_provisioning_resumes_after_a_crash(hub, office, customer, monkeypatch):
    def die(*_):
        raise Killed

    office.pool()
    config = {"username": "ada", "password": "correct-horse"}
    office.call(
        "POST", f"{SERVICES}/provision", 202, order(customer, service_config=config), **LATER
    )
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(syncing, "push", die)
        hub.drain()
    [half] = office.get(f"{SERVICES}/instances")["results"]
    assert (half["status"], half["license_key"]) == ("provisioning", None)
    office.days_pass(0)
    assert office.status_of(half) == "active"
    assert len(hub.rows(License)) == 1
    assert events(office, half["id"]).count("step_completed") == 2
    assert "correct-horse" not in str([half, vars(hub.jobs(provisioning.PROVISION.name)[0])])


def test_a_cancelled_order_gives_back_its_address_and_name(hub, office, customer):
    office.pool("10.0.0.7/32")
    config = {"username": "ada", "password": "correct-horse"}
    body = order(customer, service_config=config)
    job = office.call("POST", f"{SERVICES}/provision", 202, body, **LATER)
    hub.client.post(f"/api/v1/jobs/{job['id']}/cancel")
    hub.client.post(f"/api/v1/jobs/{job['id']}/retry")
    hub.drain()
    [failed] = office.get(f"{SERVICES}/instances")["results"]
    assert (failed["status"], failed["provisioning_status"]) == ("failed", "rolled_back")
    assert hub.rows(License) == []
    assert office.subscriber(customer, "ada")["static_ipv4"] == "10.0.0.7"


@pytest.mark.one_store
@pytest.mark.parametrize(
    ("config", "field"),
    [
        ({"max_connections": 0}, "service_config.max_connections"),
        ({"username": "ada"}, "service_config.password"),
        ({"password": "left-in-clear"}, "service_config.username"),
        ({"notes": "x" * 20_000}, "service_config"),
    ],
)
def test_a_bad_configuration_is_refused_by_name(office, customer, config, field):
    refused = office.post(f"{SERVICES}/provision", 422, **order(customer, service_config=config))
    assert refused_fields(refused) == [field]
    assert office.get(f"{SERVICES}/instances")["total"] == 0
