import json

import jwt
import pytest

from core.hub.tenants.tables import User
from tests.support.back_office import PASSWORD, Office, refused_fields
from tests.support.harness import CLIENT_KEY

CUSTOMERS = "/api/billing/customers"


def log_in(hub, username, password):
    return hub.anonymous.post("/api/auth/token", json={"username": username, "password": password})


def refresh(hub, tokens):
    return hub.anonymous.post("/api/auth/refresh", json={"refresh_token": tokens["refresh_token"]})


def status_with(hub, token):
    return hub.anonymous.get(CUSTOMERS, headers={"Authorization": f"Bearer {token}"}).status_code


def test_commands_make_a_tenant_and_a_user_who_gets_tokens(hub, sipwrapper):
    assert sipwrapper(hub, "tenants", "create", "demo-alpha", "--currency", "eur").exit_code == 0
    made = sipwrapper(hub, "tenant-users", "create", "Admin@Example.com", "demo-alpha")
    password = made.output.strip()
    tokens = log_in(hub, "admin@example.com", password).json
    assert (tokens["token_type"], tokens["expires_in"]) == ("bearer", 3600)
    assert status_with(hub, tokens["access_token"]) == 200
    assert hub.rows(User)[0].password_hash.startswith("$argon2id$")
    listed = json.loads(sipwrapper(hub, "tenants", "list", "--json").output)
    assert listed[1] == {"id": "demo-alpha", "name": "demo-alpha", "currency": "EUR"}

    key = sipwrapper(hub, "tenant-users", "create-key", "admin@example.com").output.strip()
    assert status_with(hub, key) == 200
    sipwrapper(hub, "tenant-users", "password", "admin@example.com")
    assert status_with(hub, tokens["access_token"]) == 401
    assert log_in(hub, "admin@example.com", password).status_code == 401
    [user] = json.loads(sipwrapper(hub, "tenant-users", "list", "--json").output)
    sipwrapper(hub, "tenant-users", "revoke-key", "admin@example.com", *user["keys"])
    assert status_with(hub, key) == 401

    refused = sipwrapper(hub, "tenant-users", "create", "b@example.com", "nowhere")
    assert refused.exit_code == 1 and "no tenant 'nowhere'" in refused.output
    assert len(hub.rows(User)) == 1


def test_a_wrong_password_and_an_unknown_user_look_alike_and_are_limited(hub, office):
    hub.configure(SIPWRAPPER_OFFICE_LOGINS_PER_MINUTE=1000)
    wrong, unknown = log_in(hub, office.username, "nope"), log_in(hub, "x@y.example", PASSWORD)
    assert wrong.status_code == 401 and wrong.json == unknown.json
    assert len(hub.audit(action="login_failed")) == 2
    hub.configure(SIPWRAPPER_OFFICE_LOGINS_PER_MINUTE=1)
    assert 429 in {log_in(hub, office.username, PASSWORD).status_code for _ in range(3)}


def test_a_refresh_token_works_once_and_its_reuse_ends_the_login(hub, office):
    hub.travel(minutes=61)
    assert status_with(hub, office.tokens["access_token"]) == 401
    second = refresh(hub, office.tokens).json
    assert status_with(hub, second["access_token"]) == 200
    assert refresh(hub, office.tokens).status_code == 401
    assert status_with(hub, second["access_token"]) == refresh(hub, second).status_code == 401


def test_tokens_end_with_logout_age_and_the_user(hub, office):
    ending = {"refresh_token": office.tokens["refresh_token"]}
    assert hub.anonymous.post("/api/auth/logout", json=ending).status_code == 204
    office.get(CUSTOMERS, 401)
    office.log_in()
    hub.travel(days=31)
    assert "expired" in refresh(hub, office.tokens).json["error"]["message"]
    office.log_in()
    assert hub.client.delete(f"/api/office/users/{office.username}").status_code == 204
    office.get(CUSTOMERS, 401)


@pytest.mark.one_store
def test_only_our_own_access_token_is_one(hub, office):
    claims = jwt.decode(office.tokens["access_token"], options={"verify_signature": False})
    others = [jwt.encode(claims, "k" * 32), jwt.encode(claims, None, "none"), "eyJ.é.x"]
    for token in [office.tokens["refresh_token"], *others]:
        assert status_with(hub, token) == 401
    assert status_with(hub, CLIENT_KEY) == 403


def test_the_header_selects_among_the_callers_tenants(hub, office):
    beta = Office(hub, "beta")
    beta.customer(name="Of beta")
    in_beta = {"headers": {"X-Tenant-ID": "beta"}}
    unknown = office.call("GET", CUSTOMERS, 403, headers={"X-Tenant-ID": "nowhere"})
    assert office.call("GET", CUSTOMERS, 403, **in_beta) == unknown
    membership = f"/api/office/users/{office.username}/tenants/beta"
    assert len(hub.client.put(membership, json={"role": "viewer"}).json["memberships"]) == 2
    assert office.call("GET", CUSTOMERS, 200, **in_beta)["total"] == 1
    office.call("POST", CUSTOMERS, 403, {"name": "No"}, **in_beta)
    assert status_with(hub, office.tokens["access_token"]) == 400
    hub.client.delete(membership)
    office.call("GET", CUSTOMERS, 403, **in_beta)
    assert hub.client.get(CUSTOMERS, **in_beta).json["total"] == 1
    assert hub.client.get(CUSTOMERS).json["total"] == 0


@pytest.mark.one_store
def test_tokens_and_keys_have_their_own_rate_limits(hub, office):
    key = hub.client.post(f"/api/office/users/{office.username}/keys").json["key"]
    script = hub.client_with(key)
    assert office.client.get(CUSTOMERS).headers["X-RateLimit-Limit"] == "1000"
    assert script.get(CUSTOMERS).headers["X-RateLimit-Remaining"] == "99"
    hub.configure(SIPWRAPPER_OFFICE_TENANT_REQUESTS_PER_MINUTE=1)
    refused = next(it for _ in range(3) if (it := script.get(CUSTOMERS)).status_code == 429)
    assert refused.json["error"]["code"] == "RATE_LIMIT_EXCEEDED"
    assert "Retry-After" in refused.headers
    office.get(CUSTOMERS)


def test_customers_are_paged_sorted_searched_and_edited(office):
    ids = {name: office.customer(name=name, reference=name) for name in ("Cleo", "Ada", "Bob")}
    page = office.get(CUSTOMERS, sort="-name", skip=1, limit=1)
    assert [it["name"] for it in page.pop("results")] == ["Bob"]
    assert page == {"total": 3, "skip": 1, "limit": 1}
    assert office.get(CUSTOMERS, search="CLE")["results"][0]["id"] == ids["Cleo"]
    edited = office.call("PATCH", f"{CUSTOMERS}/{ids['Bob']}", 200, {"tier": "vip"})
    assert (edited["tier"], edited["name"], edited["tenant_id"]) == ("vip", "Bob", "demo-alpha")
    office.post(CUSTOMERS, 409, name="Again", reference="Bob")
    assert refused_fields(office.get(CUSTOMERS, 422, sort="email")) == ["sort"]
    two = office.post(CUSTOMERS, 422, name="Eve", email="a@b.example\nBcc: c@d.example")
    assert refused_fields(two) == ["email"]


@pytest.mark.one_store
def test_a_refused_password_is_not_echoed(hub):
    user = {"username": "a@b.example", "password": "too-short", "tenant_id": "default"}
    refused = hub.client.post("/api/office/users", json=user)
    assert refused_fields(refused.json) == ["password"]
    assert "too-short" not in refused.text
