"""A tenant's customers, as the back office creates, finds and edits them."""

from typing import Any

from sqlalchemy import func, or_, select

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, NotFound
from core.hub.customers.tables import Customer
from core.hub.tenants import owned
from core.hub.tenants.owned import Listing
from core.store.unit import Page, Unit


def create(unit: Unit, operator: str, *, reference: str = "", **facts: str) -> Customer:
    public_id = owned.new_id()
    reference = reference or public_id
    unit.lock(f"customer:{reference}")
    customer = Customer(
        uuid=public_id, operator=operator, reference=reference, created_at=unit.now, **facts
    )
    unit.insert(customer, on_duplicate=Conflict("A customer with this reference exists already."))
    _record(unit, customer, Action.CREATE, "Created")
    return customer


def get(unit: Unit, operator: str, customer_id: str) -> Customer:
    own = select(Customer).where(Customer.uuid == customer_id, Customer.operator == operator)
    if customer := unit.session.scalar(own):
        return customer
    raise NotFound("Customer not found", customer_id=customer_id)


def find(unit: Unit, operator: str, listing: Listing, search: str = "") -> Page[Customer]:
    query = select(Customer).where(Customer.operator == operator)
    if wanted := search.strip().lower():
        searched = (Customer.name, Customer.email, Customer.reference)
        query = query.where(
            or_(*(func.lower(it).contains(wanted, autoescape=True) for it in searched))
        )
    return listing.page(unit, Customer, query)


def update(unit: Unit, operator: str, customer_id: str, changes: dict[str, Any]) -> Customer:
    customer = get(unit, operator, customer_id)
    for name, value in changes.items():
        setattr(customer, name, value)
    _record(unit, customer, Action.UPDATE, "Updated")
    return customer


def _record(unit: Unit, customer: Customer, action: Action, verb: str) -> None:
    details, tenant_id = f"{verb} customer: {customer.name}", owned.tenant_id(customer.operator)
    audit.record(
        unit, Category.CUSTOMER, action, details, customer_id=customer.id, tenant_id=tenant_id
    )
