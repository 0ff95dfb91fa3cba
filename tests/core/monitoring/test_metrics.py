import pytest
from prometheus_client.parser import text_string_to_metric_families

from core.audit import export
from core.jobs import running
from core.jobs.queueing import enqueue
from core.pbx.apply import driving, reports
from tests.support.applying import NORTH, settle
from tests.support.harness import ADMIN_KEY
from tests.support.licensing import issue, link_to
from tests.support.stand_in_switch import StandInSwitch

DAY = 86_400


def scrape(harness):
    response = harness.client.get("/metrics")
    assert response.content_type.startswith("text/plain; version=")
    return {
        " ".join((sample.name.removeprefix("sipwrapper_"), *sample.labels.values())): sample.value
        for family in text_string_to_metric_families(response.text)
        for sample in family.samples
    }


@pytest.mark.one_store
def test_the_hubs_metrics_are_open_and_the_pbxs_need_a_key(pbx, hub):
    assert hub.anonymous.get("/metrics").status_code == 200
    assert pbx.anonymous.get("/metrics").status_code == 401
    bearer = {"Authorization": f"Bearer {ADMIN_KEY}"}
    assert pbx.anonymous.get("/metrics", headers=bearer).status_code == 200
    assert not any(name.startswith(("config", "connections")) for name in scrape(hub))


def test_depth_age_and_outcomes_follow_the_jobs(hub):
    for _ in range(2):
        hub.client.post("/api/v1/audit/export")
    hub.travel(days=1)
    waiting = scrape(hub)
    assert waiting["queue_depth exports"] == 2
    assert DAY <= waiting["queue_oldest_seconds exports"] < 2 * DAY
    frozen = hub.service.now() - hub.offset
    hub.service.now = lambda: frozen + hub.offset
    hub.run(export.EXPORT, unexpected="argument")
    assert scrape(hub)["queue_delayed exports"] == 1
    for _ in range(2):
        hub.travel(hours=1)
        hub.drain()
    ended = scrape(hub)
    assert (ended["queue_depth exports"], ended["queue_oldest_seconds exports"]) == (0, 0)
    assert ended["job_attempts_total audit_export succeeded"] == 2
    assert ended["job_attempts_total audit_export internal_error"] == 3
    assert ended["job_duration_seconds_count audit_export"] == 5
    assert ended["job_duration_seconds_sum audit_export"] > 0
    assert ended["jobs_failed audit_export"] == 1


def test_a_lost_worker_counts_as_a_failure(hub):
    with hub.service.unit() as unit:
        job = enqueue(unit, export.EXPORT, {"layout": {}, "filters": {}})
    running.claim(hub.service, export.EXPORT, job.id)
    assert scrape(hub)["queue_running exports"] == 1
    hub.travel(hours=1)
    hub.tick()
    after = scrape(hub)
    assert after["job_attempts_total audit_export worker_lost"] == 1
    assert after["audit_findings"] == 0


@pytest.mark.one_store
def test_grace_runs_down(start, hub):
    pbx = start("pbx", **link_to(hub))
    assert "license_grace_seconds" not in scrape(pbx)
    assert pbx.client.put("/api/v1/license", json={"license_key": issue(hub)}).status_code == 200
    pbx.travel(days=2, hours=12)
    assert 4 * DAY < scrape(pbx)["license_grace_seconds"] < 5 * DAY


@pytest.mark.one_store
def test_drift_shows(start, tmp_path, monkeypatch):
    monkeypatch.setattr(driving, "REGISTRATION_SECONDS", 0)
    monkeypatch.setattr(reports, "_SWITCH_SECONDS", 60)
    with StandInSwitch(tmp_path / "conf") as switch:
        pbx = start("pbx", SIPWRAPPER_ESL_URL=switch.url, SIPWRAPPER_FREESWITCH_DIR=switch.folder)
        switch.boot()
        settle(pbx, gateways=(NORTH,))
        assert scrape(pbx)["config_drift"] == 0
        switch.gateways.pop("north")
        drifted = scrape(pbx)
    assert drifted["config_drift"] == drifted["config_state drifted"] == drifted["switch_up"] == 1


@pytest.mark.one_store
def test_a_broken_source_or_broker_hides_no_other_metric(start, monkeypatch):
    pbx = start("pbx", SIPWRAPPER_REDIS_URL="")
    monkeypatch.setattr(reports, "status", lambda _: 1 / 0)
    values = scrape(pbx)
    assert (values["metrics_failed apply"], values["metrics_failed jobs"]) == (1, 0)
    assert (values["broker_up"], values["queue_depth exports"]) == (0, 0)
