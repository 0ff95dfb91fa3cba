import pytest

from core.hub.licenses import upkeep
from core.hub.monitoring import detection
from core.hub.monitoring.tables import Anomaly
from core.version import VERSION
from tests.support.license_server import SECOND, call, expect, licence, update, verify_guild
from tests.support.receiver import Receiver


@pytest.fixture
def events(hub):
    """The data of the events of one name that a webhook received."""
    hub.configure(SIPWRAPPER_WEBHOOK_ALLOWED_NETWORKS="127.0.0.0/8")

    def named(name):
        hub.drain()
        return [it.json["data"] for it in receiver.received if it.json["event"] == name]

    with Receiver() as receiver:
        expect(hub.client.post("/api/admin/webhooks", json={"url": receiver.url}), {}, 201)
        yield named


def detect(hub):
    hub.run(detection.DETECT)
    return sorted(anomaly.kind for anomaly in hub.rows(Anomaly) if not anomaly.resolved_at)


def resolve_all(hub):
    for anomaly in hub.client.get("/api/monitoring/anomalies?resolved=false").json["anomalies"]:
        resolved = hub.client.post(
            f"/api/monitoring/anomalies/{anomaly['id']}/resolve", json={"note": "ok"}
        )
        expect(resolved, {"resolved_at": SECOND, "resolved_by": "admin", "note": "ok"})


def test_status_and_health_need_no_key(hub):
    status = {"status": "ok", "service": "V2 License Server", "timestamp": SECOND}
    expect(hub.anonymous.get("/"), status)
    expect(hub.anonymous.get("/", headers={"Accept": "*/*"}), status)
    expect(hub.anonymous.get("/health"), {"status": "healthy", "timestamp": SECOND})
    expect(hub.anonymous.get("/api/health"), {"status": "ok"})
    expect(hub.anonymous.get("/version"), {"version": VERSION})
    browser = hub.anonymous.get("/", headers={"Accept": "text/html,*/*;q=0.8"})
    assert (browser.status_code, browser.location) == (302, "/admin")


def test_ordinary_use_is_no_anomaly(hub):
    (_, large), (_, bot), (_, moved) = licence(hub, maxDevices=12), licence(hub), licence(hub)
    for number in range(12):
        call(hub, "activate", large, f"machine-{number}")
    for _ in range(4):
        verify_guild(hub, bot)
        hub.client.post(f"/api/licenses/{bot}/deactivate", json={"discordServerId": "guild-1"})
    call(hub, "activate", moved)
    call(hub, "release", moved)
    call(hub, "activate", moved, "machine-2")
    assert detect(hub) == []


def test_a_run_of_refused_activations_is_reported_once_by_the_clock(hub, events):
    license_id, key = licence(hub)
    for number in range(6):
        call(hub, "activate", key, f"machine-{number}")
    call(hub, "verify", key, "machine-0")
    metrics = {"active_licenses": 1, "total_activations": 1, "active_sessions": 1}
    expect(hub.client.get("/api/monitoring/live-stats"), {"metrics": metrics, "alerts": []})
    hub.tick()
    assert detect(hub) == ["unusual_activation_pattern"]
    [event] = events("license.suspicious_activity")
    assert (event["license_id"], event["type"]) == (license_id, "unusual_activation_pattern")
    alert = {"type": "warning", "message": event["message"], "timestamp": SECOND}
    expect(hub.client.get("/api/monitoring/live-stats"), {"timestamp": SECOND, "alerts": [alert]})
    resolve_all(hub)
    assert detect(hub) == []
    hub.travel(hours=2)
    for number in range(1, 7):
        call(hub, "activate", key, f"machine-{number}")
    assert detect(hub) == ["unusual_activation_pattern"]
    by_type = {"unusual_activation_pattern": 2, "excessive_heartbeats": 0, "license_hopping": 0}
    tally = {"total_anomalies": 2, "unresolved": 1, "by_type": by_type}
    assert hub.client.get("/api/monitoring/anomaly-stats").json == tally


def test_throttled_heartbeats_count_as_excessive(hub):
    hub.configure(SIPWRAPPER_ANOMALY_HEARTBEATS=4)
    _, key = licence(hub)
    call(hub, "activate", key)
    for _ in range(3):
        call(hub, "heartbeat", key)
    expect(hub.client.get("/api/monitoring/live-stats"), {"metrics": {"heartbeats_per_minute": 3}})
    assert detect(hub) == []
    call(hub, "heartbeat", key)
    assert detect(hub) == ["excessive_heartbeats"]


def test_a_license_passed_back_and_forth_is_hopping(hub):
    _, key = licence(hub)
    for machine in "abab":
        assert detect(hub) == []
        call(hub, "activate", key, machine)
        call(hub, "release", key, machine)
        hub.travel(hours=3)
    assert detect(hub) == ["license_hopping"]


def test_a_copied_installation_is_hopping_again_if_it_goes_on(hub):
    _, key = licence(hub)
    call(hub, "activate", key, sequence=1)
    for sequence, serial in ((2, 1), (3, 2), (4, 1)):
        call(hub, "verify", key, sequence=sequence, serial=serial)
    assert detect(hub) == ["license_hopping"]
    resolve_all(hub)
    assert detect(hub) == []
    hub.travel(minutes=1)
    call(hub, "verify", key, sequence=5, serial=1)
    assert detect(hub) == ["license_hopping"]


def test_new_seats_and_crossed_thresholds_are_announced(hub, events):
    license_id, key = licence(hub, maxDevices=5)
    seat_ids = [call(hub, "activate", key, it).json["activation"]["id"] for it in "aabcde"]
    activated = events("license.activated")
    assert len(activated) == 5
    assert {
        "license_id": license_id,
        "activation_id": f"act_{seat_ids[0]}",
        "customer_id": 1,
    } in activated
    crossed = [(it["threshold_percent"], it["used"]) for it in events("license.usage_threshold")]
    assert sorted(crossed) == [(80, 4), (100, 5)]


def test_each_expiry_is_announced_once(hub, events):
    license_id, _ = licence(hub, durationMonths=1)
    update(hub, licence(hub)[0], expiresAt=None)

    def announced():
        return hub.run(upkeep.ANNOUNCE_EXPIRIES).result["announced"]

    assert announced() == 0
    hub.travel(days=40)
    assert [announced(), announced()] == [1, 0]
    hub.client.patch(f"/api/admin/licences/{license_id}/renew")
    assert announced() == 0
    hub.travel(days=400)
    hub.tick()
    assert [it["license_id"] for it in events("license.expired")] == [license_id] * 2
