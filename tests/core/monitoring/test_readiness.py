import pytest

from core.jobs.kinds import Queue
from core.jobs.presence import Presence


def problems(harness):
    response = harness.anonymous.get("/api/v1/ready")
    assert response.status_code == (503 if "problems" in response.json else 200)
    return response.json.get("problems", [])


def test_it_notices_missing_workers_queues_and_clocks(hub):
    frozen = hub.service.now()
    hub.service.now = lambda: frozen + hub.offset
    assert problems(hub) == ["no_worker", "no_clock"]
    Presence(hub.service, "clock", [Queue.BACKGROUND, Queue.DELIVERIES]).show()
    Presence(hub.service, "worker", [Queue.BACKGROUND]).show()
    assert problems(hub) == ["unserved_queue"]
    assert hub.anonymous.get("/api/v1/ready").json["detail"] == "No worker serves: deliveries."
    Presence(hub.service, "worker", [Queue.DELIVERIES, Queue.LOOKUPS]).show()
    assert problems(hub) == []
    hub.client.post("/api/v1/audit/export")
    assert problems(hub) == ["unserved_queue"]
    hub.travel(seconds=31)
    assert problems(hub) == ["no_worker", "no_clock"]


@pytest.mark.one_store
def test_it_notices_a_missing_broker(start):
    assert "no_broker" in problems(start("pbx", SIPWRAPPER_REDIS_URL=""))
