"""Subscribers against FreeRADIUS and its schema."""

import pytest

from core.hub.licenses.tables import License
from core.hub.subscribers import accounting, syncing
from tests.support.back_office import PASSWORD
from tests.support.freeradius import FreeRadius, RadiusDatabase, needs_freeradius
from tests.support.license_server import SECOND, expect

pytestmark = needs_freeradius

JOHN, SUBSCRIBERS = "john.doe@alpha.com", "/api/subscribers"


@pytest.fixture
def database(stores, office):
    made = RadiusDatabase(stores.blank())
    office.hub.configure(SIPWRAPPER_RADIUS_DATABASE_URL=made.url)
    office.pool(reserved=14)
    return made


@pytest.fixture
def server(processes, tmp_path_factory, database):
    return FreeRadius(processes, tmp_path_factory.mktemp("raddb"), database)


def used(office):
    office.hub.run(accounting.COLLECT)
    records = office.get("/api/billing/usage/records", sort="created_at")["results"]
    return [(it["quantity"], it["total_amount"]) for it in records]


def test_radtest_gets_the_address_and_bandwidth_until_suspension(
    office, customer, database, server
):
    given = {
        "username": JOHN,
        "customer_id": customer,
        "service_type": "fiber_internet",
        "status": "active",
        "bandwidth_profile": {"download_mbps": 100, "upload_mbps": 50},
    }
    more = {"password": PASSWORD, "allocate_ip": True, "ip_pool_name": "residential_pool_1"}
    shape = {"static_ipv4": "10.100.0.15", "radius_created": True, "created_at": SECOND}
    made = expect(office.client.post(SUBSCRIBERS, json=given | more), given | shape, 201)
    assert database.rows("radcheck") == [(JOHN, "Cleartext-Password", ":=", PASSWORD)]

    answer = server.radtest(JOHN, PASSWORD)
    assert answer.startswith("Access-Accept")
    assert "Framed-IP-Address = 10.100.0.15" in answer
    assert "WISPr-Bandwidth-Max-Down = 100000000" in answer
    assert "WISPr-Bandwidth-Max-Up = 50000000" in answer
    assert server.radtest(JOHN, "another-password").startswith("Access-Reject")

    assert office.step(made["service_id"], "suspend")["synced"] is True
    assert server.radtest(JOHN, PASSWORD).startswith("Access-Reject")
    office.step(made["service_id"], "resume")
    odd = "%{User-Name}';--=41,#$x`"
    changes = {"password": odd, "bandwidth_profile": {"download_mbps": 4294}}
    office.call("PATCH", f"{SUBSCRIBERS}/{made['id']}", 200, changes)
    assert server.radtest(JOHN, PASSWORD).startswith("Access-Reject")
    assert "WISPr-Bandwidth-Max-Down = 4294000000" in server.radtest(JOHN, odd)

    office.step(made["service_id"], "terminate")
    assert server.radtest(JOHN, odd).startswith("Access-Reject")
    assert database.rows("radcheck") == database.rows("radreply") == []


def test_running_totals_become_usage_and_nothing_counts_twice(office, customer, server):
    made = office.subscriber(customer, price_per_gb=0.10)
    server.account("Start", JOHN, "one")
    assert used(office) == []
    server.account("Interim-Update", JOHN, "one", 1_000_000_000, 500_000_000)
    assert used(office) == used(office) == [(1.5, 15)]
    office.step(made["service_id"], "terminate")
    server.account("Stop", JOHN, "one", 5_368_709_120, 1_073_741_824)
    server.account("Stop", "stranger", "two", 1, 1)
    assert used(office) == used(office) == [(1.5, 15), (4.942450944, 49)]
    assert office.get("/api/billing/usage/pending", customer_id=customer)["total_amount"] == 64


def test_a_session_is_its_own_subscribers_when_a_name_is_used_again(hub, office, database):
    def session(name, octets):
        database.run(
            "INSERT INTO radacct (acctsessionid, acctuniqueid, username, nasipaddress,"
            " acctstarttime, acctinputoctets) VALUES (%s, %s, %s, '127.0.0.1', %s, %s)",
            *(name, name, JOHN, hub.service.now(), octets),
        )
        hub.travel(minutes=5)

    before, after = office.customer(), office.customer()
    session("before anyone", 9_000_000_000)
    first = office.subscriber(before)
    session("first", 1_000_000_000)
    office.step(first["service_id"], "terminate")
    office.subscriber(after)
    session("second", 2_000_000_000)
    used(office)
    records = office.get("/api/billing/usage/records")["results"]
    assert sorted((it["quantity"], it["customer_id"]) for it in records) == [
        (1, before),
        (2, after),
    ]


def test_a_suspension_outlasts_an_outage_and_says_so(hub, office, customer, database):
    made = office.subscriber(customer)
    database.run("ALTER TABLE radcheck RENAME TO away")
    suspended = office.step(made["service_id"], "suspend")
    assert (suspended["status"], suspended["synced"]) == ("suspended", False)
    database.run("ALTER TABLE away RENAME TO radcheck")
    hub.travel(minutes=1)
    hub.drain()
    assert (JOHN, "Auth-Type", ":=", "Reject") in database.rows("radcheck")
    assert office.get(f"{SUBSCRIBERS}/{made['id']}")["synced"] is True


def test_someone_elses_user_is_left_alone_and_every_step_is_undone(hub, office, customer, database):
    database.run("INSERT INTO radcheck VALUES (99, %s, 'Cleartext-Password', ':=', 'theirs')", JOHN)
    body = {"customer_id": customer, "service_type": "sip_wrapper", "service_name": "PBX"}
    body["service_config"] = {"username": JOHN, "password": PASSWORD}
    refused = office.post("/api/services/lifecycle/provision", 409, **body)
    assert refused["error"]["code"] == "USERNAME_TAKEN"
    hub.drain()
    assert database.rows("radcheck") == [(JOHN, "Cleartext-Password", ":=", "theirs")]
    assert (hub.rows(License), office.get("/api/ip-pools")["results"][0]["in_use"]) == ([], 0)


def test_edited_rows_are_mended_and_the_operators_own_are_kept(hub, office, customer, database):
    office.subscriber(customer, status="pending")
    office.subscriber(customer, "untouched")
    database.run("INSERT INTO radreply VALUES (99, %s, 'Session-Timeout', ':=', '60')", JOHN)
    whole = database.rows("radcheck"), database.rows("radreply")
    database.run("DELETE FROM radcheck WHERE attribute = 'Auth-Type'")
    assert hub.run(syncing.COMPARE).result["differing"] == 1
    assert (database.rows("radcheck"), database.rows("radreply")) == whole
    assert hub.run(syncing.COMPARE).result["differing"] == 0
