"""Checks the held licenses with the hub, on request and by the clock, until it answers."""

from datetime import timedelta

from sqlalchemy import select

from core import leases
from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Problem
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun, Result
from core.jobs.tables import Job
from core.pbx.licensing import hub_link, installation, rights
from core.pbx.licensing.hub_link import Answer, HubUnreachable
from core.pbx.licensing.tables import HeldLicense
from core.store.unit import Unit

REVALIDATE = JobKind(
    "license_revalidate",
    Queue.BACKGROUND,
    attempts=None,
    first_pause=timedelta(seconds=5),
    longest_pause=timedelta(minutes=10),
)
NOTE_TIME = JobKind("license_time", Queue.BACKGROUND, routine=True)


def _abandoned(unit: Unit, _job: Job, problem: Problem) -> None:
    details = f"Could not refresh licenses: {problem.detail}"
    audit.record(unit, Category.LICENSE, Action.LICENSE_REFRESH, details, success=False)
    if problem.temporary:
        pause = REVALIDATE.pause(1, problem.retry_after)
        enqueue(unit, REVALIDATE, unique=REVALIDATE.name, run_at=unit.now + pause)


REFRESH = JobKind("license_refresh", Queue.INTERACTIVE, attempts=1, on_abandon=_abandoned)


def request(unit: Unit) -> Job:
    # It shares the schedule's key: two checks at once would look like two installations.
    return enqueue(unit, REFRESH, unique=REVALIDATE.name)


def check_all(run: JobRun) -> None:
    with run.service.reading() as unit:
        held = rights.current(unit).licenses
        own = installation.read(unit)
    asked = [it for it in held if not it.offline and it.license_key != own.trial_key]
    for position, license in enumerate(asked):
        with run.unit() as unit:
            sequence = installation.next_sequence(unit)
            present = rights.current(unit).with_key(license.license_key)
            row = unit.session.get(HeldLicense, leases.plain_key(license.license_key))
        if present is None or row is None:
            continue
        try:
            answer = hub_link.ask(run, "verify", row.key, sequence, present.serial)
        except HubUnreachable as problem:
            with run.unit() as unit:
                _note_trouble(unit, asked[position:], problem)
            raise
        with run.unit() as unit:
            _keep(unit, answer, replacing=row.sequence)
    with run.finishing() as unit:
        now = rights.current(unit)
        run.result = {"checked": len(asked), "total_connections": now.connections}
        if asked or run.kind is REFRESH:
            details = f"Refreshed licenses: {len(asked)} checked"
            audit.record(unit, Category.LICENSE, Action.LICENSE_REFRESH, details)


def note_time(run: JobRun) -> Result:
    """Keeps the time that licenses are judged by, and audits those that have run out."""
    with run.unit() as unit, installation.changing(unit):
        pass
    with run.unit() as unit:
        return {"changed": _audit_changes(unit)}


def _keep(unit: Unit, answer: Answer, *, replacing: int) -> None:
    with installation.changing(unit, hub_time=answer.lease.issued_at):
        row = unit.session.get(HeldLicense, leases.plain_key(answer.lease.license_key))
        # The license may have been removed, or activated anew, since we asked.
        if row is not None and row.sequence == replacing:
            row.sequence, row.trouble = answer.sequence, None
            if answer.lease.refusal:
                row.refusal = answer.token
            else:
                row.grant, row.refusal = answer.token, None
    _audit_changes(unit)


def _note_trouble(unit: Unit, licenses: list[rights.License], problem: Problem) -> None:
    with installation.changing(unit):
        for license in licenses:
            row = unit.session.get(HeldLicense, leases.plain_key(license.license_key))
            if row is None:
                continue
            if row.trouble is None:
                details = f"Could not check license: {row.key}. {problem.detail}"
                audit.record(unit, Category.LICENSE, Action.LICENSE_REFRESH, details, success=False)
            row.trouble = problem.detail
    _audit_changes(unit)


def _audit_changes(unit: Unit) -> int:
    with installation.changing(unit):
        rows = unit.session.scalars(select(HeldLicense)).all()
    now, changed = rights.current(unit), 0
    for row in rows:
        license = now.with_key(row.plain_key)
        if license and license.licensed != row.was_licensed:
            row.was_licensed, changed = license.licensed, changed + 1
            if license.licensed:
                action, details = Action.ENABLE, f"License is valid again: {row.key}"
            else:
                action, details = Action.DISABLE, f"License ended ({license.status}): {row.key}"
            audit.record(unit, Category.LICENSE, action, details)
    return changed
