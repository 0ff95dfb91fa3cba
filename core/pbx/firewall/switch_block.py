"""Makes a blacklist entry permanent in the switch, and asks the switch whether it holds."""

from ipaddress import ip_network

from adapters.freeswitch import SwitchError
from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, Problem
from core.jobs import control
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun
from core.jobs.tables import Job
from core.pbx import apply
from core.pbx.apply.errors import SwitchDown
from core.pbx.firewall import blacklisting, entries
from core.pbx.render import names
from core.pbx.telephony import stored
from core.store.unit import Unit


def _audit_failure(unit: Unit, job: Job, problem: Problem) -> None:
    details = f"Could not block {job.arguments['ip']} in the SIP firewall: {problem.detail}"
    audit.record(unit, Category.SECURITY, Action.UPDATE, details, success=False, code=problem.code)


BLOCK = JobKind("switch_block", Queue.INTERACTIVE, attempts=1, on_abandon=_audit_failure)

_APPLY_SECONDS = 20


class NotApplied(Conflict):
    code = "not_applied"


def request(unit: Unit, ip: str) -> Job:
    entries.required(unit, ip)
    applying = apply.request(unit)
    return enqueue(unit, BLOCK, {"ip": ip, "apply_job": applying.id if applying else None})


def block(run: JobRun, ip: str, apply_job: str | None) -> None:
    if apply_job and _is_refused(run, ip) is False:
        control.wait(run.service, apply_job, _APPLY_SECONDS, lambda job: job.state.ended)
    refused = _is_refused(run, ip)
    if refused is False:
        raise NotApplied(f"The switch still lets {ip} in. Apply the configuration first.")
    with run.finishing() as unit:
        stored.lock(unit)
        entry = entries.required(unit, ip)
        entry.fs_firewall_blocked = True
        comment = entry.comment
        blacklisting.make_permanent(entry)
        if entry.comment != comment:
            apply.request(unit)
        details = f"Blocked in the SIP firewall: {ip}"
        audit.record(unit, Category.SECURITY, Action.UPDATE, details, ip=ip)
        run.result = {"ip": ip, "verified": bool(refused)}


def _is_refused(run: JobRun, ip: str) -> bool | None:
    """None if no switch is attached."""
    network = ip_network(ip)
    try:
        if (switch := apply.attached(run.service)) is None:
            return None
        with switch:
            # A switch without our lists also says that they allow nobody.
            if switch.locate("dialplan", "context", names.GENERATION_CONTEXT) is None:
                return False
            ends = (str(network[0]), str(network[-1]))
            lists = (names.PROVIDERS_ACL, names.PHONES_ACL)
            return not any(switch.acl_allows(end, each) for end in ends for each in lists)
    except SwitchError as error:
        raise SwitchDown(str(error)) from None
