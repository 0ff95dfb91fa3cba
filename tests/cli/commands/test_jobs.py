import json

import pytest


@pytest.fixture
def job_id(hub):
    return hub.client.post("/api/v1/audit/export").json["id"]


def test_list_and_show_give_what_the_api_gives(hub, job_id, sipwrapper):
    listed = sipwrapper(hub, "jobs", "list", "--kind", "audit_export", "--json")
    assert json.loads(listed.stdout) == hub.client.get("/api/v1/jobs?kind=audit_export").json
    shown = sipwrapper(hub, "jobs", "show", job_id, "--json")
    assert json.loads(shown.stdout) == hub.client.get(f"/api/v1/jobs/{job_id}").json
    table = sipwrapper(hub, "jobs", "list", "--state", "queued").stdout
    assert [job_id, "audit_export", "queued"] in [line.split()[:3] for line in table.splitlines()]
    assert sipwrapper(hub, "jobs", "list", "--state", "failed").stdout == "No job matches.\n"


def test_a_cancelled_job_can_be_retried(hub, job_id, sipwrapper):
    assert "is cancelled" in sipwrapper(hub, "jobs", "cancel", job_id).stdout
    assert "job_cancelled" in sipwrapper(hub, "jobs", "show", job_id).stdout
    assert (
        json.loads(sipwrapper(hub, "jobs", "retry", job_id, "--json").stdout)["state"] == "queued"
    )
    hub.drain()
    refused = sipwrapper(hub, "jobs", "cancel", job_id)
    assert (refused.exit_code, refused.stderr) == (1, "Error: The job has already succeeded.\n")


def test_an_unknown_job_is_an_error(hub, sipwrapper):
    result = sipwrapper(hub, "jobs", "show", "nothing")
    assert (result.exit_code, "no such job" in result.stderr) == (1, True)
