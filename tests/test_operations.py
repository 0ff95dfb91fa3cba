"""What an operator sees of several real processes."""

import json
from contextlib import closing

import pytest

from core import startup
from core.access import keys
from core.discovery import ServiceName
from core.service import Service
from tests.support.waiting import until


def test_two_releases_at_once_set_up_one_installation(stores, processes, tmp_path):
    variables = {"DATABASE_URL": stores.blank(), "SIPWRAPPER_DATA_DIR": str(tmp_path / "data")}
    releases = [processes.start(variables, "migrate") for _ in range(2)]
    assert [release.popen.wait(200) for release in releases] == [0, 0]
    assert sum("admin key" in release.log for release in releases) == 1
    with closing(Service(ServiceName.PBX, variables)) as service:
        startup.require_ready(service)
        with service.reading() as unit:
            assert len(keys.all_keys(unit)) == 1


@pytest.mark.one_store
def test_logs_metrics_and_readiness_span_the_processes(environment_for, processes):
    variables = environment_for("hub")
    with closing(Service(ServiceName.HUB, variables)) as service:
        startup.prepare(service)
    worker = processes.start(variables, "worker")
    processes.start(variables, "clock")
    web, api = processes.web(variables)
    until(lambda: api.get("/api/v1/ready").ok, 120, 0.2)
    job = api.post("/api/v1/audit/export", headers={"X-Request-ID": "trace-9"}).json()

    def traced(process):
        lines = [line for line in process.log.split("\n")[:-1] if "trace-9" in line]
        return [line for line in map(json.loads, lines) if line["request_id"] == "trace-9"]

    until(lambda: any(it["message"] == "Job audit_export succeeded" for it in traced(worker)), 120)
    assert job["id"] in {line.get("job_id") for line in traced(worker)}
    assert "POST /api/v1/audit/export 202" in [line["message"] for line in traced(web)]
    counted = 'sipwrapper_job_attempts_total{kind="audit_export",outcome="succeeded"} 1.0'
    assert counted in api.get("/metrics").text
