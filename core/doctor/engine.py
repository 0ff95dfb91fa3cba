"""Checks what runs jobs: the store, the broker, workers and the clock."""

from datetime import timedelta
from pathlib import Path

import redis
from sqlalchemy import exc, false, select, update

from core import startup
from core.doctor.findings import Finding, failed, ok, warning
from core.jobs import presence
from core.jobs.kinds import Queue
from core.jobs.tables import IS_QUEUED, Job
from core.migrations.schema import ForeignSchema, OldSchema
from core.service import Service
from core.setting import BadSetting
from core.settings import REDIS_URL, SECRET_KEY
from core.store.engines import StoreUnavailable
from core.store.tables import Fact

_OVERDUE_MINUTES = 5


def store(service: Service) -> Finding:
    url, is_sqlite = service.store.url, service.store.is_sqlite
    where = str(url.database) if is_sqlite else f"{url.database} on {url.host or 'this host'}"
    migrate = f"Run `sipwrapper migrate --service {service.name}`."
    # Connecting would create the file.
    if is_sqlite and not Path(where).exists():
        return failed(f"{where} does not exist.", migrate)
    try:
        startup.require_ready(service)
        with service.unit(durable=False) as unit:
            unit.connection.execute(update(Fact).where(false()).values(value=""))
    except OldSchema:
        return failed(f"{where} is not migrated to this release.", migrate)
    except ForeignSchema as problem:
        return failed(problem.detail, "Correct the database address, or upgrade this installation.")
    except BadSetting as problem:
        return failed(problem.detail, f"Give every process that secret, in {SECRET_KEY.name}.")
    except StoreUnavailable as problem:
        remedy = (
            f"Let this user write {where} and its folder, and end any program that locks it."
            if is_sqlite
            else "Start PostgreSQL, or correct the host, user and password in the database address."
        )
        return failed(problem.detail, remedy)
    except exc.DBAPIError as error:
        cause = str(error.orig).strip().partition("\n")[0]
        remedy = "Restore it from a backup." if is_sqlite else "Let its user write every table."
        return failed(f"{where} cannot be used: {cause}.", remedy)
    return ok(f"{'SQLite' if is_sqlite else 'PostgreSQL'}, {where}: migrated and writable.")


def broker(service: Service) -> Finding:
    is_own = not service.settings[REDIS_URL]
    what = "The embedded Valkey" if is_own else f"The server of {REDIS_URL.name}"
    try:
        service.broker.client.ping()
    except (redis.RedisError, OSError) as error:
        remedy = (
            "Start `sipwrapper up` or `sipwrapper broker`, as this user and on this data folder."
            if is_own
            else f"Start that server, or correct {REDIS_URL.name}."
        )
        return failed(f"{what} does not answer, so jobs wait: {error}", remedy)
    return ok(f"{what} answers.")


def workers(service: Service, needed: set[Queue]) -> Finding:
    with service.reading() as unit:
        alive = [process for process in presence.alive(unit) if process.role == "worker"]
        long_due = Job.run_at < unit.now - timedelta(minutes=_OVERDUE_MINUTES)
        overdue = unit.count(select(Job.id).where(IS_QUEUED, long_due))
    start = f"`sipwrapper worker --service {service.name}`"
    if not alive:
        return failed("No worker runs, so no job does.", f"Start `sipwrapper up`, or {start}.")
    served = {queue for process in alive for queue in process.queues}
    if unserved := sorted(needed - served):
        return failed(f"No worker serves: {', '.join(unserved)}.", f"Start {start} for them.")
    if overdue:
        detail = f"Jobs that have been due for over {_OVERDUE_MINUTES} minutes: {overdue}."
        return warning(detail, f"Look at GET /api/v1/jobs?state=queued, and add a {start}.")
    return ok(f"{len(alive)} running, and every queue is served.")


def clock(service: Service) -> Finding:
    if count := running(service, "clock"):
        return ok(f"{count} running.")
    return failed(
        "No clock runs, so nothing is scheduled, retried or rescued.",
        f"Start `sipwrapper up`, or `sipwrapper clock --service {service.name}`.",
    )


def running(service: Service, role: str) -> int:
    with service.reading() as unit:
        return sum(process.role == role for process in presence.alive(unit))
