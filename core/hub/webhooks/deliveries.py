"""Sends a delivery, signed the Standard Webhooks way, and keeps trying for about three days."""

import hmac
from base64 import b64decode, b64encode
from datetime import timedelta

from adapters import http, public_http
from core.errors import Problem, Unavailable
from core.hub.webhooks.settings import ALLOWED_NETWORKS, RETENTION_DAYS, TIMEOUT_SECONDS
from core.hub.webhooks.tables import Delivery, DeliveryState
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun, Result
from core.jobs.tables import Job
from core.store.batches import purge
from core.store.unit import Unit
from core.version import VERSION

SECRET_PREFIX = "whsec_"
_LOGGED_ATTEMPTS = 50


class NotTaken(Unavailable):
    code = "webhook_not_taken"


class Undeliverable(Problem):
    code = "webhook_undeliverable"


def _abandoned(unit: Unit, job: Job, _problem: Problem) -> None:
    delivery = unit.session.get(Delivery, job.arguments["delivery_id"])
    if delivery and delivery.job_id == job.id:
        delivery.state, delivery.finished_at = DeliveryState.FAILED, unit.now


DELIVER = JobKind(
    "webhook_delivery",
    Queue.DELIVERIES,
    attempts=26,
    first_pause=timedelta(seconds=5),
    longest_pause=timedelta(hours=6),
    on_abandon=_abandoned,
)
PURGE = JobKind("webhook_purge", Queue.BACKGROUND, routine=True)


def begin(unit: Unit, delivery: Delivery) -> Job:
    arguments = {"delivery_id": delivery.id, "operator": delivery.webhook.operator}
    job = enqueue(unit, DELIVER, arguments, unique=f"webhook:{delivery.id}")
    delivery.job_id, delivery.state, delivery.finished_at = job.id, DeliveryState.PENDING, None
    return job


def deliver(run: JobRun, delivery_id: str) -> None:
    with run.service.reading() as unit:
        delivery = unit.session.get(Delivery, delivery_id)
        if delivery is None or not delivery.webhook.enabled:
            raise Undeliverable("The webhook was removed or switched off.")
    status, problem = _post(run, delivery)
    with run.unit() if problem else run.finishing() as unit:
        if delivery := unit.session.get(Delivery, delivery_id, with_for_update=True):
            at = unit.now.isoformat(timespec="seconds").replace("+00:00", "Z")
            attempt = {"at": at, "status": status, "error": problem and problem.detail}
            delivery.attempts = [*delivery.attempts, attempt][-_LOGGED_ATTEMPTS:]
            if problem is None:
                delivery.state, delivery.finished_at = DeliveryState.DELIVERED, unit.now
                run.result = {"status": status}
    if problem:
        raise problem


def _post(run: JobRun, delivery: Delivery) -> tuple[int | None, Problem | None]:
    secret = run.service.vault.decrypt(delivery.webhook.encrypted_secret)
    timestamp = str(int(run.service.now().timestamp()))
    signed = f"{delivery.id}.{timestamp}.{delivery.body}".encode()
    signature = hmac.digest(b64decode(secret.removeprefix(SECRET_PREFIX)), signed, "sha256")
    headers = {
        "Content-Type": "application/json",
        "User-Agent": f"sipwrapper/{VERSION}",
        "webhook-id": delivery.id,
        "webhook-timestamp": timestamp,
        "webhook-signature": f"v1,{b64encode(signature).decode()}",
    }
    session = public_http.session(run.settings[ALLOWED_NETWORKS])
    url, seconds = delivery.webhook.url, run.settings[TIMEOUT_SECONDS]
    try:
        answer = http.request("POST", url, seconds, session, data=delivery.body, headers=headers)
    except public_http.NotPublic as error:
        return None, Undeliverable(f"{error} See {ALLOWED_NETWORKS.name}.")
    except http.NoAnswer as error:
        return None, NotTaken(f"The receiver did not take it: {error}.")
    if 200 <= answer.status < 300:
        return answer.status, None
    if answer.status == 410:
        return answer.status, Undeliverable("The receiver answered 410: it wants no more.")
    cause = f"The receiver answered {answer.status}."
    return answer.status, NotTaken(cause, retry_after=answer.retry_after)


def purge_old(run: JobRun) -> Result:
    oldest = run.service.now() - timedelta(days=run.settings[RETENTION_DAYS])
    return {"removed": purge(run.unit, Delivery.id, Delivery.finished_at < oldest)}
