"""Adds a license by taking its seat on the hub, and gives the seat back on removal."""

from datetime import timedelta

from core import leases
from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, NotFound, Problem
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun, Result
from core.jobs.tables import Job
from core.leases import Reason
from core.pbx.licensing import hub_link, installation, rights
from core.pbx.licensing.hub_link import Answer
from core.pbx.licensing.tables import HeldLicense
from core.store.unit import Unit

# A listed license in one of these states has no seat, so entering its key again is no duplicate.
_UNSEATED = (Reason.NOT_ACTIVATED, Reason.BOUND_ELSEWHERE, rights.INVALID)


class LicenseInvalid(Problem):
    code = "license_invalid"

    def __init__(self, reason: str) -> None:
        super().__init__(leases.EXPLANATIONS.get(reason, "The license was refused."), reason=reason)


class LicenseDuplicate(Conflict):
    code = "license_duplicate"


class LicenseNotHeld(NotFound):
    code = "license_not_found"


def _abandoned(unit: Unit, job: Job, problem: Problem) -> None:
    key = job.arguments["key"]
    details = f"Could not activate license: {key}. {problem.detail}"
    audit.record(
        unit, Category.LICENSE, Action.LICENSE_ACTIVATE, details, success=False, code=problem.code
    )
    # The hub may have given us the seat although its answer never arrived.
    clear_attempts = problem.code in (LicenseInvalid.code, LicenseDuplicate.code)
    if job.attempts > clear_attempts and not hub_link.of(unit.service).missing:
        _enqueue(unit, RELEASE, key)


ACTIVATE = JobKind("license_activate", Queue.INTERACTIVE, attempts=1, on_abandon=_abandoned)
RELEASE = JobKind(
    "license_release",
    Queue.BACKGROUND,
    attempts=None,
    first_pause=timedelta(seconds=5),
    longest_pause=timedelta(minutes=10),
)


def _enqueue(unit: Unit, kind: JobKind, key: str) -> Job:
    return enqueue(unit, kind, {"key": key}, unique=f"license:{leases.plain_key(key)}")


def request(unit: Unit, key: str) -> Job:
    if not leases.is_key(key):
        raise LicenseInvalid(Reason.FORMAT)
    _refuse_duplicate(unit, key)
    return _enqueue(unit, ACTIVATE, leases.tidy_key(key))


def _refuse_duplicate(unit: Unit, key: str) -> None:
    held = rights.current(unit).with_key(key)
    if held and held.status not in _UNSEATED:
        raise LicenseDuplicate("This license is already activated on this server.")


def activate(run: JobRun, key: str) -> None:
    with run.unit() as unit:
        _refuse_duplicate(unit, key)
        sequence = installation.next_sequence(unit)
    answer = hub_link.ask(run, "activate", key, sequence)
    if answer.lease.refusal:
        raise LicenseInvalid(answer.lease.refusal)
    with run.finishing() as unit:
        with installation.changing(unit, hub_time=answer.lease.issued_at):
            hold(unit, answer)
        lease = answer.lease
        run.result = {"license_key": lease.license_key, "max_connections": lease.connections}


def hold(unit: Unit, answer: Answer) -> None:
    key = answer.lease.license_key
    unit.session.merge(
        HeldLicense(
            plain_key=leases.plain_key(key),
            key=key,
            grant=answer.token,
            refusal=None,
            sequence=answer.sequence,
            trouble=None,
            was_licensed=True,
            added_at=unit.now,
        )
    )
    audit.record(unit, Category.LICENSE, Action.LICENSE_ACTIVATE, f"Activated license: {key}")


def remove(unit: Unit, key: str) -> None:
    plain = leases.plain_key(key)
    with installation.changing(unit) as own:
        if row := unit.session.get(HeldLicense, plain):
            key = row.key
            unit.session.delete(row)
            if not hub_link.of(unit.service).missing:
                _enqueue(unit, RELEASE, leases.tidy_key(key))
        elif own.trial_key and leases.plain_key(own.trial_key) == plain:
            key, own.trial_key = own.trial_key, None
        else:
            raise LicenseNotHeld("This server holds no such license.")
    audit.record(unit, Category.LICENSE, Action.LICENSE_DELETE, f"Deleted license: {key}")


def release(run: JobRun, key: str) -> Result:
    with run.unit() as unit:
        sequence = installation.next_sequence(unit)
        held = rights.current(unit).with_key(key)
    if held and held.status not in _UNSEATED:
        return {"released": False}
    hub_link.ask(run, "release", key, sequence)
    return {"released": True}
