"""Creates, changes and removes webhooks, and lists and replays their deliveries.

Every function sees only the webhooks of its `operator`; the vendor's own have none.
"""

import secrets
from base64 import b64encode
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from sqlalchemy import select

from adapters import public_http
from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, Invalid, NotFound
from core.hub.webhooks import deliveries, events
from core.hub.webhooks.settings import ALLOWED_NETWORKS
from core.hub.webhooks.tables import Delivery, DeliveryState, Webhook
from core.jobs.tables import Job
from core.store.unit import Page, Unit

MOST_WEBHOOKS = 50


@dataclass(frozen=True)
class NewWebhook:
    """`secret` is shown this once."""

    webhook: Webhook
    secret: str


def create(
    unit: Unit,
    url: str,
    events: list[str] | None = None,
    description: str = "",
    enabled: bool = True,
    operator: str = "",
) -> NewWebhook:
    _check_target(unit, url)
    _check_events(events or [], operator)
    unit.lock(f"webhooks:{operator}")
    if len(all_webhooks(unit, operator)) >= MOST_WEBHOOKS:
        raise Conflict(f"There can be {MOST_WEBHOOKS} webhooks at most.")
    secret = deliveries.SECRET_PREFIX + b64encode(secrets.token_bytes(32)).decode()
    webhook = Webhook(
        operator=operator,
        url=url,
        description=description,
        events=events or [],
        enabled=enabled,
        encrypted_secret=unit.service.vault.encrypt(secret),
        created_at=unit.now,
    )
    _record(unit, unit.insert(webhook), Action.CREATE, "Created webhook")
    return NewWebhook(webhook, secret)


def all_webhooks(unit: Unit, operator: str = "") -> list[Webhook]:
    own = select(Webhook).where(Webhook.operator == operator)
    return list(unit.session.scalars(own.order_by(Webhook.id)))


def get(unit: Unit, webhook_id: int, operator: str = "") -> Webhook:
    webhook = unit.session.get(Webhook, webhook_id)
    if webhook is None or webhook.operator != operator:
        raise NotFound("There is no such webhook.")
    return webhook


def change(unit: Unit, webhook: Webhook, **changes: Any) -> Webhook:
    """Takes `url`, `events`, `description` and `enabled`."""
    if changes.get("url", webhook.url) != webhook.url:
        _check_target(unit, changes["url"])
    _check_events(changes.get("events", []), webhook.operator)
    for name, value in changes.items():
        setattr(webhook, name, value)
    _record(unit, webhook, Action.UPDATE, "Updated webhook")
    return webhook


def remove(unit: Unit, webhook: Webhook) -> None:
    unit.session.delete(webhook)
    _record(unit, webhook, Action.DELETE, "Deleted webhook")


def ping(unit: Unit, webhook: Webhook) -> Job:
    _require_enabled(webhook)
    delivery = events.send(unit, webhook, "webhook.ping", {"webhook_id": webhook.id})
    _record(unit, webhook, Action.UPDATE, "Pinged webhook")
    return unit.session.get_one(Job, delivery.job_id)


def find_deliveries(
    unit: Unit, webhook: Webhook, *, state: DeliveryState | None = None, limit: int, offset: int
) -> Page[Delivery]:
    query = select(Delivery).where(Delivery.webhook_id == webhook.id)
    if state:
        query = query.where(Delivery.state == state)
    return unit.page(query.order_by(Delivery.created_at.desc(), Delivery.id), limit, offset)


def replay(unit: Unit, webhook: Webhook, delivery_id: str) -> Job:
    """Send it again with the same id and body; one that waits for a retry goes now."""
    delivery = unit.session.get(Delivery, delivery_id)
    if delivery is None or delivery.webhook_id != webhook.id:
        raise NotFound("There is no such delivery.")
    _require_enabled(webhook)
    _record(unit, webhook, Action.UPDATE, f"Replayed {delivery.event} to webhook")
    return deliveries.begin(unit, delivery)


def _require_enabled(webhook: Webhook) -> None:
    if not webhook.enabled:
        raise Conflict("The webhook is switched off.")


def _check_events(names: list[str], operator: str) -> None:
    known = events.OF_TENANTS if operator else events.OF_VENDOR
    if unknown := [name for name in names if name not in known]:
        raise Invalid.field("events", f"{unknown[0]} is not one of: {', '.join(known)}.")


def _check_target(unit: Unit, url: str) -> None:
    try:
        public_http.check_url(url, unit.settings[ALLOWED_NETWORKS])
    except public_http.NotPublic as error:
        raise Invalid.field("url", f"{error} See {ALLOWED_NETWORKS.name}.") from None
    except ValueError as error:
        raise Invalid.field("url", str(error)) from None


def _record(unit: Unit, webhook: Webhook, action: Action, what: str) -> None:
    # Only the host: many receivers put a token in the path.
    details = f"{what}: {urlsplit(webhook.url).hostname}"
    audit.record(unit, Category.SYSTEM, action, details, webhook_id=webhook.id)
