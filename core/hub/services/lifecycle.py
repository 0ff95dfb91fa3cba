"""Moves a provisioned service between its stages. Its license and its subscriber follow.

Each function wants the service's customer locked, as `held` does.
"""

from core.errors import Conflict
from core.hub.licenses import issuing
from core.hub.licenses.tables import Status
from core.hub.services import history
from core.hub.services.tables import Ground, Instance, Stage
from core.hub.subscribers import enrolment
from core.hub.subscribers.tables import Access, Subscriber
from core.hub.tenants import owned
from core.store.unit import Unit


class IllegalStep(Conflict):
    code = "illegal_transition"


def held(unit: Unit, operator: str, service_id: str) -> Instance:
    return owned.held(unit, Instance, operator, service_id)


def held_by_subscriber(unit: Unit, operator: str, subscriber_id: str) -> Instance:
    return held(unit, operator, owned.get(unit, Subscriber, operator, subscriber_id).service_id)


def activate(unit: Unit, service: Instance) -> None:
    _require(service, "activated", Stage.PENDING)
    service.activated_at = unit.now
    _move(unit, service, Stage.ACTIVE)
    history.note(unit, service, "activation_completed")


def suspend(
    unit: Unit,
    service: Instance,
    reason: str,
    ground: Ground = Ground.MANUAL,
    by: str | None = None,
) -> None:
    """Fraud also replaces another ground, so that no payment lifts the suspension."""
    is_graver = ground is Ground.FRAUD and service.suspension_kind not in (None, Ground.FRAUD)
    if not is_graver:
        _require(service, "suspended", Stage.ACTIVE)
        service.suspended_at = unit.now
    service.suspension_kind, service.suspension_reason = ground, reason
    _move(unit, service, Stage.SUSPENDED)
    history.note(unit, service, "suspension_completed", reason=reason, kind=ground, user_id=by)


def resume(unit: Unit, service: Instance, notes: str | None = None, by: str | None = None) -> None:
    _require(service, "resumed", Stage.SUSPENDED)
    service.suspended_at = service.suspension_kind = service.suspension_reason = None
    service.resumed_at, service.unpaid_invoices = unit.now, []
    _move(unit, service, Stage.ACTIVE)
    history.note(unit, service, "resumption_completed", notes=notes, user_id=by)


def terminate(unit: Unit, service: Instance, reason: str, by: str | None = None) -> None:
    """Its license stays behind, suspended, and can then be deleted."""
    _require(service, "terminated", Stage.PENDING, Stage.ACTIVE, Stage.SUSPENDED)
    service.terminated_at, service.termination_reason = unit.now, reason
    service.suspension_kind, service.unpaid_invoices = None, []
    _move(unit, service, Stage.TERMINATED)
    facts = {"reason": reason, "user_id": by, "license_id": service.license_id}
    service.license = None
    history.note(unit, service, "termination_completed", **facts)


def _require(service: Instance, step: str, *stages: Stage) -> None:
    if service.status not in stages:
        cause = f"A service that is {service.status} cannot be {step}."
        raise IllegalStep(cause, service_id=service.id, status=service.status)


def _move(unit: Unit, service: Instance, stage: Stage) -> None:
    service.status = stage
    if service.license_id is not None:
        license = issuing.by_id(unit, service.license_id, lock=True)
        if stage is not Stage.ACTIVE and license.status is not Status.SUSPENDED:
            issuing.set_suspended(unit, license, True)
            service.license_withheld = True
        elif stage is Stage.ACTIVE and service.license_withheld:
            issuing.set_suspended(unit, license, False)
            service.license_withheld = False
    if service.subscriber and service.subscriber.status is not Access(stage):
        enrolment.set_status(unit, service.subscriber, Access(stage))
