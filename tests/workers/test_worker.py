"""Real workers and clocks, on a real broker, meet real faults."""

import os
import signal
from pathlib import Path

import pytest

from core import startup
from core.discovery import ServiceName
from core.jobs.queueing import enqueue
from core.jobs.tables import Job
from core.service import Service
from tests.support.harness import Harness
from tests.support.trial_jobs import SLOW, WORK, effects
from tests.support.valkey_server import ValkeyServer
from tests.support.waiting import until


class Site:
    rows, audit = Harness.rows, Harness.audit

    def __init__(self, variables, processes):
        self.variables, self.processes = variables, processes
        self.service = Service(ServiceName.PBX, variables)
        startup.prepare(self.service)

    def start(self, role, **variables):
        module = "tests.support.trial_jobs"
        return self.processes.start({**self.variables, **variables}, role, module=module)

    def put(self, kind=WORK, **arguments):
        with self.service.unit() as unit:
            return enqueue(unit, kind, arguments).id

    def job(self, job_id):
        return self.rows(Job, Job.id == job_id)[0]

    def ending(self, job_id):
        until(lambda: self.job(job_id).state.ended, 120)
        return self.job(job_id)


@pytest.fixture
def broker():
    server = ValkeyServer()
    yield server
    server.close()


@pytest.fixture
def site(environment_for, processes, broker):
    made = Site(environment_for("pbx", SIPWRAPPER_REDIS_URL=broker.url), processes)
    yield made
    made.service.close()


def pid_at(gate, attempt):
    file = Path(f"{gate}.{attempt}")
    return int(until(lambda: file.exists() and file.read_text(), 120))


def test_a_job_ends_once_after_its_worker_was_killed_or_paused(site, tmp_path):
    site.start("clock")
    workers = [site.start("worker", SIPWRAPPER_JOB_LEASE_SECONDS=3) for _ in range(2)]
    gate = tmp_path / "gate"
    job_id = site.put(name="once", gate=str(gate))
    os.kill(pid_at(gate, 1), signal.SIGKILL)
    paused = pid_at(gate, 2)
    site.start("worker", SIPWRAPPER_JOB_LEASE_SECONDS=60).wait_for("Serving")
    # Paused inside a transaction, it would hold SQLite's lock; holding that lock rules it out.
    with site.service.unit():
        os.kill(paused, signal.SIGSTOP)
    pid_at(gate, 3)
    gate.touch()
    assert site.ending(job_id).result == {"attempt": 3}
    os.kill(paused, signal.SIGCONT)
    next(it for it in workers if it.pid == paused).wait_for("was given to another worker")
    assert effects(site) == ["once"]


def test_jobs_end_once_after_the_broker_was_emptied_or_down(site, broker):
    jobs = [site.put(name="emptied")]
    broker.client.flushall()
    broker.stop()
    jobs.append(site.put(name="down at enqueue"))
    site.start("clock")
    site.start("worker").wait_for("Serving")
    broker.start()
    assert [site.ending(job_id).state for job_id in jobs] == ["succeeded"] * 2
    broker.stop()
    jobs.append(site.put(name="down under a running worker"))
    broker.start()
    assert site.ending(jobs[-1]).state == "succeeded"
    assert sorted(effects(site)) == ["down at enqueue", "down under a running worker", "emptied"]


def test_slow_work_delays_no_other_queue_and_sigterm_hands_it_back(site, tmp_path):
    gates = [tmp_path / name for name in ("finishes", "is handed back")]
    slow = [site.put(SLOW, name=gate.name, gate=str(gate)) for gate in gates]
    worker = site.start("worker", SIPWRAPPER_SHUTDOWN_SECONDS=3, SIPWRAPPER_JOB_LEASE_SECONDS=60)
    for gate in gates:
        pid_at(gate, 1)
    assert site.ending(site.put(name="quick")).state == "succeeded"
    worker.popen.terminate()
    gates[0].touch()
    assert worker.popen.wait(60) == 0
    finished, handed_back = map(site.job, slow)
    assert (finished.state, handed_back.state, handed_back.crashes) == ("succeeded", "queued", 0)
