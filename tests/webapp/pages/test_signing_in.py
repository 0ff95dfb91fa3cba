import re

import pytest
from playwright.sync_api import expect

from core.access import keys
from tests.support.browser import MARKUP
from tests.support.harness import ADMIN_KEY

pytestmark = pytest.mark.one_store


def sign_in(page, key):
    expect(page.get_by_label("API key")).to_be_focused()
    page.keyboard.insert_text(key)
    page.keyboard.press("Enter")


def test_a_newcomer_signs_in_to_both_services_and_out_of_one(pbx, hub, visit):
    visit.allow(401)
    page = visit(pbx, "/", key=None)
    expect(page.get_by_role("region", name="New here?")).to_contain_text("pbx admin key")
    sign_in(page, "a-wrong-key")
    expect(page.get_by_role("alert")).to_have_text("Invalid API key")
    sign_in(page, ADMIN_KEY)
    expect(page.get_by_role("region", name="Next steps")).to_be_visible()
    page.goto(f"{hub.url}/admin/jobs")
    sign_in(page, hub.new_key(MARKUP))
    expect(page).to_have_title("Jobs · SIP Wrapper hub")
    expect(page.locator(".reader")).to_contain_text(MARKUP)
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("status")).to_have_text("You are signed out.")
    page.goto("/admin")
    expect(page).to_have_title("Overview · SIP Wrapper pbx")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()


def test_an_open_page_goes_to_the_login_when_its_key_is_revoked(pbx, visit):
    page = visit(pbx, "/admin/jobs", key=pbx.new_key())
    with pbx.service.unit() as unit:
        keys.revoke(unit, keys.all_keys(unit)[-1].id)
    expect(page).to_have_url(re.compile(r"/admin/login\?next=/admin/jobs$"))
