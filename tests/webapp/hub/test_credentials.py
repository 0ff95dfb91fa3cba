import logging
import re

import jwt

from core.caller import Role
from tests.support.harness import ADMIN_KEY, CLIENT_KEY
from tests.support.license_server import SECOND, call, expect, licence, verify_guild

AF_KEY = re.compile(r"AF-\d{4}-[A-Z0-9]{32}")


def works(hub, api_key):
    return (
        hub.client_with(api_key)
        .post("/api/version/check", json={"current_version": "1"})
        .status_code
        == 200
    )


def test_rotation_ends_the_system_key_even_if_it_is_preset(hub, sipwrapper):
    own = hub.client.post("/api/admin/api-keys", json={"user": "acme", "role": "client"}).json
    first = expect(hub.client.post("/api/admin/api-keys/rotate"), {"api_key": AF_KEY})["api_key"]
    assert [works(hub, it) for it in (CLIENT_KEY, first, own["api_key"])] == [False, True, True]
    second = sipwrapper(hub, "licenses", "rotate-client-key").output.strip()
    assert [works(hub, it) for it in (CLIENT_KEY, first, second)] == [False, False, True]
    hub.client.delete(f"/api/admin/api-keys/{own['key']['id']}")
    assert not works(hub, own["api_key"])
    listed = hub.client.get("/api/admin/api-keys")
    assert [it["ending"] for it in listed.json["keys"] if not it["revoked_at"]] == [second[-4:]]
    assert listed.json["presets"] == [{"user": "admin", "role": "admin"}]
    assert second not in listed.text


def test_rotation_spares_a_preset_that_is_the_admin_code_too(hub):
    hub.configure(SIPWRAPPER_HUB_API_KEY=ADMIN_KEY)
    hub.client.post("/api/admin/api-keys/rotate")
    assert hub.client.get("/api/admin/api-keys").status_code == 200


def status_with(hub, token, path="/api/monitoring/live-stats", method="GET"):
    return hub.anonymous.open(
        path, method=method, headers={"Authorization": f"Bearer {token}"}
    ).status_code


def test_the_analytics_token_only_reads_analytics_and_only_for_an_hour(hub):
    token = expect(hub.client.get("/api/admin/license/auth-token"), {"expires_at": SECOND})["token"]
    assert status_with(hub, token) == status_with(hub, token, "/api/analytics/logs") == 200
    assert status_with(hub, token, "/api/monitoring/anomalies/1/resolve", "POST") == 403
    assert status_with(hub, token, "/api/admin/licences") == 401
    assert status_with(hub, token, "/api/admin/license/auth-token") == 401
    claims = jwt.decode(token, options={"verify_signature": False})
    assert status_with(hub, jwt.encode(claims, "test_jwt_secret" * 3)) == 401
    assert status_with(hub, jwt.encode(claims, None, "none")) == 401
    hub.travel(minutes=61)
    assert status_with(hub, token) == 401


def test_the_analytics_token_ends_with_its_key(hub):
    viewer = hub.client_with(hub.new_key(role=Role.VIEWER))
    token = viewer.get("/api/admin/license/auth-token").json["token"]
    assert status_with(hub, token) == 200
    hub.client.delete(
        f"/api/admin/api-keys/{hub.client.get('/api/admin/api-keys').json['keys'][0]['id']}"
    )
    assert status_with(hub, token) == 401


def test_no_credential_reaches_the_process_log_or_the_audit_log(hub, caplog):
    caplog.set_level(logging.DEBUG, "webapp")
    license_id, key = licence(hub, adminCode=ADMIN_KEY)
    call(hub, "activate", key)
    call(hub, "activate", key, "machine-2")
    verify_guild(hub, key)
    hub.client.put(f"/api/licenses/{key}", json={"status": "wrong"})
    hub.client.get(f"/api/license/info/{key}")
    renewed = hub.client.patch(f"/api/admin/licences/{license_id}/renew").json["licence"]
    token = hub.client.get("/api/admin/license/auth-token").json["token"]
    api_key = hub.client.post("/api/admin/api-keys/rotate").json["api_key"]
    logged = f"{[vars(it) for it in caplog.records]}{hub.client.get('/api/v1/audit').text}"
    assert "/api/license/info/" in logged and "Renewed license" in logged
    for secret in (key, renewed["new_licence_key"], token, api_key, ADMIN_KEY, CLIENT_KEY):
        assert secret not in logged
