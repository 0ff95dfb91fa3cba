from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.back_office import PASSWORD, Office, refused_fields

SUBSCRIBERS, POOLS = "/api/subscribers", "/api/ip-pools"


def test_without_radius_a_subscriber_gets_an_address_and_says_that_it_has_no_rows(office, customer):
    assert refused_fields(office.subscriber(customer, "ada", 422)) == ["ip_pool_name"]
    assert office.subscriber(customer, "bob", allocate_ip=False)["static_ipv4"] is None
    assert office.pool(reserved=1)["size"] == 253
    made = office.subscriber(customer, "ada")
    assert (made["static_ipv4"], made["radius_created"]) == ("10.100.0.2", False)
    assert PASSWORD not in str(made)


def test_termination_frees_the_address_and_the_name(office, customer):
    pool = office.pool("10.0.0.0/29", reserved=3)
    made = [office.subscriber(customer, name) for name in ("ada", "bob", "cleo")]
    assert [it["static_ipv4"] for it in made] == ["10.0.0.4", "10.0.0.5", "10.0.0.6"]
    assert office.subscriber(customer, "dan", 409)["error"]["code"] == "POOL_EXHAUSTED"
    gone = office.call("DELETE", f"{SUBSCRIBERS}/{made[1]['id']}", 200)
    assert (gone["status"], gone["static_ipv4"], gone["synced"]) == ("terminated", None, True)
    assert office.status_of({"id": gone["service_id"]}) == "terminated"
    office.call("PATCH", f"{SUBSCRIBERS}/{gone['id']}", 409, {"password": "a-new-password"})
    assert office.subscriber(customer, "ADA", 409)["error"]["code"] == "USERNAME_TAKEN"
    assert office.subscriber(customer, "bob")["static_ipv4"] == "10.0.0.5"
    assert office.get(f"{POOLS}/{pool['id']}")["in_use"] == 3
    office.call("DELETE", f"{POOLS}/{pool['id']}", 409)


def test_parallel_orders_never_share_an_address(hub, office):
    office.pool("10.0.0.0/29")
    headers = office.client.usual | {"Prefer": "respond-async"}

    def order(customer):
        body = {"customer_id": customer, "username": customer, "password": PASSWORD}
        return hub.client_with(None).post(SUBSCRIBERS, json=body, headers=headers).status_code

    with ThreadPoolExecutor(8) as pool:
        statuses = sorted(pool.map(order, [office.customer() for _ in range(8)]))
    assert statuses == [202] * 6 + [409] * 2
    assert len({it["static_ipv4"] for it in office.get(SUBSCRIBERS)["results"]}) == 6


def test_a_service_can_ask_for_a_fixed_address(office, customer):
    office.pool()
    config = {"username": "ada", "password": PASSWORD, "static_ip": "10.100.0.9", "vlan_id": 7}
    service = office.service(customer, service_type="fiber_internet", service_config=config)
    assert "password" not in service["service_config"]
    assert office.get(f"{SUBSCRIBERS}/{service['subscriber_id']}")["static_ipv4"] == "10.100.0.9"
    assert office.subscriber(customer, "bob")["static_ipv4"] == "10.100.0.1"
    for address, status in {"10.100.0.9": 409, "10.100.0.255": 422}.items():
        body = {"customer_id": customer, "service_type": "x", "service_name": "x"}
        body["service_config"] = config | {"username": "cleo", "static_ip": address}
        office.post("/api/services/lifecycle/provision", status, **body)


@pytest.mark.one_store
def test_bad_pools_are_refused_and_tenants_may_reuse_a_network(hub, office):
    office.pool()
    Office(hub, "beta").pool()
    office.post(POOLS, 409, name="second", cidr="10.100.0.128/25")
    for bad in ({"cidr": "10.0.0.1/24"}, {"cidr": "fd00::/64"}, {}):
        assert refused_fields(office.post(POOLS, 422, name="second", **bad)) == ["cidr"]
    office.post(POOLS, 403, name="second", netbox_prefix_id=1)
    unset = hub.client.post(POOLS, json={"name": "second", "netbox_prefix_id": 1})
    assert "SIPWRAPPER_NETBOX_URL" in unset.json["error"]["message"]


@pytest.mark.one_store
def test_text_that_freeradius_would_change_is_refused(office, customer):
    for username in ("a b", "o'brien", "a..b", "a@b", "zoë", "a@b.c@d.e"):
        assert refused_fields(office.subscriber(customer, username, 422)) == ["username"]
    for password in ("`%{sql:SELECT 1}`", '"in quotes"', "back\\slash", "two\nlines", "short"):
        refused = office.subscriber(customer, "ada", 422, password=password)
        assert refused_fields(refused) == ["password"]
