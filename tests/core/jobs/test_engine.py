from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import fakeredis
import pytest

from adapters.broker import Broker, WakeUp
from core.exports.tables import Chunk
from core.jobs import control, periodic, running, upkeep
from core.jobs.queueing import enqueue
from core.jobs.tables import Job
from tests.support.trial_jobs import WORK, effects, work


def put(pbx, unique=None, **arguments):
    with pbx.service.unit() as unit:
        return enqueue(unit, WORK, arguments, unique=unique).id


def row(pbx, job_id):
    return pbx.rows(Job, Job.id == job_id)[0]


def claim(pbx, job_id):
    return running.claim(pbx.service, WORK, job_id)


def woken(pbx):
    broker = pbx.service.broker
    queue = broker.key(f"queue:{WORK.queue}")
    return [member.split()[1] for member, _ in broker.client.zpopmin(queue, 1000)]


def test_a_job_exists_only_if_its_transaction_commits(pbx):
    with pytest.raises(ZeroDivisionError), pbx.service.unit() as unit:
        enqueue(unit, WORK)
        raise ZeroDivisionError
    assert pbx.jobs(WORK.name) == woken(pbx) == []
    with pbx.service.unit() as unit:
        job = enqueue(unit, WORK)
        assert woken(pbx) == []
    assert woken(pbx) == [job.id]


def test_of_many_deliveries_one_runs(pbx):
    job_id = put(pbx, name="a")
    with ThreadPoolExecutor(8) as pool:
        [run] = filter(None, pool.map(lambda _: claim(pbx, job_id), range(8)))
    running.perform(run, work)
    assert claim(pbx, job_id) is None
    assert (effects(pbx), row(pbx, job_id).attempts) == (["a"], 1)


def test_a_worker_that_lost_its_lease_writes_nothing(pbx):
    job_id = put(pbx, name="a")
    paused = claim(pbx, job_id)
    pbx.travel(minutes=1)
    assert len(upkeep.rescue(pbx.service)) == 1
    successor = claim(pbx, job_id)
    running.perform(paused, work)
    assert (effects(pbx), row(pbx, job_id).state) == ([], "running")
    running.perform(successor, work)
    assert (effects(pbx), row(pbx, job_id).result) == (["a"], {"attempt": 2})


def test_a_renewed_lease_is_not_rescued(pbx):
    pbx.configure(SIPWRAPPER_JOB_LEASE_SECONDS=600)
    run = claim(pbx, put(pbx))
    for _ in range(3):
        pbx.travel(seconds=400)
        assert upkeep.rescue(pbx.service) == []
        running.renew(pbx.service, [run])


def test_a_job_that_keeps_killing_its_worker_ends_as_failed(pbx):
    job_id = put(pbx)
    while claim(pbx, job_id):
        pbx.travel(minutes=1)
        upkeep.rescue(pbx.service)
    job = row(pbx, job_id)
    assert (job.state, job.attempts, job.error["code"]) == ("failed", 3, "worker_lost")


@pytest.mark.parametrize(
    ("fail", "attempts", "code"),
    [("for good", 1, "error"), ("for now", 3, "unavailable"), ("by a bug", 3, "internal_error")],
)
def test_only_a_temporary_failure_is_tried_again_after_a_pause(pbx, fail, attempts, code):
    job_id = put(pbx, fail=fail)
    assert (pbx.drain(), pbx.drain()) == (1, 0)
    for _ in range(4):
        pbx.travel(minutes=10)
        pbx.drain()
    job = row(pbx, job_id)
    assert (job.state, job.attempts, job.error["code"]) == ("failed", attempts, code)
    assert len(job.history) == attempts


def test_equal_waiting_jobs_merge_even_when_enqueued_at_once(pbx):
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(lambda _: put(pbx, "key"), range(16)))) == 1


def test_a_job_waits_for_the_running_one_with_its_key(pbx):
    first = claim(pbx, put(pbx, "key"))
    second = put(pbx, "key")
    assert second != first.job_id
    assert claim(pbx, second) is None
    woken(pbx)
    running.perform(first, work)
    assert woken(pbx) == [second]
    assert claim(pbx, second)


def test_the_clock_sends_what_the_broker_lost(pbx):
    job_id = put(pbx)
    woken(pbx)
    upkeep.send_due(pbx.service)
    upkeep.send_due(pbx.service)
    assert woken(pbx) == [job_id]


def test_many_clocks_run_a_slot_once_and_missed_slots_once(pbx):
    def tick_everywhere():
        schedules = [periodic.Schedule(WORK, timedelta(days=1))]
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda _: periodic.enqueue_due(pbx.service, schedules), range(4)))
        return pbx.drain()

    pbx.travel(hours=12 - pbx.service.now().hour)
    assert (tick_everywhere(), tick_everywhere()) == (1, 0)
    pbx.travel(days=5)
    assert (tick_everywhere(), tick_everywhere()) == (1, 0)


def test_a_running_job_stops_at_its_checkpoint_when_cancelled(pbx):
    run = claim(pbx, put(pbx))
    run.progress(1, 10)
    with pbx.service.unit() as unit:
        control.cancel(unit, run.job_id)
    running.perform(run, lambda run: run.progress(2, 10) or work(run))
    assert (row(pbx, run.job_id).state, effects(pbx)) == ("cancelled", [])


def test_old_jobs_go_with_their_files(pbx):
    job_id = pbx.client.post("/api/v1/audit/export").json["id"]
    pbx.drain()
    pbx.travel(days=6)
    pbx.run(upkeep.CLEAN_UP)
    assert pbx.rows(Chunk)
    pbx.travel(days=2)
    pbx.run(upkeep.CLEAN_UP)
    assert pbx.rows(Chunk) == pbx.rows(Job, Job.id == job_id) == []


def test_a_queue_hands_out_the_longest_due_first():
    broker = Broker("redis://127.0.0.1:1", "tests")
    broker.client = fakeredis.FakeRedis(decode_responses=True)
    broker.send([WakeUp("q", "kind", "late", 2), WakeUp("q", "kind", "early", 1)])
    assert [broker.take("q").job_id for _ in range(2)] == ["early", "late"]
