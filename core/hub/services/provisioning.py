"""Sets a service up step by step, resumes after a crash, and undoes the steps if one fails."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from core.errors import Conflict, Problem
from core.hub.customers import accounts
from core.hub.licenses import editing, issuing
from core.hub.licenses.tables import Status
from core.hub.services import history, lifecycle
from core.hub.services.tables import LICENSED_TYPE, Instance, Stage
from core.hub.subscribers import enrolment, syncing
from core.hub.subscribers.enrolment import SubscriberDraft
from core.hub.subscribers.tables import Access
from core.hub.tenants import owned
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun
from core.jobs.tables import Job
from core.store.unit import Unit


@dataclass(frozen=True)
class Order:
    """`service_config` is stored in clear; a password travels in `subscriber` alone."""

    customer_id: str
    service_type: str
    service_name: str
    plan_id: str | None = None
    subscription_id: str | None = None
    service_config: dict[str, Any] = field(default_factory=dict)
    installation_address: str | None = None
    installation_scheduled_date: datetime | None = None
    auto_activate: bool = True
    subscriber: SubscriberDraft | None = None


def _undo(unit: Unit, job: Job, problem: Problem) -> None:
    """The license goes now. A job that never gives up clears RADIUS and frees the address."""
    service = lifecycle.held(unit, job.arguments["operator"], job.arguments["service_id"])
    if service.status is not Stage.PROVISIONING:
        return
    service.status, service.failure_reason = Stage.FAILED, problem.detail
    history.note(unit, service, "provision_failed", reason=problem.detail, code=problem.code)
    if license := service.license:
        service.license = None
        unit.flush()
        editing.remove(unit, license, "Its service could not be provisioned")
        history.note(unit, service, "step_undone", step="license")
    if service.subscriber:
        enrolment.set_status(unit, service.subscriber, Access.TERMINATED)
        history.note(unit, service, "step_undone", step="subscriber")


PROVISION = JobKind("service_provision", Queue.INTERACTIVE, attempts=6, on_abandon=_undo)


def begin(unit: Unit, operator: str, order: Order) -> Job:
    customer = accounts.get(unit, operator, order.customer_id)
    owned.lock_customer(unit, customer.uuid)
    series, service_id = f"SVC-{unit.now:%Y%m%d}", owned.new_id()
    service = Instance(
        id=service_id,
        operator=operator,
        customer_id=customer.uuid,
        service_identifier=f"{series}-{owned.next_number(unit, operator, series):03}",
        service_type=order.service_type,
        service_name=order.service_name,
        plan_id=order.plan_id,
        subscription_id=order.subscription_id or service_id,
        service_config=order.service_config,
        installation_address=order.installation_address,
        installation_scheduled_date=order.installation_scheduled_date,
        status=Stage.PROVISIONING,
        created_at=unit.now,
    )
    if order.subscriber:
        access = Access.ACTIVE if order.auto_activate else Access.PENDING
        service.subscriber = enrolment.enrol(unit, service, order.subscriber, access)
    history.note(unit, unit.insert(service), "provision_started")
    arguments = {"operator": operator, "service_id": service_id, "activate": order.auto_activate}
    return enqueue(unit, PROVISION, arguments, unique=syncing.unique_key(service_id))


def provision(run: JobRun, operator: str, service_id: str, activate: bool) -> None:
    with run.unit() as unit:
        service = lifecycle.held(unit, operator, service_id)
        if service.status is not Stage.PROVISIONING:
            raise Conflict("This provisioning has been undone. Order the service again.")
        if service.service_type == LICENSED_TYPE and service.license is None:
            _issue_license(unit, service)
    if service.subscriber_id:
        run.check()
        syncing.push(run, service.subscriber_id)
    run.check()
    with run.finishing() as unit:
        service = lifecycle.held(unit, operator, service_id)
        if subscriber := service.subscriber:
            facts = {"address": subscriber.static_ipv4, "radius": subscriber.radius_created}
            history.note(unit, service, "step_completed", step="subscriber", **facts)
        service.status, service.provisioned_at = Stage.PENDING, unit.now
        seconds = round((unit.now - service.created_at).total_seconds())
        history.note(unit, service, "provision_completed", duration_seconds=seconds)
        if activate:
            lifecycle.activate(unit, service)
        run.result = {"service_id": service.id, "subscriber_id": service.subscriber_id}


def _issue_license(unit: Unit, service: Instance) -> None:
    """Suspended until the service is active. It lasts as long as the service, unless told."""
    config = service.service_config
    terms = issuing.Terms(
        status=Status.SUSPENDED,
        max_connections=config.get("max_connections"),
        max_seats=config.get("max_seats", 1),
        months=config.get("duration_months"),
        lifetime="duration_months" not in config,
        plan=service.plan_id,
    )
    customer = accounts.get(unit, service.operator, service.customer_id)
    service.license, service.license_withheld = issuing.issue(unit, customer, terms), True
    history.note(unit, service, "step_completed", step="license")
