"""What has to be true afterwards. Each check yields what is not."""

import csv
import hashlib
import io
from collections import Counter

from core.hub.licenses.tables import License, Seat
from core.jobs.tables import Job
from tests.drill.process import TICK, TICK_SECONDS
from tests.drill.site import LIMIT
from tests.support.trial_jobs import WORK, effects


def no_job_is_lost(site, load, _api):
    jobs = {job.id: job for job in site.rows(Job)}
    for job_id in load.accepted:
        if job_id not in jobs or not jobs[job_id].state.ended:
            yield f"job {job_id} is lost"
    for job in jobs.values():
        if "internal_error" in {entry["code"] for entry in job.history}:
            yield f"a {job.kind} job met a bug: {job.history}"
    yield from load.server_errors


def no_effect_is_doubled(site, _load, _api):
    ended = [job for job in site.jobs(TICK.name) + site.jobs(WORK.name) if job.state.ended]
    counted = Counter(effects(site))
    for job in ended:
        if (times := counted[job.arguments.get("name", job.id)]) != (job.state == "succeeded"):
            yield f"job {job.id} has {job.state} with {times} effects"
    names = Counter(job.arguments["name"] for job in site.jobs(WORK.name))
    yield from (f"a request made {times} jobs" for times in names.values() if times > 1)
    activations = [job for job in site.jobs("license_activate") if job.state == "succeeded"]
    if len(activations) != len(site.audit(action="license_activate", success=True)):
        yield "the activations and their audit entries differ in number"


def every_slot_runs_once(site, _load, _api):
    slots = [int(job.created_at.timestamp()) // TICK_SECONDS for job in site.jobs(TICK.name)]
    if len(set(slots)) != len(slots) or len(slots) < 2:
        yield f"the schedule ran in the slots {slots}"


def no_export_is_partial(site, load, api):
    for job in site.jobs("audit_export"):
        response = api.get(f"/api/v1/jobs/{job.id}/download")
        if job.id not in load.accepted:
            yield f"export {job.id} was made twice for one request"
        elif job.state != "succeeded":
            if response.status_code != 404:
                yield f"export {job.id} has {job.state}, but offers a file"
        elif hashlib.sha256(response.content).hexdigest() != job.result["sha256"]:
            yield f"export {job.id} is not whole"
        elif len(_rows(response)) != job.result["rows"]:
            yield f"export {job.id} lacks rows"


def _rows(response):
    if "json" in response.headers["Content-Type"]:
        return response.json()
    return list(csv.DictReader(io.StringIO(response.text, newline="")))


def the_limit_holds(_site, load, _api):
    if load.most_connections != LIMIT:
        yield f"{load.most_connections} connections were on at most, with {LIMIT} licensed"


def the_hub_agrees(site, _load, api):
    keys = {license.id: license.key for license in site.hub.rows(License)}
    seated = {keys[seat.license_id] for seat in site.hub.rows(Seat) if seat.active}
    listed = api.get("/api/v1/license").json()["licenses"]
    if seated != (held := {it["license_key"] for it in listed if it["licensed"] > it["trial"]}):
        yield f"the hub has seats for {sorted(seated)}, the pbx holds {sorted(held)}"
    if any(seat.shared_at for seat in site.hub.rows(Seat)):
        yield "the hub takes the pbx for two installations"


def the_switch_agrees(_site, _load, api):
    if not (status := api.get("/api/v1/config/status").json())["in_sync"]:
        yield f"the switch does not run the stored configuration: {status}"


def the_audit_chain_holds(_site, _load, api):
    job = api.post("/api/v1/audit/verify").headers["Location"]
    if not ((result := api.get(f"{job}?wait=60").json()["result"]) or {}).get("intact"):
        yield f"the audit chain is damaged: {result}"


ALL = [
    no_job_is_lost,
    no_effect_is_doubled,
    every_slot_runs_once,
    no_export_is_partial,
    the_limit_holds,
    the_hub_agrees,
    the_switch_agrees,
    the_audit_chain_holds,
]
