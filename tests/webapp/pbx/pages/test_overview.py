from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from core.audit import log as audit
from core.audit import statistics
from core.audit.log import Action, Category
from core.caller import Caller
from core.jobs.presence import Presence
from tests.support.applying import ALICE, NORTH, settle
from tests.support.browser import MARKUP, SignedIn, text_of

# By then the trial is over.
YEAR = datetime.now(UTC).year + 2
NOON = datetime(YEAR, 5, 20, 12, tzinfo=UTC)


def attempt(pbx, action, at, user="ada"):
    with pbx.service.unit(Caller(user, "192.0.2.1")) as unit:
        unit.now = at
        audit.record(unit, Category.AUTH, action, "", success=action is not Action.LOGIN_FAILED)


@pytest.mark.one_store
def test_the_overview_shows_licenses_health_and_logins(live, switch, visit):
    live.configure(SIPWRAPPER_STATUS_TIMEOUT_SECONDS=30)
    live.service.now = lambda: NOON
    Presence(live.service, "worker").show()
    attempt(live, Action.LOGIN_FORCE, NOON.replace(day=19))
    attempt(live, Action.LOGIN, NOON.replace(minute=1), MARKUP)
    for _ in range(6):
        attempt(live, Action.LOGIN_FAILED, NOON)
    page = visit(live)
    expect(page.get_by_role("group", name="Connections")).to_contain_text("0 of 0")
    expect(page.get_by_role("group", name="Logins today").locator("strong")).to_have_text("2")
    expect(page.get_by_role("group", name="Failed attempts")).to_contain_class("bad")
    expect(page.get_by_role("group", name="Last login")).to_contain_text(f"{MARKUP} from 192.0.2.1")
    expect(page.get_by_label(f"{YEAR}-05-19: 1 login, 0 failed").locator("rect")).to_have_count(1)
    expect(page.get_by_label(f"{YEAR}-05-20: 2 logins, 6 failed").locator("rect")).to_have_count(2)
    health = page.get_by_role("region", name="Health").locator("dd")
    expect(health).to_contain_text(["Connected", "In sync", "1 running", "Not running"])
    switch.shut_down()
    page.reload()
    expect(health.first).to_contain_text("Unreachable")


@pytest.mark.one_store
def test_no_page_is_wider_than_a_phone_and_the_dark_is_dark(pbx, visit):
    settle(pbx, users=(ALICE,), gateways=(NORTH,))
    phone = {"viewport": {"width": 360, "height": 700}, "color_scheme": "dark"}
    page = visit(pbx, key=pbx.new_key("w" * 64, "admin"), **phone)
    paths = page.locator("nav a").evaluate_all("all => all.map(it => it.pathname)")
    assert len(paths) >= 6
    for path in [*paths, "/admin/config/generations/1"]:
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, path
    expect(page.locator("body")).to_have_css("background-color", "rgb(14, 18, 26)")


def test_a_day_of_logins_is_the_readers_own(pbx):
    pbx.service.now = lambda: NOON
    attempt(pbx, Action.LOGIN, datetime(YEAR, 5, 19, 15, tzinfo=UTC))
    attempt(pbx, Action.LOGIN_FAILED, datetime(YEAR, 5, 19, 14, 59, 59, tzinfo=UTC))
    with pbx.service.reading() as unit:
        for zone, counts in ((UTC, [(1, 1), (0, 0)]), (ZoneInfo("Asia/Tokyo"), [(0, 1), (1, 0)])):
            assert [(it.logins, it.failed) for it in statistics.by_day(unit, 2, zone)] == counts


def test_next_steps_are_ticked_off(pbx):
    admin = SignedIn(pbx)
    assert "Set up a phone line Add an extension" in text_of(admin.get("/admin"))
    pbx.client.post("/api/v1/extensions", json={"extension": "101"})
    pbx.client.post("/api/v1/gateways", json={"name": "north", "host": "127.0.0.30"})
    pbx.client.post("/api/v1/routes/inbound", json={"gateway": "north", "extension": "101"})
    overview = text_of(admin.get("/admin"))
    assert "Set up a phone line Done." in overview
    assert "Connections 1 of" in overview
