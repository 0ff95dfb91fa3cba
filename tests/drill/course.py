"""The course of a drill: each fault in turn under load, then calm, then the checks."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from random import Random

from core.jobs import control
from core.jobs.tables import Job, State
from tests.drill import checks, faults
from tests.drill.load import Load
from tests.drill.process import TICK
from tests.drill.site import Site
from tests.support.processes import Api
from tests.support.waiting import until

_CLIENTS = 4


@dataclass(frozen=True)
class Report:
    """`recoveries` has the seconds from each fault's end until work went on as before."""

    violations: list
    recoveries: list
    outcomes: Counter
    rescued: int


def run(folder, store, *, jobs, seed, rounds, fault_seconds, lease_seconds):
    random, recoveries = Random(seed), []
    with Site() as site, ThreadPoolExecutor(_CLIENTS) as clients:
        site.open(folder, store, lease_seconds)
        load, planned = Load(site), faults.for_site(site) * rounds
        random.shuffle(planned)
        for fault in planned:
            share = range(-(-jobs // len(planned)))
            asked = [clients.submit(load.ask_for_a_job, Random(random.random())) for _ in share]
            asked[len(asked) // 3].result()
            with fault(site, random):
                time.sleep(fault_seconds)
            recoveries.append((fault.__name__, _recovery(site, load)))
            for each in asked:
                each.result()
        with Api(site.urls[0]) as api:
            until(lambda: _is_calm(site, api), 200, 0.5)
            violations = [found for check in checks.ALL for found in check(site, load, api)]
        ours = [job for job in site.rows(Job) if job.id in load.accepted]
        outcomes = Counter((job.kind, job.error["code"] if job.error else "ok") for job in ours)
        rescued = sum(job.crashes > 0 for job in site.rows(Job))
        return Report(violations, recoveries, outcomes, rescued)


def _recovery(site, load):
    """Until a new job is done, and every attempt that the fault interrupted has moved on."""
    began = time.monotonic()

    def attempts():
        running = site.patiently(lambda: site.rows(Job, Job.state == State.RUNNING))
        return {(job.id, job.attempts) for job in running}

    interrupted, probe = attempts(), load.probe()
    until(lambda: not interrupted & attempts(), 200, 0.2)
    until(lambda: site.patiently(lambda: site.rows(Job, Job.id == probe))[0].state.ended, 200, 0.1)
    return time.monotonic() - began


def _is_calm(site, api):
    """Jobs that pause between attempts are told to go now, as an operator would."""
    unfinished = site.rows(Job, Job.state.in_([State.QUEUED, State.RUNNING]))
    for job in unfinished:
        if job.error:
            with suppress(control.WrongJobState), site.service.unit() as unit:
                control.retry(unit, job.id)
    if any(job.kind != TICK.name for job in unfinished):
        return False
    return api.get("/api/v1/config/status").json()["state"] != "pending"
