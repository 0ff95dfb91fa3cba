"""What the staff should see first: how far the hub is set up, and what needs attention."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import selectinload

from core.hub.customers.tables import Customer
from core.hub.licenses import issuing
from core.hub.licenses.tables import License, Seat
from core.hub.monitoring import anomalies
from core.hub.webhooks.tables import Delivery, DeliveryState, Webhook
from core.store.unit import Page, Unit

SOON = timedelta(days=30)
_SHOWN = 10


@dataclass(frozen=True)
class Overview:
    customers: int
    has_license: bool
    has_activation: bool
    expiring: Page[License]
    open_anomalies: int
    failed_deliveries: int


def read(unit: Unit) -> Overview:
    ending = select(License).where(issuing.holds(unit.now), License.expires_at <= unit.now + SOON)
    ending = ending.order_by(License.expires_at).options(selectinload(License.customer))
    failed = select(Delivery.id).join(Webhook).where(Delivery.state == DeliveryState.FAILED)
    return Overview(
        customers=unit.count(select(Customer.id)),
        has_license=_any(unit, select(License.id)),
        has_activation=_any(unit, select(Seat.id)),
        expiring=unit.page(ending, _SHOWN, 0),
        open_anomalies=anomalies.tally(unit).unresolved,
        failed_deliveries=unit.count(failed.where(Webhook.operator == "")),
    )


def license_counts(unit: Unit, customers: list[Customer]) -> dict[int, int]:
    """By customer id; those without a license are left out."""
    own = License.customer_id.in_([customer.id for customer in customers])
    counts = select(License.customer_id, func.count()).where(own).group_by(License.customer_id)
    return dict(unit.session.execute(counts).all())


def licenses_by_id(unit: Unit, ids: list[int | None]) -> dict[int, License]:
    found = unit.session.scalars(select(License).where(License.id.in_(set(ids) - {None})))
    return {license.id: license for license in found}


def _any(unit: Unit, query: Select[Any]) -> bool:
    return unit.session.scalar(query.limit(1)) is not None
