"""Tells what happened to a service: in its events, the audit log, and webhooks."""

from typing import Any

from sqlalchemy import select

from core.audit.log import Action, Category
from core.hub.services.tables import Instance, ServiceEvent
from core.hub.tenants import owned
from core.hub.webhooks import events as webhooks
from core.store.unit import Unit

# By event: the audit entry's action and verb, and the webhook.
_TOLD = {
    "provision_started": (Action.CREATE, "Ordered", None),
    "provision_completed": (Action.UPDATE, "Provisioned", "service.provisioned"),
    "provision_failed": (Action.CREATE, "Could not provision", "service.failed"),
    "activation_completed": (Action.ENABLE, "Activated", "service.activated"),
    "suspension_completed": (Action.DISABLE, "Suspended", "service.suspended"),
    "resumption_completed": (Action.ENABLE, "Resumed", "service.resumed"),
    "termination_completed": (Action.DELETE, "Terminated", "service.terminated"),
}


def note(unit: Unit, service: Instance, event_type: str, **facts: Any) -> None:
    facts = {name: value for name, value in facts.items() if value is not None}
    who_and_when = {"actor": unit.caller.user, "occurred_at": unit.now}
    unit.insert(
        ServiceEvent(service_id=service.id, event_type=event_type, facts=facts, **who_and_when)
    )
    if event_type not in _TOLD:
        return
    action, verb, webhook = _TOLD[event_type]
    details = f"{verb} service: {service.service_identifier} ({service.service_name})"
    success = event_type != "provision_failed"
    owned.record(unit, service, Category.SERVICE, action, details, success=success)
    if webhook:
        told = ("tenant_id", "customer_id", "subscription_id", "service_identifier", "service_type")
        data = {"service_id": service.id, **{name: getattr(service, name) for name in told}}
        webhooks.emit(unit, webhook, data | facts, service.operator)


def of(unit: Unit, operator: str, service_id: str) -> list[ServiceEvent]:
    service = owned.get(unit, Instance, operator, service_id)
    own = select(ServiceEvent).where(ServiceEvent.service_id == service.id)
    return list(unit.session.scalars(own.order_by(ServiceEvent.position)))
