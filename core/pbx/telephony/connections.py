"""Keeps the enabled inbound and user routes, which a license counts, within its limit."""

from sqlalchemy import func, select

from core.pbx.telephony.tables import InboundRouteRow, UserRouteRow
from core.store.unit import Unit


def count(unit: Unit) -> int:
    inbound = select(func.count()).where(InboundRouteRow.enabled).scalar_subquery()
    by_user = select(func.count()).where(UserRouteRow.enabled).scalar_subquery()
    return unit.session.scalar(select(inbound + by_user)) or 0
