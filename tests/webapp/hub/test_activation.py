from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from core import leases
from core.hub.licenses.tables import Seat
from tests.support.harness import CLIENT_KEY
from tests.support.licensing import issue, link_to


def call(hub, action, key, machine="machine-1", ip="127.0.0.1", **more):
    claim = {"license_key": key, "hardware_hash": machine, **more}
    return hub.client_with(CLIENT_KEY, ip=ip).post(f"/api/license/{action}", json=claim)


def lease_of(hub, response):
    return leases.verified(response.json["lease"], link_to(hub, "-")["SIPWRAPPER_HUB_PUBLIC_KEY"])


@pytest.mark.parametrize(
    ("tier", "connections", "days"), [("paid", 10, 365), ("nfr", 2, 365), ("trial", 2, 14)]
)
def test_the_lease_carries_the_terms_of_the_tier(hub, tier, connections, days):
    key = issue(hub, tier=tier)
    lease = lease_of(hub, call(hub, "activate", key, nonce="n-1"))
    assert (lease.license_key, lease.server_id, lease.nonce) == (key, "machine-1", "n-1")
    assert (lease.tier, lease.connections, lease.refusal) == (tier, connections, None)
    assert abs((lease.expires - lease.issued_at.date()).days - days) <= 1


def test_twenty_machines_racing_for_one_seat_give_one_activation(hub):
    key = issue(hub)
    with ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(lambda n: call(hub, "activate", key, f"machine-{n}"), range(20)))
    assert sorted(answer.status_code for answer in answers) == [200] + [409] * 19
    assert len(hub.rows(Seat)) == 1


def test_activating_again_keeps_the_one_seat(hub):
    key = issue(hub)
    first, second = (call(hub, "activate", key).json["activation"] for _ in range(2))
    assert first["id"] == second["id"]
    assert len(hub.audit(action="license_activate")) == 1


def test_a_refusal_is_signed_and_audited(hub):
    key = issue(hub)
    call(hub, "activate", key)
    refused = call(hub, "activate", key, "machine-2")
    assert refused.json["error"]["code"] == "INVALID_LICENSE"
    assert lease_of(hub, refused).refusal == "bound_elsewhere"
    [entry] = hub.audit(success=False)
    assert key not in entry.details


def test_verifying_takes_no_seat(hub):
    key = issue(hub)
    assert call(hub, "verify", key).json["reason"] == "not_activated"
    call(hub, "activate", key)
    verified = call(hub, "verify", key, ip="192.0.2.9").json
    assert (verified["valid"], verified["license"]["max_users"]) == (True, 10)
    assert date.fromisoformat(verified["license"]["valid_until"])
    assert hub.rows(Seat)[0].ip == "192.0.2.9"


def test_a_released_seat_is_free_for_another_machine(hub):
    key = issue(hub)
    call(hub, "activate", key)
    assert call(hub, "release", key, "machine-2").json["released"] is False
    assert call(hub, "release", key).json["released"] is True
    assert call(hub, "activate", key, "machine-2").status_code == 200
    assert call(hub, "verify", key).json["reason"] == "bound_elsewhere"


def test_a_client_key_cannot_manage(hub):
    client = hub.client_with(CLIENT_KEY)
    assert client.post("/api/admin/licences", json={"tenantId": "x"}).status_code == 403
    assert client.get("/api/v1/audit").status_code == 403
