"""What an apply would do, and whether the switch runs the stored configuration. Both only read."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from adapters.freeswitch import SwitchError
from core.pbx.apply import difference, generations, ledger, readback, rendering, staging, steps
from core.pbx.apply.attachment import attached
from core.pbx.apply.difference import Change
from core.pbx.apply.document import Document, Kind, Parts, parse
from core.pbx.apply.driving import calls_on
from core.pbx.apply.settings import AUTO_APPLY
from core.pbx.apply.steps import Drift, Steps
from core.pbx.apply.tables import State
from core.pbx.telephony import stored
from core.pbx.telephony.snapshot import Configuration
from core.service import Service

_SWITCH_SECONDS = 2.0


@dataclass(frozen=True)
class Plan:
    generation: int | None
    switch: str
    changes: list[Change]
    commands: list[str]
    restarts: list[str]
    drops_calls: bool
    calls_at_risk: int | None


@dataclass(frozen=True)
class Status:
    in_sync: bool
    state: str
    auto_apply: bool
    switch: str
    generation: int | None
    loaded_generation: int | None
    applied_at: datetime | None
    pending_changes: int
    waiting_for_calls: int
    findings: list[str]
    error: dict[str, Any] | None


@dataclass(frozen=True)
class _Sight:
    """What an apply of a document would meet. `calls` is None if the switch could not be asked."""

    switch: str
    needed: Steps
    findings: list[str] = field(default_factory=list)
    loaded: int | None = None
    calls: int | None = None
    at_start: list[str] = field(default_factory=list)


def plan(service: Service, to: int | None = None) -> Plan:
    """The plan of an apply, or of a rollback `to` a generation."""
    with service.reading() as unit:
        wanted = stored.read(unit) if to is None else generations.configuration_of(unit, to)
        staged = staging.current(unit)
        present = generations.configuration_of(unit, staged.number) if staged else Configuration()
    number = staged.number if staged else 0
    target = parse(rendering.text(service, wanted, number))
    if staged is None or wanted != present or target.text != staged.document.text:
        # No switch has this one loaded, just as none has the generation that an apply would make.
        number = -1
    sight = _look(service, target, number, staged.document.parts if staged else {})
    return Plan(
        generation=staged.number if staged else None,
        switch=sight.switch,
        changes=difference.between(present, wanted),
        commands=sight.needed.commands,
        restarts=list(sight.needed.restart),
        drops_calls=bool(sight.needed.restart),
        calls_at_risk=sight.calls,
    )


def status(service: Service) -> Status:
    with service.reading() as unit:
        staged, attempt = staging.current(unit), generations.latest_attempt(unit)
        present = generations.configuration_of(unit, staged.number) if staged else Configuration()
        wanted = stored.read(unit)
        pending = len(difference.between(present, wanted))
        if pending and ledger.refused(unit) == staging.listening(wanted):
            attempt = generations.newest(unit, State.FAILED)
        generation = generations.current(unit)
    target, number = (staged.document, staged.number) if staged else (Document(""), -1)
    sight = _look(service, target, number, target.parts)
    is_settled = generation is not None and generation.state is State.ACTIVE
    if sight.switch != "connected":
        state = "no_switch" if sight.switch == "none" else "unreachable"
    elif sight.calls:
        state = "waiting_for_calls"
    elif pending:
        state = "failed" if attempt and attempt.error else "pending"
    elif sight.needed.commands or sight.at_start:
        state = "drifted" if is_settled else "pending"
    else:
        state = "in_sync"
    return Status(
        in_sync=state == "in_sync",
        state=state,
        auto_apply=service.settings[AUTO_APPLY],
        switch=sight.switch,
        generation=generation.id if generation else None,
        loaded_generation=sight.loaded,
        applied_at=generation.applied_at if generation else None,
        pending_changes=pending,
        waiting_for_calls=sight.calls or 0,
        findings=sight.findings + [f"Restart FreeSWITCH to load {n}." for n in sight.at_start],
        error=attempt.error if attempt and state != "in_sync" else None,
    )


def _look(service: Service, target: Document, number: int, assumed: Parts) -> _Sight:
    """A switch that cannot be asked is taken to hold the `assumed` parts."""
    unseen = steps.between(assumed, target, Drift(other_generation=number < 0))
    try:
        switch = attached(service, _SWITCH_SECONDS)
        if switch is None:
            return _Sight("none", unseen)
        with switch:
            core_uuid, loaded = switch.core_uuid(), rendering.loaded_generation(switch)
            with service.reading() as unit:
                held = ledger.of_run(unit, core_uuid, loaded).parts
            drift = readback.drift(switch, target, number)
            needed = steps.between(held, target, drift)
            calls = calls_on(switch, needed.restart)
    except SwitchError as error:
        return _Sight("unreachable", unseen, [str(error)])
    at_start = sorted(name for _, name in steps.stale(held, target, Kind.CORE))
    return _Sight("connected", needed, drift.findings, loaded, calls, at_start)
