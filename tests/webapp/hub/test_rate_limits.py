import time

import pytest

from adapters import counters
from core.caller import Role
from core.service import Service
from tests.support.harness import CLIENT_KEY
from tests.support.license_server import call, expect, licence, verify_guild
from tests.support.processes import Api

pytestmark = pytest.mark.one_store


@pytest.fixture
def long_windows(monkeypatch):
    """No window may end in the middle of a test, however slow the machine is."""
    hit = counters.hit
    monkeypatch.setattr(
        counters, "hit", lambda broker, name, seconds: hit(broker, name, seconds * 60)
    )


def test_the_defaults_are_the_stated_limits(hub):
    hub.configure(SIPWRAPPER_CLIENT_REQUESTS_PER_MINUTE="", SIPWRAPPER_ADMIN_REQUESTS_PER_MINUTE="")
    began = time.time()
    for response, limit in (
        (call(hub, "verify", "k"), 100),
        (call(hub, "heartbeat", "k"), 1),
        (hub.client.get("/api/licenses"), 1000),
    ):
        assert response.headers["X-RateLimit-Limit"] == str(limit)
        assert response.headers["X-RateLimit-Remaining"] == str(limit - 1)
        assert began < int(response.headers["X-RateLimit-Reset"]) <= time.time() + 61


def test_client_routes_share_a_limit_for_each_address(hub, long_windows):
    hub.configure(SIPWRAPPER_CLIENT_REQUESTS_PER_MINUTE=2)
    _, key = licence(hub)
    for _ in range(3):
        hub.client_with("wrong").post("/api/license/verify")
    assert call(hub, "activate", key).status_code == verify_guild(hub, key).status_code == 200
    refused = hub.anonymous.post("/api/v1/validate", json={})
    expect(refused, {"error": {"code": "RATE_LIMIT_EXCEEDED"}}, 429)
    assert int(refused.headers["Retry-After"]) > 0
    assert refused.headers["X-RateLimit-Remaining"] == "0"
    expect(verify_guild(hub, key), {"valid": False, "code": "rate_limit_exceeded"}, 429)
    assert call(hub, "verify", key, ip="192.0.2.1").status_code == 200
    assert hub.anonymous.get("/health").status_code == 200


def test_admin_routes_have_a_limit_for_each_credential(hub, long_windows):
    hub.configure(SIPWRAPPER_ADMIN_REQUESTS_PER_MINUTE=1)
    other = hub.client_with(hub.new_key(role=Role.ADMIN))
    statuses = [it.get("/api/admin/licences").status_code for it in (hub.client, hub.client, other)]
    assert statuses == [200, 429, 200]


def test_without_a_broker_verification_works_and_is_still_limited(start, tmp_path, long_windows):
    away = f"unix://{tmp_path}/none"
    hub = start("hub", SIPWRAPPER_REDIS_URL=away, SIPWRAPPER_CLIENT_REQUESTS_PER_MINUTE=2)
    _, key = licence(hub)
    call(hub, "activate", key)
    expect(call(hub, "verify", key), {"valid": True})
    assert call(hub, "verify", key).status_code == 429


def test_another_process_counts_on(start, processes):
    hub = start("hub", SIPWRAPPER_CLIENT_REQUESTS_PER_MINUTE=50)
    _, api = processes.web(hub.service.settings.environment)
    broker = Service(hub.service.name, hub.service.settings.environment).broker
    for _ in range(50):
        counters.hit(broker, "rate:client:127.0.0.1", 3600)
    try:
        assert Api(api.url, CLIENT_KEY).get("/api/version/latest").status_code == 429
    finally:
        broker.client.delete(broker.key("count:rate:client:127.0.0.1"))
        broker.close()


def test_a_window_ends_even_if_its_first_count_was_left_without_an_end(hub):
    broker = hub.service.broker
    broker.client.set(broker.key("count:left"), 7)
    assert counters.hit(broker, "left", 3600).hits == 8
    assert 0 < broker.client.ttl(broker.key("count:left")) <= 3600
