"""Hands an event to every webhook that wants it, in the transaction in which it happened."""

import json
import uuid
from datetime import datetime
from typing import Any

from sqlalchemy import select

from core.hub.webhooks import deliveries
from core.hub.webhooks.tables import Delivery, DeliveryState, Webhook
from core.store.unit import Unit

OF_TENANTS = (
    "service.provisioned",
    "service.failed",
    "service.activated",
    "service.suspended",
    "service.resumed",
    "service.terminated",
    "dunning.execution.completed",
    "dunning.execution.exhausted",
    "dunning.execution.canceled",
    "usage.threshold.exceeded",
)
OF_VENDOR = (
    "license.activated",
    "license.expired",
    "license.suspicious_activity",
    "license.usage_threshold",
    *OF_TENANTS,
)


def emit(unit: Unit, name: str, data: dict[str, Any], operator: str = "") -> None:
    """Only the webhooks of this `operator` hear of it."""
    assert name in OF_VENDOR, f"No webhook could ask for {name}."
    listening = select(Webhook).where(Webhook.operator == operator, Webhook.enabled)
    for webhook in unit.session.scalars(listening.with_for_update(read=True, key_share=True)).all():
        if not webhook.events or name in webhook.events:
            send(unit, webhook, name, data)


def send(unit: Unit, webhook: Webhook, name: str, data: dict[str, Any]) -> Delivery:
    delivery = Delivery(
        id=f"msg_{uuid.uuid4().hex}",
        webhook_id=webhook.id,
        event=name,
        body=json.dumps({"event": name, "timestamp": unit.now, "data": data}, default=_plain),
        state=DeliveryState.PENDING,
        attempts=[],
        created_at=unit.now,
    )
    deliveries.begin(unit, unit.insert(delivery))
    return delivery


def _plain(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds").replace("+00:00", "Z")
    return str(value)
