"""Announces, once a calendar month, that a subscription has used more than a set quantity."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from core.audit.log import Action, Category
from core.hub import money
from core.hub.licenses.issuing import months_after
from core.hub.tenants import owned
from core.hub.usage import totals
from core.hub.usage.tables import Record, Threshold
from core.hub.usage.totals import Selection
from core.hub.webhooks import events
from core.store.unit import Unit


def create(unit: Unit, operator: str, draft: dict[str, Any]) -> Threshold:
    threshold = unit.insert(Threshold(operator=operator, created_at=unit.now, **draft))
    _record(unit, threshold, Action.CREATE, "Created")
    return threshold


def remove(unit: Unit, operator: str, threshold_id: str) -> None:
    unit.lock(f"usage:{operator}")
    threshold = owned.get(unit, Threshold, operator, threshold_id)
    unit.session.delete(threshold)
    _record(unit, threshold, Action.DELETE, "Deleted")


def check(unit: Unit, operator: str, new: Iterable[Record]) -> None:
    midnight: dict[str, Any] = dict.fromkeys(("hour", "minute", "second", "microsecond"), 0)
    touched = {
        (it.subscription_id, it.usage_type, it.unit, it.period_start.replace(day=1, **midnight))
        for it in new
    }
    for subscription_id, usage_type, measure, first in sorted(touched):
        watching = owned.rows(Threshold, operator).filter_by(
            subscription_id=subscription_id, usage_type=usage_type, unit=measure
        )
        month = f"{first:%Y-%m}"
        if waiting := [
            it for it in unit.session.scalars(watching) if month not in it.exceeded_months
        ]:
            period = {"period_start": first, "period_end": months_after(first, 1)}
            selection = Selection(subscription_id, None, usage_type, None, **period)
            lines = totals.lines(unit, *selection.conditions(operator), Record.unit == measure)
            used = money.total(line.quantity for line in lines)
            for threshold in (it for it in waiting if used > it.quantity):
                _announce(unit, threshold, month, used)


def _announce(unit: Unit, threshold: Threshold, month: str, used: Decimal) -> None:
    threshold.exceeded_months = [*threshold.exceeded_months, month]
    told = ("tenant_id", "subscription_id", "usage_type", "unit")
    data = {"threshold_id": threshold.id, **{name: getattr(threshold, name) for name in told}}
    data |= {"month": month, "threshold": float(threshold.quantity), "used": float(used)}
    events.emit(unit, "usage.threshold.exceeded", data, threshold.operator)


def _record(unit: Unit, threshold: Threshold, action: Action, verb: str) -> None:
    details = f"{verb} usage threshold: {threshold.usage_type} of {threshold.subscription_id}"
    owned.record(unit, threshold, Category.BILLING, action, details)
