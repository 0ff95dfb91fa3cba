"""Addresses from NetBox. docs/subscribers.md says how to run these against a real one."""

import pytest

from core.hub.licenses.tables import License
from tests.support.back_office import PASSWORD
from tests.support.netbox import TOKEN, NetBox
from tests.support.wire import Wire

SERVICES = "/api/services/lifecycle"


@pytest.fixture
def netbox():
    made = NetBox()
    yield made
    made.close()


@pytest.fixture
def wire(hub, netbox):
    made = Wire(netbox.url)
    hub.configure(SIPWRAPPER_NETBOX_URL=made.url, SIPWRAPPER_NETBOX_TOKEN=TOKEN)
    yield made
    made.close()


def assign(office, **parent):
    body, headers = {"name": "far", **parent}, {"X-Tenant-ID": office.tenant}
    assert office.hub.client.post("/api/ip-pools", json=body, headers=headers).status_code == 201


def enrol(office, customer, name, status=201):
    return office.subscriber(customer, name, status, ip_pool_name="far")


def retries_pass(hub):
    for _ in range(6):
        hub.travel(minutes=6)
        hub.drain()


def test_an_address_is_taken_from_a_range_and_given_back(office, customer, netbox, wire):
    netbox.add("ip-addresses", address="10.100.0.1/24", description="Router")
    ends = {"start_address": "10.100.0.1/24", "end_address": "10.100.0.254/24"}
    assign(office, netbox_range_id=netbox.add("ip-ranges", **ends))
    made = enrol(office, customer, "john.doe@alpha.com")
    assert made["static_ipv4"] == "10.100.0.2"
    assert netbox.addresses["10.100.0.2/24"] == f"john.doe@alpha.com (subscriber {made['id']})"
    office.step(made["service_id"], "terminate")
    assert netbox.addresses == {"10.100.0.1/24": "Router"}


@pytest.mark.parametrize("times", [1, 2])
def test_a_retry_takes_no_second_address(hub, office, customer, netbox, wire, times):
    def lose_the_answer(forward):
        if not wire.paths[-1].endswith("available-ips/"):
            return forward()
        for _ in range(times):
            forward()
        return None

    assign(office, netbox_prefix_id=netbox.add("prefixes", prefix="10.101.0.0/24"))
    wire.fault = lose_the_answer
    pending = enrol(office, customer, "ada", 503)["error"]
    assert pending["code"] == "NETBOX_UNAVAILABLE"
    retries_pass(hub)
    result = office.get(pending["details"]["location"])["result"]
    assert office.get(f"/api/subscribers/{result['subscriber_id']}")["static_ipv4"] == "10.101.0.1"
    assert list(netbox.addresses) == ["10.101.0.1/24"]


def test_a_full_prefix_undoes_the_license_too(hub, office, customer, netbox, wire):
    assign(office, netbox_prefix_id=netbox.add("prefixes", prefix="10.102.0.0/30"))
    enrol(office, customer, "ada")
    enrol(office, customer, "bob")
    body = {"customer_id": customer, "service_type": "sip_wrapper", "service_name": "PBX"}
    body["service_config"] = {"username": "cleo", "password": PASSWORD, "ip_pool_name": "far"}
    assert office.post(f"{SERVICES}/provision", 409, **body)["error"]["code"] == "POOL_EXHAUSTED"
    hub.drain()
    [failed] = office.get(f"{SERVICES}/instances", status="failed")["results"]
    assert (failed["provisioning_status"], hub.rows(License)) == ("rolled_back", [])
    events = office.get(f"{SERVICES}/{failed['id']}/events")["events"]
    undone = [it["metadata"]["step"] for it in events if it["event_type"] == "step_undone"]
    assert (undone, len(netbox.addresses)) == (["license", "subscriber"], 2)


def test_an_address_that_was_never_heard_of_is_freed_later(hub, office, customer, netbox, wire):
    def break_down(forward):
        answer = forward()
        is_down = any(path.endswith("available-ips/") for path in wire.paths)
        return (200, {}, b"<html>Maintenance</html>") if is_down else answer

    assign(office, netbox_prefix_id=netbox.add("prefixes", prefix="10.103.0.0/24"))
    wire.fault = break_down
    enrol(office, customer, "ada", 503)
    retries_pass(hub)
    [failed] = office.get(f"{SERVICES}/instances")["results"]
    assert (failed["provisioning_status"], len(netbox.addresses)) == ("rolling_back", 1)
    wire.fault = None
    hub.travel(minutes=6)
    hub.drain()
    assert netbox.addresses == {}


@pytest.mark.one_store
def test_a_wrong_prefix_or_token_is_named(hub, office, customer, wire):
    assign(office, netbox_prefix_id=999_999)
    assert "no such prefix" in enrol(office, customer, "ada", 503)["error"]["message"]
    hub.configure(SIPWRAPPER_NETBOX_TOKEN="nbt_wrong.token")
    assert "403" in enrol(office, customer, "bob", 503)["error"]["message"]
