"""Hands blacklist entries to fail2ban, and keeps their flag true to what its jail holds."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import delete, select

from adapters import fail2ban
from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, Problem
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun, Result
from core.jobs.tables import Job
from core.pbx.firewall import entries, protection, security_log
from core.pbx.firewall.protection import Protected
from core.pbx.firewall.settings import FAIL2BAN_CLIENT
from core.pbx.firewall.tables import Incident, JailBan
from core.pbx.telephony import stored
from core.pbx.telephony.snapshot import Fail2ban
from core.pbx.telephony.tables import BlacklistRow
from core.store.unit import Unit


def _audit_failure(unit: Unit, job: Job, problem: Problem) -> None:
    details = f"Could not ban {job.arguments['ip']} with fail2ban: {problem.detail}"
    audit.record(unit, Category.SECURITY, Action.UPDATE, details, success=False, code=problem.code)


# fail2ban runs on the switch's host, which is where this queue is served.
BAN = JobKind("fail2ban_ban", Queue.APPLY, attempts=1, on_abandon=_audit_failure)
REVIEW = JobKind("fail2ban_review", Queue.APPLY, attempts=1, routine=True)

_ONE_AT_A_TIME = "fail2ban"


class Fail2banAbsent(Problem):
    code = "fail2ban_absent"
    status = 503


class Fail2banFailed(Problem):
    code = "fail2ban_failed"
    status = 502


class AddressProtected(Conflict):
    code = "address_protected"


def request(unit: Unit, ip: str) -> Job:
    entries.required(unit, ip)
    return enqueue(unit, BAN, {"ip": ip, "automatic": False}, unique=_ONE_AT_A_TIME)


def escalate(unit: Unit, ip: str) -> None:
    enqueue(unit, BAN, {"ip": ip, "automatic": True}, unique=_ONE_AT_A_TIME)


def review_soon(unit: Unit) -> None:
    if unit.count(select(JailBan)):
        enqueue(unit, REVIEW, unique=_ONE_AT_A_TIME)


def ban(run: JobRun, ip: str, automatic: bool) -> None:
    with run.service.reading() as unit:
        name = stored.section(unit, Fail2ban).jail_name
    with _jail(run, name) as jail:
        if not jail.exists():
            raise Fail2banFailed(f"fail2ban runs no jail called {name}.")
        protection.look_up_providers(run, strict=automatic)
        with run.unit() as unit:
            entries.required(unit, ip)
            if why := Protected(unit).reason(ip):
                raise AddressProtected(f"{ip}, or a part of it, {why}.")
            # Noted first: were this worker killed after the ban, nobody would ever lift it.
            unit.session.merge(JailBan(ip=ip, jail=name))
        jail.ban(ip)
    with run.finishing() as unit:
        stored.lock(unit)
        entries.required(unit, ip).fail2ban_banned = True
        security_log.record(unit, Incident.BANNED, ip, f"Banned in fail2ban's jail {name}")
        details = f"Banned with fail2ban: {ip}"
        audit.record(unit, Category.SECURITY, Action.UPDATE, details, ip=ip, jail=name)
        run.result = {"ip": ip, "jail": name}


def review(run: JobRun) -> Result:
    """Lift bans whose entry is gone or protected, and clear the flags of bans that have ended."""
    with run.service.reading() as unit:
        bans = list(unit.session.scalars(select(JailBan)))
        listed, protected = set(unit.session.scalars(select(BlacklistRow.ip))), Protected(unit)
    ended = []
    for name in {each.jail for each in bans}:
        with _jail(run, name) as jail:
            held = jail.banned() if jail.exists() else set()
            for each in (each for each in bans if each.jail == name):
                if each.ip in held:
                    if each.ip in listed and not protected.reason(each.ip):
                        continue
                    jail.unban(each.ip)
                _forget(run, each)
                ended.append(each.ip)
    return {"ended": ended}


def _forget(run: JobRun, ended: JailBan) -> None:
    with run.unit() as unit:
        stored.lock(unit)
        unit.session.execute(delete(JailBan).filter_by(ip=ended.ip, jail=ended.jail))
        if entry := entries.named(unit, ended.ip):
            entry.fail2ban_banned = bool(unit.count(select(JailBan).filter_by(ip=ended.ip)))
        details = f"No longer in fail2ban's jail {ended.jail}"
        security_log.record(unit, Incident.UNBANNED, ended.ip, details)


@contextmanager
def _jail(run: JobRun, name: str) -> Iterator[fail2ban.Jail]:
    try:
        yield fail2ban.Jail(run.settings[FAIL2BAN_CLIENT], name)
    except fail2ban.Absent as error:
        raise Fail2banAbsent(str(error)) from None
    except fail2ban.Failed as error:
        raise Fail2banFailed(str(error)) from None
