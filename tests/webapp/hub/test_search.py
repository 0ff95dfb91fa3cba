from core.hub.customers import directory
from tests.support.license_server import call, expect, licence, update


def add_customer(hub, reference, name, email=""):
    with hub.service.unit() as unit:
        return directory.ensure(unit, reference, name, email).id


def test_customers_are_searched_a_page_at_a_time(hub):
    acme = add_customer(hub, "acme", "ACME Corp", "admin@acme.com")
    for number in range(21):
        add_customer(hub, f"m{number}", f"MÜLLER {number:02}")
    assert hub.client.get("/api/customers?q=Admin@&_type=query").json == {
        "results": [{"id": acme, "text": "ACME Corp - admin@acme.com"}],
        "pagination": {"more": False},
    }
    expect(
        hub.client.get("/api/customers?q=müller"),
        {"results": [dict] * 20, "pagination": {"more": True}},
    )
    expect(hub.client.get("/api/customers?q=müller&page=2"), {"results": [{"text": "MÜLLER 20"}]})
    expect(hub.client.get("/api/customers?q=%25"), {"results": []})


def test_a_customers_licenses_and_counts(hub):
    acme = add_customer(hub, "acme", "ACME Corp")
    licence(hub, status="suspended")
    licence(hub, tenantId="other")
    license_id, key = licence(hub, maxDevices=5, maxConnections=30)
    update(hub, license_id, expiresAt="2126-01-01")
    for machine in "abc":
        call(hub, "activate", key, machine)
    call(hub, "release", key, "c")
    shape = {"id": license_id, "license_key": key, "type": "subscription", "status": "active"}
    shape |= {"valid_until": "2126-01-01", "max_activations": 5, "current_activations": 2}
    expect(
        hub.client.get(f"/api/customer/{acme}/licenses"),
        {"licenses": [shape, {"status": "suspended"}]},
    )
    counts = {"total_licenses": 2, "active_licenses": 1, "total_activations": 2, "total_users": 30}
    assert hub.client.get(f"/api/customer/{acme}/quick-stats").json == counts
    assert hub.client.get("/api/customer/99/licenses").status_code == 404


def test_the_global_search_finds_customers_licenses_and_devices(hub):
    acme = add_customer(hub, "acme", "ACME Corp", "admin@acme.com")
    license_id, key = licence(hub)
    call(hub, "activate", key, machine_name="acme-desktop")
    customer = {"type": "customer", "id": acme, "title": "ACME Corp", "subtitle": "admin@acme.com"}
    customer["url"] = f"/customer/edit/{acme}"
    license = {"type": "license", "id": license_id, "title": key, "subtitle": "ACME Corp - Active"}
    license["url"] = f"/license/edit/{license_id}"
    device = {"type": "device", "title": "acme-desktop"}
    for query, results, total in (
        ("q=acme", [customer, license, device], 3),
        ("q=acme&limit=1", [customer], 3),
        ("q=acme&type=device", [device], 1),
        (f"q={key[2:12].lower()}", [license], 1),
        ("q=_", [], 0),
        ("", [], 0),
    ):
        expect(hub.client.get(f"/api/global-search?{query}"), {"results": results, "total": total})
