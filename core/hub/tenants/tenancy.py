"""Creates and lists tenants."""

import re

from sqlalchemy import select

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, Invalid, NotFound
from core.hub import money
from core.hub.tenants.owned import VENDOR
from core.hub.tenants.settings import CURRENCY
from core.hub.tenants.tables import Tenant
from core.store.unit import Unit

_ID = re.compile(r"[a-z0-9][a-z0-9_-]{0,62}")


def create(unit: Unit, id: str, name: str = "", currency: str | None = None) -> Tenant:
    if not _ID.fullmatch(id):
        raise Invalid.field("id", "Must have 1 to 63 lower-case letters, digits, - or _.")
    if len(name) > 255 or not name.isprintable():
        raise Invalid.field("name", "Must have at most 255 printable characters.")
    try:
        currency = money.currency_code(currency or unit.settings[CURRENCY])
    except ValueError as error:
        raise Invalid.field("currency", str(error)) from None
    taken = Conflict(f"The tenant {id} exists already.")
    if id == VENDOR:
        raise taken
    tenant = Tenant(id=id, name=name or id, currency=currency, created_at=unit.now)
    unit.insert(tenant, on_duplicate=taken)
    audit.record(unit, Category.SECURITY, Action.CREATE, f"Created tenant: {id}", tenant_id=id)
    return tenant


def of(unit: Unit, operator: str) -> Tenant:
    if operator:
        return unit.session.get_one(Tenant, operator)
    return Tenant(id=VENDOR, name="SIP Wrapper", currency=unit.settings[CURRENCY])


def all_tenants(unit: Unit) -> list[Tenant]:
    return [of(unit, ""), *unit.session.scalars(select(Tenant).order_by(Tenant.id))]


def operator_of(unit: Unit, tenant_id: str) -> str:
    """What the rows of this tenant have in their `operator`."""
    if tenant_id == VENDOR:
        return ""
    if not _ID.fullmatch(tenant_id) or unit.session.get(Tenant, tenant_id) is None:
        raise NotFound(f"There is no tenant {tenant_id[:64]!r}.")
    return tenant_id
