from concurrent.futures import ThreadPoolExecutor, as_completed

from core.jobs.queueing import enqueue
from tests.support.harness import ADMIN_KEY
from tests.support.trial_jobs import WORK

FIELDS = {"id", "kind", "state", "progress", "attempts", "result", "error"}
TIMES = {"created_at", "started_at", "finished_at"}


def put(pbx, **arguments):
    with pbx.service.unit() as unit:
        return f"/api/v1/jobs/{enqueue(unit, WORK, arguments).id}"


def test_jobs_are_listed_by_state_and_kind_without_their_arguments(pbx):
    put(pbx, name="private")
    put(pbx, fail="for good")
    pbx.drain()
    listed = pbx.client.get(f"/api/v1/jobs?kind={WORK.name}&limit=1")
    assert (listed.json["total"], len(listed.json["jobs"])) == (2, 1)
    assert "private" not in pbx.client.get("/api/v1/jobs").text
    [failed] = pbx.client.get("/api/v1/jobs?state=failed").json["jobs"]
    assert set(failed) >= FIELDS | TIMES
    assert failed["error"] == {"code": "error", "message": "No luck."}
    assert pbx.client.get("/api/v1/jobs?state=done").status_code == 422
    assert pbx.client.get("/api/v1/jobs?limit=1001").status_code == 422
    assert pbx.client.get("/api/v1/jobs/nothing").json["code"] == "job_not_found"


def test_a_long_poll_returns_when_the_job_ends_or_time_is_up(pbx):
    job = put(pbx)
    pbx.works_while_waiting = False
    assert pbx.client.get(f"{job}?wait=0.05").json["state"] == "queued"
    pbx.works_while_waiting = True
    assert pbx.client.get(f"{job}?wait=60").json["state"] == "succeeded"


def test_a_cancelled_job_can_be_retried_and_a_finished_one_cannot(pbx):
    job = put(pbx)
    assert pbx.client.post(f"{job}/cancel").json["state"] == "cancelled"
    pbx.drain()
    assert pbx.client.post(f"{job}/retry").json["state"] == "queued"
    pbx.drain()
    assert pbx.client.get(job).json["attempts"] == 1
    for action in ("cancel", "retry"):
        assert pbx.client.post(f"{job}/{action}").json["code"] == "wrong_job_state"
    assert len(pbx.audit(success=False)) == 2


def test_requests_with_one_idempotency_key_share_one_job(pbx):
    def export(key):
        client = pbx.client_with(key)
        return client.post("/api/v1/audit/export", headers={"Idempotency-Key": "k"}).json["id"]

    with ThreadPoolExecutor(8) as pool:
        [job_id] = set(pool.map(export, [ADMIN_KEY] * 8))
    assert len(pbx.audit(action="export")) == 1
    assert export(pbx.new_key()) != job_id


def test_waiting_requests_leave_threads_for_others(pbx):
    pbx.configure(SIPWRAPPER_WEB_THREADS=4)
    pbx.works_while_waiting = False
    job = put(pbx)

    def poll():
        return pbx.client_with(ADMIN_KEY).get(f"{job}?wait=60").json["state"]

    with ThreadPoolExecutor(4) as pool:
        polls = as_completed([pool.submit(poll) for _ in range(4)])
        turned_away = next(polls).result()
        pbx.drain()
        assert [turned_away, *(each.result() for each in polls)] == ["queued"] + ["succeeded"] * 3
