import re

import pytest

from core.access import keys
from core.caller import Role
from tests.support.browser import SignedIn, form_token, text_of
from tests.support.harness import ADMIN_KEY, CLIENT_KEY
from webapp.blueprint import traits_of
from webapp.pages.frame import Pages

both = pytest.mark.parametrize("name", ["pbx", "hub"])


def page_routes(harness, method):
    app = harness.app
    for rule in app.url_map.iter_rules():
        is_page = isinstance(app.blueprints[rule.endpoint.partition(".")[0]], Pages)
        traits = traits_of(app.view_functions[rule.endpoint])
        if is_page and method in rule.methods and not traits.open:
            yield rule, re.sub(r"<[^>]+>", "1", rule.rule), traits


def sign_in(client, key, path="/admin/login"):
    token = form_token(client.get("/admin/login"))
    return client.post(path, data={"key": key, "form_token": token})


def is_signed_in(client):
    return client.get("/admin/jobs").status_code == 200


@both
def test_every_page_opens_and_shows_a_viewer_no_form_that_changes(start, name):
    harness = start(name)
    harness.tick()
    admin, viewer = SignedIn(harness), SignedIn(harness, harness.new_key())
    paths = [path for rule, path, _ in page_routes(harness, "GET") if not rule.arguments]
    paths.append(f"/admin/jobs/{admin_job(harness)}")
    harmless = {path for _, path, traits in page_routes(harness, "POST") if traits.changes is False}
    for path in paths:
        page = admin.get(path)
        assert page.status_code == 200, path
        assert "default-src 'none'" in page.headers["Content-Security-Policy"]
        assert not re.search(r"<style| style=|<script(?![^>]* src=)", page.text), path
        forms = re.findall(r'<form method="post" action="([^"?]+)', viewer.get(path).text)
        assert set(forms) <= harmless, path


def admin_job(harness):
    return harness.client.post("/api/v1/audit/export").json["id"]


@both
def test_a_signed_in_viewer_can_change_nothing(start, name):
    harness = start(name)
    viewer = SignedIn(harness, harness.new_key())
    changing = [path for _, path, it in page_routes(harness, "POST") if it.changes is not False]
    assert changing
    for path in changing:
        refused = viewer.post(path)
        assert (refused.status_code, "may only read" in refused.text) == (403, True), path


@both
def test_every_form_needs_its_own_browsers_token(start, name):
    harness = start(name)
    admin, other = SignedIn(harness), SignedIn(harness)
    for path in ["/admin/login", *(path for _, path, _ in page_routes(harness, "POST"))]:
        refused = admin.post(path, {"form_token": other.token, "key": ADMIN_KEY})
        assert (refused.status_code, "invalid_form_token" in refused.text) == (403, True), path


def test_a_form_without_a_token_or_from_another_origin_is_refused(pbx):
    admin = SignedIn(pbx)
    assert admin.client.post("/admin/audit/export").status_code == 403
    foreign = admin.post("/admin/audit/export", headers={"Sec-Fetch-Site": "same-site"})
    assert foreign.status_code == 403
    assert pbx.jobs("audit_export") == []


def test_the_cookie_is_new_after_sign_in_and_opens_only_the_pages(pbx):
    browser = pbx.client_with(None)
    browser.get("/admin/login")
    before = browser.get_cookie("sipwrapper_pbx").value
    assert not is_signed_in(browser)
    sign_in(browser, f" {ADMIN_KEY}\n")
    cookie = browser.get_cookie("sipwrapper_pbx")
    assert cookie.value != before
    assert (cookie.http_only, cookie.same_site, cookie.secure) == (True, "Lax", False)
    assert is_signed_in(browser)
    assert browser.get("/api/v1/audit").status_code == 401
    proxied = pbx.client_with(None).get("/admin/login", headers={"X-Forwarded-Proto": "https"})
    assert "Secure" in proxied.headers["Set-Cookie"]


def test_a_sign_in_ends_by_revocation_sign_out_and_age(pbx):
    revoked, leaving, staying = SignedIn(pbx, pbx.new_key()), SignedIn(pbx), SignedIn(pbx)
    assert is_signed_in(revoked.client)
    with pbx.service.unit() as unit:
        keys.revoke(unit, keys.all_keys(unit)[-1].id)
    assert not is_signed_in(revoked.client)
    kept = leaving.client.get_cookie("sipwrapper_pbx").value
    assert "You are signed out." in text_of(leaving.post("/admin/logout"))
    assert "You are signed out." not in text_of(leaving.get("/admin/login"))
    leaving.client.set_cookie("sipwrapper_pbx", kept)
    assert not is_signed_in(leaving.client)
    assert is_signed_in(staying.client)
    pbx.travel(hours=12)
    assert not is_signed_in(staying.client)


def test_wrong_keys_are_audited_and_throttled_but_a_right_one_passes(start):
    pbx = start("pbx", SIPWRAPPER_WRONG_KEYS_PER_MINUTE=2)
    browser = pbx.client_with(None)
    # The counter's minute may end once among these.
    answers = [sign_in(browser, "a-wrong-key") for _ in range(6)]
    assert answers[0].status_code == 401
    assert 429 in [each.status_code for each in answers]
    assert "a-wrong-key" not in answers[0].text
    assert len(pbx.audit(action="login_failed")) == 6
    assert sign_in(browser, ADMIN_KEY).status_code == 303


def test_a_client_key_cannot_sign_in(hub):
    browser = hub.client_with(None)
    assert "A client key cannot sign in" in text_of(sign_in(browser, CLIENT_KEY))
    assert not is_signed_in(browser)


def test_signing_in_counts_as_a_login_and_leaves_the_console_in(pbx):
    assert pbx.client.post("/api/v1/auth/login").status_code == 200
    SignedIn(pbx).post("/admin/logout")
    SignedIn(pbx, pbx.new_key("ada", Role.ADMIN))
    assert pbx.client.get("/api/v1/audit/stats").json["total_logins"] == 3
    assert pbx.client.post("/api/v1/auth/logout").status_code == 200


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [
        ("/admin/jobs%3Fstate=failed", "/admin/jobs?state=failed"),
        ("//other.example", "/admin/"),
        ("/%5Cother.example", "/admin/"),
        ("/%09/other.example", "/admin/"),
        ("https://other.example", "/admin/"),
    ],
)
def test_sign_in_leads_on_only_within_this_host(pbx, wanted, reached):
    assert sign_in(pbx.anonymous, ADMIN_KEY, f"/admin/login?next={wanted}").location == reached


def test_what_is_not_there_gets_a_page_that_says_so(pbx):
    admin = SignedIn(pbx)
    nowhere, no_job = admin.get("/admin/nowhere"), admin.post("/admin/jobs/1/retry")
    assert (nowhere.status_code, no_job.status_code) == (404, 404)
    assert "There is no page at this address." in text_of(nowhere)
    assert "Sign out" in text_of(nowhere)
    assert "There is no such job." in text_of(no_job)


@pytest.mark.parametrize(
    "query",
    ["from=soon", "from=2026-02-02&to=2026-01-01", "user=%00", "offset=-1", "from=0001-01-01"],
)
def test_a_faulty_filter_is_named_and_left_out(pbx, query):
    admin = SignedIn(pbx)
    admin.client.set_cookie("sipwrapper_zone", "Asia/Tokyo")
    page = admin.get(f"/admin/audit?{query}&export=%00&changed=1&path=2")
    assert 'role="alert"' in page.text
    assert "Signed in to the pages" in page.text
