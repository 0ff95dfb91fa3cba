import pytest
from playwright.sync_api import expect

from core import license_files
from core.hub.customers.tables import Customer
from core.hub.licenses.tables import License, Seat
from core.hub.monitoring import detection
from core.hub.monitoring.tables import Anomaly
from tests.support.browser import MARKUP
from tests.support.license_server import call, licence
from tests.support.page_steps import card, fill, follow, press, row, shows, unfold

pytestmark = pytest.mark.one_store


def test_a_newcomer_is_led_to_a_first_activation(hub, visit):
    page = visit(hub, "/")
    follow(page, "Add the first customer")
    fill(page, {"Name": MARKUP, "Email": "it@acme.example"})
    press(page, "Add the customer")
    expect(page.locator("h1")).to_have_text(MARKUP)
    fill(unfold(page, "Edit the customer"), {"Email": "", "Phone": "+43 1 234"})
    press(page, "Save")
    assert [(it.email, it.phone) for it in hub.rows(Customer)] == [("", "+43 1 234")]

    follow(page, "Overview")
    follow(page, "Issue the first license")
    follow(row(page, MARKUP), "Choose")
    fill(page, {"Connections": 25})
    press(page, "Issue")
    key = page.locator("#key").inner_text()
    assert call(hub, "activate", key, machine_name="front desk").status_code == 200
    follow(page, "Overview")
    expect(card(page, "Next steps")).to_have_count(0)

    follow(page, "Search")
    fill(page, {"Text": "FRONT"})
    press(page, "Search")
    follow(page, "front desk")
    expect(page.locator("#key")).to_have_text(key)


def test_a_license_is_edited_suspended_renewed_and_given_seats(hub, visit):
    license_id, key = licence(hub)
    call(hub, "activate", key)
    page = visit(hub, f"/admin/licenses/{license_id}", timezone_id="Pacific/Auckland")
    fill(unfold(page, "Edit the terms"), {"Seats": 2, "Last day": "2099-03-01"})
    press(page, "Save")
    assert str(hub.rows(License)[0].last_day) == "2099-03-01"
    press(page, "Suspend")
    assert call(hub, "verify", key).json["valid"] is False
    press(page, "Resume")
    assert call(hub, "verify", key).json["valid"] is True

    fill(unfold(page, "Register a device"), {"Hardware id": "spare", "Machine name": MARKUP})
    press(page, "Register")
    shows(card(page, "Seats"), "2 of 2 taken")
    press(row(page, MARKUP), "Free")
    assert [seat.active for seat in hub.rows(Seat)] == [True, False]

    unfold(page, "Renew with a new key")
    press(page, "Renew")
    shows(page, "2100-03-01")
    assert page.locator("#key").inner_text() == hub.rows(License)[0].key != key


def test_bulk_actions_touch_only_the_ticked_licenses(hub, visit):
    for name in ("one", "two", "three"):
        licence(hub, tenantId=name)
    page = visit(hub, "/admin/licenses")
    page.get_by_label("All on this page").check()
    row(page, "three").get_by_role("checkbox").uncheck()
    press(page, "Suspend")
    assert [it.status for it in hub.rows(License)] == ["suspended", "suspended", "active"]
    fill(page, {"Status": "suspended"})
    press(page, "Filter")
    row(page, "two").get_by_role("checkbox").check()
    press(page, "Resume")
    page.get_by_label("All on this page").check()
    press(page, "Delete")
    shows(page, "Deleted 1 license.")
    assert [it.client_name for it in hub.rows(License)] == ["two", "three"]


def test_an_offline_request_is_answered_with_a_file(hub, visit):
    _, key = licence(hub)
    asked = license_files.write_request(license_files.Request(key, "server-1", "pbx", "1", "n", 1))
    page = visit(hub, "/admin/licenses")
    follow(page, "Offline activation")
    file = {"name": "request.json", "mimeType": "application/json", "buffer": asked}
    page.get_by_label("Request file").set_input_files(file)
    with page.expect_download() as download:
        page.get_by_role("button", name="Sign and download").click()
    assert license_files.read_license(download.value.path().read_bytes())
    assert [seat.holder for seat in hub.rows(Seat)] == ["server-1"]


def test_resources_are_added_allocated_released_and_removed(hub, visit):
    license_id, _ = licence(hub)
    page = visit(hub, "/admin/resources")
    fill(page, {"Pool": "domain", "Resources": f"{MARKUP}\n\nb.example"})
    press(page, "Add")
    press(row(page, "b.example"), "Remove")
    page.goto(f"/admin/licenses/{license_id}")
    unfold(page, "Allocate from a pool")
    press(page, "Allocate")
    assert hub.client.get("/api/resources/stats").json["available"] == 0
    press(row(page, MARKUP), "Release")
    assert hub.client.get("/api/resources/stats").json["available"] == 1


def test_an_anomaly_leads_from_the_overview_to_its_resolution(hub, visit):
    _, key = licence(hub, tenantId=MARKUP)
    for number in range(13):
        call(hub, "activate", key, f"machine-{number}")
    hub.run(detection.DETECT)
    page = visit(hub, "/admin")
    page.get_by_role("link", name="Look into them").click()
    shows(card(page, "Anomalies"), MARKUP)
    fill(unfold(page, "Resolve"), {"Note": "A test rig"})
    press(page, "Mark as resolved")
    assert [(it.resolved_by, it.note) for it in hub.rows(Anomaly)] == [("admin", "A test rig")]
