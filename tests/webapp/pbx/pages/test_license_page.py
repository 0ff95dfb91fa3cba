import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import MARKUP, SignedIn, text_of
from tests.support.license_server import licence, update
from tests.support.licensing import issue, link_to
from tests.support.wire import Wire

pytestmark = pytest.mark.one_store


@pytest.fixture
def wire(hub):
    wire = Wire(hub.url)
    yield wire
    wire.close()


@pytest.fixture
def pbx(start, hub, wire):
    return start("pbx", SIPWRAPPER_TRIAL="off", **link_to(hub, wire.url))


def test_a_license_is_activated_checked_and_removed(pbx, hub, wire, visit):
    visit.allow(400, 503)
    key = issue(hub, clientName=MARKUP, maxConnections=25)
    page = visit(pbx, "/admin/licenses")
    field = page.get_by_label("License key")
    field.fill(f'">{MARKUP}')
    field.press("Enter")
    expect(field).to_have_accessible_description(re.compile("This is not a license key"))
    expect(field).to_have_value(f'">{MARKUP}')
    expect(field).to_be_focused()
    expect(page).to_have_url("/admin/licenses")
    expect(page.get_by_label("Key to request")).to_have_value("")
    field.fill(key)
    field.press("Enter")
    row = page.get_by_role("row").filter(has_text=key)
    expect(row).to_contain_text(MARKUP)
    expect(page.get_by_role("group", name="Connections")).to_contain_text("0 of 25")
    wire.fault = lambda _: (401, {}, b"")
    page.get_by_role("button", name="Check with the hub").click()
    expect(page.get_by_role("alert")).to_be_visible()
    expect(row).to_contain_text("In grace")
    expect(page.get_by_role("group", name="Grace left")).to_contain_text("7 days")
    row.get_by_role("button", name="Remove").click()
    expect(page.get_by_role("status")).to_have_text("The license is removed.")
    assert pbx.client.get("/api/v1/license").json["licenses"] == []


def test_a_check_shows_that_the_hub_has_suspended_a_license(pbx, hub):
    license_id, key = licence(hub)
    admin = SignedIn(pbx)
    admin.post("/admin/licenses/activate", {"license_key": key})
    assert update(hub, license_id, status="suspended").status_code == 200
    assert "The license is suspended." in text_of(admin.post("/admin/licenses/refresh"))


def test_a_license_is_activated_by_files(pbx, hub, wire, visit):
    visit.allow(422)
    key = issue(hub)
    page = visit(pbx, "/admin/licenses")

    def install(data):
        file = {"name": "license.json", "mimeType": "application/json", "buffer": data}
        page.get_by_label("License file").set_input_files(file)
        page.get_by_role("button", name="Install").click()

    page.get_by_label("Key to request").fill(key)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the request").click()
    request = download.value.path().read_bytes()
    install(request)
    expect(page.get_by_label("License file")).to_have_attribute("aria-invalid", "true")
    install(hub.client.post("/api/license/activate-offline", data=request).data)
    expect(page.get_by_role("row").filter(has_text=key)).to_contain_text("Paid, by file")
    assert wire.paths == []
