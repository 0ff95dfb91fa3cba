import pytest
from playwright.sync_api import expect

from tests.support import sample_hub
from tests.support.browser import MARKUP, SignedIn, text_of
from tests.support.license_server import licence
from tests.support.receiver import Receiver


@pytest.fixture
def full(hub):
    with Receiver() as receiver:
        sample_hub.fill(hub, MARKUP, receiver)
    return hub


def test_every_page_of_an_empty_hub_opens(hub):
    admin = SignedIn(hub)
    for path in sample_hub.addresses(hub):
        assert admin.get(path).status_code == (404 if "/1" in path else 200), path


@pytest.mark.one_store
def test_the_first_steps_name_every_setting_that_a_pbx_needs(hub):
    steps = text_of(SignedIn(hub).get("/admin/overview"))
    for setting in ("SIPWRAPPER_HUB_URL", "SIPWRAPPER_HUB_API_KEY", "SIPWRAPPER_HUB_PUBLIC_KEY"):
        assert setting in steps


def test_every_page_shows_markup_as_text_and_a_viewer_no_form(full):
    admin, viewer = SignedIn(full), SignedIn(full, full.new_key())
    paths = sample_hub.addresses(full)
    assert len(paths) > 20
    for path in paths:
        for reader in (admin, viewer):
            response = reader.get(path, query_string={"q": "img"} if "search" in path else None)
            assert response.status_code == 200, path
            assert MARKUP not in response.text, path
        assert response.text.count('method="post"') == 1, f"{path} has more than Sign out"


def test_each_address_of_the_global_search_leads_to_its_page(full):
    hits = full.client.get("/api/global-search?q=img").json["results"]
    admin = SignedIn(full)
    assert {hit["type"]: admin.get(hit["url"]).request.path for hit in hits} == {
        "customer": "/admin/customers/1",
        "license": "/admin/licenses/1",
        "device": "/admin/licenses/1",
    }


@pytest.mark.one_store
def test_a_refused_form_comes_back_with_its_cause(full):
    admin = SignedIn(full)
    for path, form, status, cause in [
        ("/admin/customers/1", {"name": " "}, 422, "Correct what is marked"),
        ("/admin/licenses", {"deed": "delete"}, 422, "Tick the licenses"),
        ("/admin/licenses/new/1", {"max_seats": "0"}, 422, "greater than or equal to 1"),
        ("/admin/licenses/1", {"last_day": "9999-01-01"}, 422, "9000-12-31"),
        ("/admin/licenses/1/resources", {"type": MARKUP, "count": 2}, 422, "only 1 left"),
        ("/admin/licenses/1/resources/2/release", {}, 404, "no longer has"),
        ("/admin/resources/1/remove", {}, 409, "allocated already"),
        ("/admin/offline", {}, 422, "Sign a request"),
        ("/admin/keys", {"user": "system", "role": "admin"}, 422, "not system"),
        ("/admin/webhooks/1", {"url": "ftp://127.0.0.1"}, 422, "Correct what is marked"),
        ("/leads/create", {"name": MARKUP.upper()}, 409, "exists already"),
        ("/leads/update/1", {"name": ""}, 422, "1 to 200 characters"),
        ("/leads/import", {}, 422, "header"),
    ]:
        response = admin.post(path, form)
        assert (response.status_code, cause in text_of(response)) == (status, True), path


@pytest.mark.one_store
def test_saving_a_license_unchanged_changes_nothing(hub):
    license_id, key = licence(hub)
    last_day = hub.client.get(f"/api/license/info/{key}").json["license"]["valid_until"][:10]
    SignedIn(hub).post(f"/admin/licenses/{license_id}", {"last_day": last_day, "version": ""})
    assert hub.audit(category="license", action="update") == []


@pytest.mark.one_store
def test_another_sites_link_starts_no_export(hub):
    SignedIn(hub).get("/leads/export", headers={"Sec-Fetch-Site": "cross-site"})
    assert hub.jobs("lead_export") == []


@pytest.mark.one_store
def test_a_low_window_shows_the_whole_menu_or_at_least_the_current_page(hub, visit):
    page = visit(hub, "/admin/audit", viewport={"width": 1280, "height": 620})
    menu = page.get_by_role("navigation", name="Pages")
    for name in ("Overview", "Audit log"):
        expect(menu.get_by_role("link", name=name)).to_be_in_viewport()
    page.set_viewport_size({"width": 1280, "height": 400})
    page.goto("/admin/audit")
    expect(menu.get_by_role("link", name="Audit log")).to_be_in_viewport()
