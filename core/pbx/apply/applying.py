"""The apply and the periodic check: what each delivers, and what it reports."""

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Problem, Unavailable
from core.jobs.running import JobRun, Result
from core.pbx.apply import generations, jobs, ledger, staging
from core.pbx.apply.delivery import Delivered, deliver
from core.pbx.apply.errors import SwitchDown
from core.pbx.apply.folder import Folder
from core.pbx.apply.settings import AUTO_APPLY
from core.pbx.apply.staging import Staged
from core.pbx.apply.tables import State
from core.pbx.telephony import stored
from core.store.unit import Unit

_REFUSED = ("FAILED", "FAIL_WAIT", "TIMEOUT", "EXPIRED", "DOWN")


class Unfinished(Unavailable):
    code = "apply_unfinished"


def apply(run: JobRun, demanded: bool = False, force: bool = False, reason: str = "apply") -> None:
    folder, staged = Folder.of(run.service), None
    try:
        with folder.locked():
            with run.service.reading() as unit:
                wanted = stored.read(unit) if demanded else staging.unattended(unit)
            staged = staging.stage(run.service, run.unit, wanted, reason)
            delivered = deliver(run, folder, staged, force=force)
    except Problem as problem:
        with run.unit() as unit:
            _record_failure(unit, staged, problem)
            jobs.check_soon(unit)
        raise
    with run.finishing() as unit:
        run.result = _result(unit, delivered)
        if demanded or staged.is_new or delivered.commands:
            _record(unit, run.result["message"], delivered)
        if run.result["waiting_for_calls"]:
            jobs.check_soon(unit)


def check(run: JobRun) -> Result:
    """Repairs drift, and finishes what an apply had to leave. It stays queued while that lasts."""
    folder = Folder.of(run.service)
    with folder.locked():
        staged = _due(run)
        with run.service.reading() as unit:
            before = generations.get(unit, staged.number)
        try:
            delivered = deliver(run, folder, staged, force=False)
        except SwitchDown as problem:
            if before.state is State.ACTIVE:
                return {"generation": staged.number, "reachable": False}
            raise Unfinished(problem.detail) from None
        except Problem as problem:
            with run.unit() as unit:
                if (before.error or {}).get("message") != problem.detail:
                    _record_failure(unit, staged, problem)
            raise
    with run.unit() as unit:
        result = _result(unit, delivered)
        caught_up = result["reloaded"] and before.state is not State.ACTIVE
        if delivered.repaired and (delivered.commands or not result["reloaded"]):
            _record(unit, f"Repaired drift: {' '.join(delivered.repaired)}", delivered)
        elif staged.is_new or (caught_up and delivered.commands):
            _record(unit, result["message"], delivered)
    if result["waiting_for_calls"]:
        raise Unfinished(result["message"])
    return result | {"repaired": delivered.repaired}


def _due(run: JobRun) -> Staged:
    """The current generation, or a new one for changes whose own apply got lost."""
    with run.service.reading() as unit:
        present, wanted = generations.current(unit), staging.unattended(unit)
        tried = {each.digest for each in (present, generations.latest_attempt(unit)) if each}
        is_behind = run.settings[AUTO_APPLY] and generations.digest(unit, wanted) not in tried
        staged = None if is_behind and not jobs.is_under_way(unit) else staging.current(unit)
    return staged or staging.stage(run.service, run.unit, wanted, "apply")


def _result(unit: Unit, delivered: Delivered) -> Result:
    reached = delivered.reached
    states = reached.gateways if reached else {}
    warnings = [
        f"The gateway {name} is not registered: its provider "
        + ("refused it or cannot be reached." if state in _REFUSED else "has not answered yet.")
        for name, state in sorted(states.items())
        if state != "REGED"
    ]
    warnings += (f"Restart FreeSWITCH to load the new {name}." for name in delivered.at_start)
    if refused := ledger.refused(unit):
        if refused == staging.listening(generations.configuration_of(unit, delivered.number)):
            if reached and not reached.postponed:
                ledger.set_refused(unit, None)
        elif refused == staging.listening(stored.read(unit)):
            warnings.append(
                "The stored ports and addresses were left out: the switch refused them."
            )
        else:
            ledger.set_refused(unit, None)
    if reached is None:
        message = "Configuration written; no switch is attached"
    elif reached.postponed:
        message = "Configuration applied; a profile restart waits for calls to end"
    else:
        message = "Configuration applied and reloaded"
    return {
        "success": True,
        "message": message,
        "generation": delivered.number,
        "reloaded": reached is not None,
        "commands": delivered.commands,
        "waiting_for_calls": reached.calls if reached else 0,
        "gateways": [
            {"name": name, "state": state, "registered": state == "REGED"}
            for name, state in sorted(states.items())
        ],
        "warnings": warnings,
    }


def _record(unit: Unit, details: str, delivered: Delivered) -> None:
    states = delivered.reached.gateways if delivered.reached else {}
    audit.record(
        unit,
        Category.CONFIG,
        Action.CONFIG_APPLY,
        details,
        generation=delivered.number,
        commands=len(delivered.commands),
        unregistered=sorted(name for name, state in states.items() if state != "REGED"),
    )


def _record_failure(unit: Unit, staged: Staged | None, problem: Problem) -> None:
    if staged is not None:
        generations.blame(unit, staged.number, problem)
    details = f"Configuration not applied: {problem.detail}"
    facts = {"code": problem.code, "generation": staged and staged.number}
    audit.record(unit, Category.CONFIG, Action.CONFIG_APPLY, details, success=False, **facts)
