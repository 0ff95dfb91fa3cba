"""Creates and changes subscribers in the store. Each belongs to a service, and follows it."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from core.audit.log import Action, Category
from core.errors import Conflict
from core.hub.services.tables import Instance
from core.hub.subscribers import pools, syncing
from core.hub.subscribers.tables import Access, Subscriber
from core.hub.tenants import owned
from core.store.unit import Unit


@dataclass(frozen=True)
class SubscriberDraft:
    username: str
    password: str = field(repr=False)
    download_mbps: int | None = None
    upload_mbps: int | None = None
    price_per_gb: Decimal = Decimal(0)
    allocate_ip: bool = True
    ip_pool_name: str | None = None
    static_ip: str | None = None


def enrol(unit: Unit, service: Instance, draft: SubscriberDraft, status: Access) -> Subscriber:
    """The service's provisioning takes it to NetBox and RADIUS."""
    pool, address = None, None
    if draft.allocate_ip or draft.static_ip:
        pool, address = pools.choose(unit, service.operator, draft.ip_pool_name, draft.static_ip)
    subscriber = Subscriber(
        operator=service.operator,
        customer_id=service.customer_id,
        service_id=service.id,
        service_type=service.service_type,
        subscription_id=service.subscription_id,
        username=draft.username,
        held_name=draft.username.lower(),
        encrypted_password=unit.service.vault.encrypt(draft.password),
        status=status,
        download_mbps=draft.download_mbps,
        upload_mbps=draft.upload_mbps,
        price_per_gb=draft.price_per_gb,
        pool=pool,
        address=address,
        counted_at=unit.now,
        created_at=unit.now,
    )
    unit.insert(subscriber, on_duplicate=syncing.UsernameTaken())
    _record(unit, subscriber, Action.CREATE, "Created")
    return subscriber


def change(unit: Unit, operator: str, subscriber_id: str, changes: dict[str, Any]) -> Subscriber:
    """Takes `password`, `download_mbps`, `upload_mbps` and `price_per_gb`."""
    subscriber = owned.held(unit, Subscriber, operator, subscriber_id)
    if subscriber.status is Access.TERMINATED:
        raise Conflict("The subscriber is terminated.")
    for name, value in changes.items():
        if name == "password":
            subscriber.encrypted_password = unit.service.vault.encrypt(value)
        else:
            setattr(subscriber, name, value)
    _record(unit, subscriber, Action.UPDATE, f"Changed {', '.join(changes) or 'nothing'} of")
    syncing.request(unit, subscriber)
    return subscriber


def set_status(unit: Unit, subscriber: Subscriber, status: Access) -> None:
    subscriber.status = status
    if status is Access.TERMINATED:
        subscriber.terminated_at, subscriber.encrypted_password = unit.now, ""
    syncing.request(unit, subscriber)


def _record(unit: Unit, subscriber: Subscriber, action: Action, verb: str) -> None:
    details = f"{verb} subscriber: {subscriber.username}"
    owned.record(unit, subscriber, Category.SERVICE, action, details)
